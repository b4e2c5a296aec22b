import type { Rows } from "../frames/rows.js";
import type { SourceInput } from "../job/plan.js";
import { CONTROLLED, isPlaceholder } from "../readers/text/notation.js";
import type { Scanner } from "../readers/text/scanner.js";
import type { Slots } from "./columns.js";
import type { ChunkFacts } from "./row-reader.js";
import { placeTerms } from "./usual-rows.js";

type FormulaSlots = Extract<Slots, { role: "source" }>["formulas"];

/** Makes a row's measures from its raw columns. A measure is NaN if a value that it needs is missing. */
export class Harmonizer {
  /** Addresses in the kernel: the row's numbers, and the list of all measures' terms. */
  private readonly numbers: number;
  private readonly terms: number;
  private readonly termsEnd: number;
  readonly hasOnlySums: boolean;
  private readonly marginSlots: Set<number>;
  private readonly countSlots: Set<number>;

  constructor(
    private readonly input: SourceInput,
    private readonly slots: FormulaSlots,
    private readonly scanner: Scanner,
  ) {
    const { formulas } = input;
    this.numbers = scanner.numbers.byteOffset;
    const sums = slots.map(({ columns }) => columns.map((slot) => this.numbers + 8 * slot));
    [this.terms, this.termsEnd] = placeTerms(sums, scanner.kernel);
    this.hasOnlySums = formulas.every(({ kind }) => kind === "sum");
    this.marginSlots = new Set(
      formulas.flatMap(({ kind }, measure) => (kind === "margin" ? slots[measure].columns : [])),
    );
    this.countSlots = new Set(
      formulas.flatMap((formula, measure) => (formula.kind === "sum" && formula.isCount ? slots[measure].columns : [])),
    );
  }

  /** `lineCell` is the row's, for a warning. */
  fill(rows: Rows, first: number, lineCell: number, facts: ChunkFacts): void {
    const { loops } = rows.kernel;
    if (this.hasOnlySums && loops.areUsual(this.numbers, this.scanner.numbers.length)) {
      loops.addTerms(rows.address + 8 * first, this.slots.length, this.terms, this.termsEnd);
    } else {
      this.settleUnusualValues(lineCell, facts);
      this.applyFormulas(rows.cells, first);
    }
  }

  private applyFormulas(cells: Float64Array, first: number): void {
    const { formulas } = this.input;
    // A mean's base may come after it.
    formulas.forEach(({ kind }, measure) => {
      if (kind === "sum") cells[first + measure] = this.sum(this.slots[measure].columns);
    });
    formulas.forEach((formula, measure) => {
      if (formula.kind === "margin") cells[first + measure] = this.margin(this.slots[measure]);
      else if (formula.kind !== "sum")
        cells[first + measure] = this.part(formula.kind, this.slots[measure].columns[0], cells[first + formula.by]);
    });
  }

  private settleUnusualValues(cell: number, facts: ChunkFacts): void {
    const { scanner } = this;
    const { numbers } = scanner;
    for (let slot = 0; slot < numbers.length; slot++) {
      const value = numbers[slot];
      if (value >= 0) continue;
      if (value === CONTROLLED && this.marginSlots.has(slot)) {
        numbers[slot] = 0;
      } else if (isPlaceholder(value)) {
        numbers[slot] = Number.NaN;
        facts.placeholders++;
      } else if (value < 0 && this.marginSlots.has(slot)) {
        throw scanner.error(
          "NOT_A_NUMBER",
          `column ${scanner.numberName(slot)} holds ${value}, and a margin of error cannot be negative`,
        );
      } else if (value < 0 && this.countSlots.has(slot)) {
        facts.firstNegative ??= { column: scanner.numberName(slot), cell };
      }
      if (this.input.skipMissing && Number.isNaN(numbers[slot]) && !this.marginSlots.has(slot)) facts.skippedValues++;
    }
  }

  private isSkipped(slot: number): boolean {
    return this.input.skipMissing && Number.isNaN(this.scanner.numbers[slot]);
  }

  private sum(columns: number[]): number {
    return columns.reduce((sum, slot) => (this.isSkipped(slot) ? sum : sum + this.scanner.numbers[slot]), 0);
  }

  /** A margin is skipped only with its estimate, since leaving it out would make the result look surer. */
  private margin({ columns, estimates }: FormulaSlots[number]): number {
    const { numbers } = this.scanner;
    return Math.sqrt(
      columns.reduce((sum, slot, index) => (this.isSkipped(estimates[index]) ? sum : sum + numbers[slot] ** 2), 0),
    );
  }

  /** A block with a base of 0 has no mean to miss. A skipped mean leaves its base out too. */
  private part(kind: "product" | "base", slot: number, base: number): number {
    if (base === 0 || this.isSkipped(slot)) return 0;
    return kind === "product" ? base * this.scanner.numbers[slot] : base;
  }
}
