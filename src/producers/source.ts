import { FIELDS, ID, LINE, sourceLayout } from "../frames/layouts.js";
import { Rows } from "../frames/rows.js";
import { levelOfDigits } from "../ids/census.js";
import { BLANK, digitCount, keyText, type Texts } from "../ids/key.js";
import type { SourceInput } from "../job/plan.js";
import type { Slots } from "./columns.js";
import { IdColumn } from "./id-column.js";
import type { ChunkFacts, RowReader } from "./row-reader.js";
import type { Scanner } from "./text/scanner.js";

/** The Census Bureau writes -222222222, -666666666, -999999999 and the like where it has no figure. */
const PLACEHOLDER_UNIT = -111111111;

/** Harmonizes source rows: each variable is the sum of its raw columns, or NaN if one of them is missing. */
export class SourceReader implements RowReader {
  readonly rows: Rows;
  readonly shardColumn = ID;
  readonly idColumns: IdColumn[];
  /** The slots of all variables' columns, and where each variable's end. */
  private readonly terms: Int32Array;
  private readonly termEnds: Int32Array;

  constructor(
    private readonly input: SourceInput,
    slots: Extract<Slots, { role: "source" }>,
    private readonly scanner: Scanner,
    private readonly texts: Texts,
  ) {
    this.rows = new Rows(sourceLayout(slots.sums.length));
    this.idColumns = [new IdColumn(scanner, slots.id, input.scheme, texts)];
    this.terms = Int32Array.from(slots.sums.flat());
    this.termEnds = new Int32Array(slots.sums.length);
    slots.sums.forEach((sum, variable) => {
      this.termEnds[variable] = (variable === 0 ? 0 : this.termEnds[variable - 1]) + sum.length;
    });
  }

  read(lineBase: number, facts: ChunkFacts): void {
    const { scanner, rows } = this;
    const [id] = this.idColumns;
    while (scanner.next()) {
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
      if (declared) facts.declaredLevels[declared] ??= { id: keyText(key, this.texts), line: scanner.line };
      scanner.requireNumbers();
      const at = rows.add();
      rows.cells[at + ID] = key;
      rows.cells[at + LINE] = lineBase + scanner.line;
      if (this.addUp(rows.cells, at + FIELDS)) continue;
      this.settleUnusualValues(facts);
      this.addUp(rows.cells, at + FIELDS);
    }
  }

  /** Gives false if a value is missing or negative. */
  private addUp(cells: Float64Array, first: number): boolean {
    const { terms, termEnds } = this;
    const { numbers } = this.scanner;
    let isUsual = true;
    let term = 0;
    for (let variable = 0; variable < termEnds.length; variable++) {
      let sum = 0;
      for (const end = termEnds[variable]; term < end; term++) {
        const value = numbers[terms[term]];
        if (!(value >= 0)) isUsual = false;
        sum += value;
      }
      cells[first + variable] = sum;
    }
    return isUsual;
  }

  private settleUnusualValues(facts: ChunkFacts): void {
    const { scanner } = this;
    scanner.numbers.forEach((value, slot) => {
      if (Number.isNaN(value) && this.input.skipMissing) {
        scanner.numbers[slot] = 0;
        facts.skippedValues++;
      }
      if (!(value < 0)) return;
      if (value % PLACEHOLDER_UNIT === 0 && value / PLACEHOLDER_UNIT <= 9) {
        const found = `column ${scanner.numberName(slot)} holds ${value}`;
        throw scanner.error("NOT_A_NUMBER", `${found}, a Census placeholder. Leave a missing value blank.`);
      }
      facts.firstNegative ??= { column: scanner.numberName(slot), line: scanner.line };
    });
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
