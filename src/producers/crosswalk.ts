import { AREA, FROM, LINE, linkLayout, TO, WEIGHT } from "../frames/layouts.js";
import { Rows } from "../frames/rows.js";
import { BLANK, type Texts, UNKNOWN } from "../ids/key.js";
import type { CrosswalkInput } from "../job/plan.js";
import type { Slots } from "./columns.js";
import { IdColumn } from "./id-column.js";
import type { ChunkFacts, RowReader } from "./row-reader.js";
import type { Scanner } from "./text/scanner.js";

export class CrosswalkReader implements RowReader {
  readonly rows = new Rows(linkLayout(0));
  readonly shardColumn: number;
  readonly idColumns: IdColumn[];

  constructor(
    input: CrosswalkInput,
    private readonly slots: Extract<Slots, { role: "crosswalk" }>,
    private readonly scanner: Scanner,
    texts: Texts,
  ) {
    this.shardColumn = input.meetsHeader ? TO : FROM;
    this.idColumns = [
      new IdColumn(scanner, slots.from, input.fromScheme, texts),
      new IdColumn(scanner, slots.to, input.toScheme, texts),
    ];
  }

  read(lineBase: number, facts: ChunkFacts): void {
    const { scanner, rows } = this;
    const { weight, area, unlisted } = this.slots;
    const [fromColumn, toColumn] = this.idColumns;
    while (scanner.next()) {
      const from = fromColumn.read();
      const to = toColumn.read();
      if (from === BLANK) {
        if (to !== BLANK || !Number.isNaN(scanner.numbers[weight])) facts.skippedRows++;
        continue;
      }
      scanner.requireNumbers();
      const isUnlisted = unlisted >= 0 && scanner.textEnds[unlisted] > scanner.textStarts[unlisted];
      const at = rows.add();
      const { cells } = rows;
      cells[at + FROM] = from;
      cells[at + LINE] = lineBase + scanner.line;
      cells[at + TO] = isUnlisted ? UNKNOWN : to;
      cells[at + WEIGHT] = this.share(weight, "weight", to);
      cells[at + AREA] = area < 0 ? 0 : this.share(area, "area share", to);
    }
  }

  private share(slot: number, noun: string, to: number): number {
    const value = this.scanner.numbers[slot];
    if (value >= 0) return value;
    if (Number.isNaN(value) && to === BLANK) return 0;
    const cause = Number.isNaN(value) ? "blank" : `negative (${value})`;
    throw this.scanner.error("BAD_WEIGHT", `the ${noun} in column ${this.scanner.numberName(slot)} is ${cause}`);
  }
}
