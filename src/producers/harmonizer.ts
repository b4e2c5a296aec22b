import { isMissingCode } from "../census/describe/column-values.js";
import type { Rows } from "../engine/frames/rows.js";
import { GapCounter } from "../engine/kernel/gaps.js";
import type { GapHandling } from "../engine/kernel/row-copy.js";
import { type NumberRecipe, TermSums } from "../engine/kernel/terms.js";
import type { SourceInput } from "../job/plan.js";
import { partOfMean } from "../method/mean-parts.js";
import type { Formula } from "../method/measures.js";
import type { Scanner } from "../readers/scanner.js";
import { CONTROLLED_CODES, isControlled, isPlaceholder, PLACEHOLDERS } from "../readers/text/notation.js";
import type { SourceSlots } from "./columns.js";
import type { ChunkFacts } from "./row-reader.js";

type FormulaSlots = SourceSlots["formulas"];

/** Makes a row's measures from its raw columns. A measure is NaN if a value that it needs is missing. */
export class Harmonizer {
  private readonly sums: TermSums;
  /** What the kernel makes of each measure. */
  readonly cells: NumberRecipe[];
  /** Whether some measures are left to this class. */
  readonly needsMore: boolean;
  readonly gaps: GapHandling;
  private readonly marginSlots: Set<number>;
  private readonly countSlots: Set<number>;
  private readonly meanSlots: Set<number>;

  constructor(
    private readonly input: SourceInput,
    private readonly slots: FormulaSlots,
    private readonly scanner: Scanner,
    /** The counts that may well be negative. */
    signedColumns: string[],
  ) {
    const { formulas } = input;
    const { numbers, kernel, missingNumbers } = scanner;
    this.cells = formulas.map((_, measure) => recipeOf(formulas, slots, measure));
    this.sums = new TermSums(numbers, this.cells, input.skipMissing, kernel);
    this.needsMore = formulas.some((formula) => formula.kind !== "sum" && !("estimates" in formula));
    const slotsOf = (holds: string): Set<number> =>
      new Set(formulas.flatMap((formula, measure) => (heldBy(formula) === holds ? slots[measure].columns : [])));
    this.marginSlots = slotsOf("margin");
    this.meanSlots = slotsOf("mean");
    const { names, numberFields } = scanner.selection;
    this.countSlots = new Set(
      [...slotsOf("count")].filter((slot) => !signedColumns.includes(names[numberFields[slot]])),
    );
    const codes = { missing: missingNumbers, controlled: CONTROLLED_CODES, placeholders: PLACEHOLDERS };
    const isMargin = Array.from(numbers, (_, slot) => this.marginSlots.has(slot));
    this.gaps = { counter: new GapCounter(codes, isMargin, kernel), skipsMissing: input.skipMissing };
  }

  /** `lineCell` is the row's, for a warning. */
  fill(rows: Rows, first: number, lineCell: number, facts: ChunkFacts): void {
    const areUsual = this.sums.areUsual();
    if (!areUsual) this.settleUnusualValues(lineCell, facts);
    this.sums.fill(rows, first, areUsual);
    if (this.needsMore) this.fillOthers(rows.cells, first);
  }

  /** For the rows that the kernel took by itself. */
  countCopiedGaps(facts: ChunkFacts): void {
    const { placeholders, blanks } = this.gaps.counter.takeCounts();
    facts.placeholders += placeholders;
    if (this.input.skipMissing) facts.skippedValues += blanks;
  }

  private fillOthers(cells: Float64Array, first: number): void {
    this.input.formulas.forEach((formula, measure) => {
      const [slot] = this.slots[measure].columns;
      const value = this.scanner.numbers[slot] ?? Number.NaN;
      if (formula.kind === "raw") cells[first + measure] = value;
      else if ("by" in formula) {
        const isSkipped = this.input.skipMissing && Number.isNaN(value);
        cells[first + measure] = partOfMean(formula.kind, value, cells[first + formula.by], isSkipped);
      }
    });
  }

  private settleUnusualValues(cell: number, facts: ChunkFacts): void {
    const { scanner } = this;
    const { numbers } = scanner;
    for (let slot = 0; slot < numbers.length; slot++) {
      const value = numbers[slot];
      if (value >= 0) continue;
      if (isControlled(value) && this.marginSlots.has(slot)) {
        numbers[slot] = 0;
      } else if (isPlaceholder(value)) {
        numbers[slot] = Number.NaN;
        facts.placeholders++;
      } else if (value < 0 && this.marginSlots.has(slot)) {
        throw scanner.error(
          "NOT_A_NUMBER",
          `column ${scanner.numberName(slot)} holds ${value}, and a margin of error cannot be negative`,
        );
      } else if (this.meanSlots.has(slot) && isMissingCode(value)) {
        numbers[slot] = Number.NaN;
        const text = `column ${scanner.numberName(slot)} holds ${value}, which is read as a code for a missing value. List it in "na" to say so.`;
        facts.doubts.code ??= { text, cell };
      } else if (value < 0 && this.countSlots.has(slot) && !facts.doubts.negative) {
        const advice = isMissingCode(value) ? ` If ${value} means missing, list it in "na".` : "";
        const text = `column ${scanner.numberName(slot)} is negative. It is added as it stands, but bounds hold only for counts of 0 or more.${advice}`;
        facts.doubts.negative = { text, cell };
      }
      if (this.input.skipMissing && Number.isNaN(numbers[slot]) && !this.marginSlots.has(slot)) facts.skippedValues++;
    }
  }
}

/** A margin also makes the measure of its zeros, which comes right after it. */
function recipeOf(formulas: Formula[], slots: FormulaSlots, measure: number): NumberRecipe {
  const { columns, estimates } = slots[measure];
  if (formulas[measure].kind !== "margin") return formulas[measure].kind === "sum" ? columns : [];
  return { estimates, margins: columns, hasZeros: formulas[measure + 1]?.kind === "zeros" };
}

function heldBy(formula: Formula): string {
  if (formula.kind === "raw") return formula.holds;
  if (formula.kind === "sum") return formula.isCount ? "count" : "bound";
  return "estimates" in formula ? "margin" : "mean";
}
