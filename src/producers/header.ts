import { FIELDS, headerLayout, ID, LINE } from "../frames/layouts.js";
import { Rows } from "../frames/rows.js";
import { BLANK } from "../ids/key.js";
import type { HeaderInput } from "../job/plan.js";
import type { Scanner } from "../readers/text/scanner.js";
import type { Slots } from "./columns.js";
import { IdColumn } from "./id-column.js";
import type { ChunkFacts, RowReader } from "./row-reader.js";
import { UsualRows } from "./usual-rows.js";

/** Reads each target block's units, and their names, for the levels that need the header. */
export class HeaderReader implements RowReader {
  readonly rows: Rows;
  readonly shardColumn = ID;
  /** The block's id, then one for each field. */
  readonly idColumns: IdColumn[];
  private readonly noneCodes: Buffer[][];
  private readonly usual?: UsualRows;

  constructor(
    input: HeaderInput,
    slots: Extract<Slots, { role: "header" }>,
    private readonly scanner: Scanner,
  ) {
    this.rows = new Rows(headerLayout(slots.fields.length), scanner.kernel);
    this.idColumns = [
      new IdColumn(scanner, slots.id, input.scheme),
      ...slots.fields.map(
        (columns, field) => new IdColumn(scanner, columns, input.fields[field].isName ? "text" : input.scheme),
      ),
    ];
    this.noneCodes = input.fields.map(({ none }) => none.map((code) => Buffer.from(code)));
    if (!input.fields.every(({ none }) => none.every((code) => /^\d{1,15}$/.test(code)))) return;
    const [id, ...units] = this.idColumns.map((column, index) => ({ column, none: input.fields[index - 1]?.none }));
    this.usual = new UsualRows(scanner, this.rows, [id, "line", ...units]);
  }

  read(lineBase: number, facts: ChunkFacts): void {
    const { scanner, rows, idColumns, noneCodes } = this;
    for (this.usual?.take(lineBase); scanner.next(); this.usual?.take(lineBase)) {
      const key = idColumns[0].read();
      if (key === BLANK) {
        if (scanner.textEnds.some((end, slot) => end > scanner.textStarts[slot])) facts.skippedRows++;
        continue;
      }
      const at = rows.add();
      rows.cells[at + ID] = key;
      rows.cells[at + LINE] = lineBase + scanner.line;
      for (let field = 0; field < noneCodes.length; field++) {
        const unit = idColumns[field + 1];
        rows.cells[at + FIELDS + field] = this.isInNoUnit(unit.slots, noneCodes[field]) ? BLANK : unit.read();
      }
    }
  }

  private isInNoUnit(slots: number[], noneCodes: Buffer[]): boolean {
    const { bytes, textStarts, textEnds } = this.scanner;
    for (let part = 0; part < slots.length; part++) {
      const start = textStarts[slots[part]];
      const length = textEnds[slots[part]] - start;
      if (length === 0) return true;
      for (let index = 0; index < noneCodes.length; index++) {
        const code = noneCodes[index];
        if (code.length !== length) continue;
        let same = 0;
        while (same < length && bytes[start + same] === code[same]) same++;
        if (same === length) return true;
      }
    }
    return false;
  }
}
