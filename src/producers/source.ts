import { FIELDS, ID, LINE, sourceLayout } from "../frames/layouts.js";
import { Rows } from "../frames/rows.js";
import { levelOfDigits } from "../ids/census.js";
import { BLANK, digitCount, keyText } from "../ids/key.js";
import type { SourceInput } from "../job/plan.js";
import type { Scanner } from "../readers/text/scanner.js";
import type { Slots } from "./columns.js";
import { Harmonizer } from "./harmonizer.js";
import { IdColumn } from "./id-column.js";
import type { ChunkFacts, RowReader } from "./row-reader.js";
import { UsualRows } from "./usual-rows.js";

/** Reads each source block's id and measures. */
export class SourceReader implements RowReader {
  readonly rows: Rows;
  readonly shardColumn = ID;
  readonly idColumns: IdColumn[];
  private readonly harmonizer: Harmonizer;
  private readonly usual?: UsualRows;

  constructor(
    private readonly input: SourceInput,
    slots: Extract<Slots, { role: "source" }>,
    private readonly scanner: Scanner,
  ) {
    this.rows = new Rows(sourceLayout(slots.formulas.length), scanner.kernel);
    this.idColumns = [new IdColumn(scanner, slots.id, input.scheme)];
    this.harmonizer = new Harmonizer(input, slots.formulas, scanner);
    if (this.harmonizer.hasOnlySums && input.summaryLevel === undefined)
      this.usual = new UsualRows(scanner, this.rows, [
        { column: this.idColumns[0] },
        "line",
        ...slots.formulas.map(({ columns }) => columns),
      ]);
  }

  read(lineBase: number, facts: ChunkFacts): void {
    const { scanner, rows } = this;
    const [id] = this.idColumns;
    for (this.usual?.take(lineBase); scanner.next(); this.usual?.take(lineBase)) {
      const key = id.read();
      if (key === BLANK) {
        if (scanner.numbers.every(Number.isNaN)) continue;
        throw scanner.error("BAD_ID", "the row has values but no id");
      }
      const declared = id.declaredLevel();
      if (this.input.summaryLevel !== undefined && !this.isSelected(key, declared)) {
        facts.skippedRows++;
        continue;
      }
      if (declared)
        facts.declaredLevels[declared] ??= { id: keyText(key, scanner.kernel.texts), cell: lineBase + scanner.line };
      scanner.requireNumbers();
      const at = rows.add();
      rows.cells[at + ID] = key;
      rows.cells[at + LINE] = lineBase + scanner.line;
      this.harmonizer.fill(rows, at + FIELDS, lineBase + scanner.line, facts);
    }
  }

  /** An id that is one digit short may have lost a zero, which only its join can tell. */
  private isSelected(key: number, declared: string | undefined): boolean {
    const { summaryLevel, scheme } = this.input;
    if (declared) return declared === summaryLevel;
    const digits = digitCount(key);
    if (levelOfDigits(digits, scheme) === summaryLevel) return true;
    return digits > 0 && levelOfDigits(digits + 1, scheme) === summaryLevel && this.idColumns[0].isBare();
  }
}
