import { BlockwalkError } from "../errors.js";
import type { Seal } from "../frames/seal.js";
import type { ChunkFacts } from "./row-reader.js";
import type { Table } from "./table.js";

/** In 1990 a tract has 4 or 6 digits, and a block 3 or 4. */
const WIDTHS_OF_1990 = [(1 << 4) | (1 << 6), (1 << 3) | (1 << 4)];

/** Gathers the facts of an input's chunks, in order, into its seal. */
export class Sealer {
  private readonly seal: Seal;
  private readonly widths: Record<string, number> = {};
  private nextLine: number;
  private hasNegative = false;

  constructor(private readonly table: Table) {
    const { file, hasLabelRow, binding, firstLine } = table;
    const hasArea = binding.slots.role === "crosswalk" && binding.slots.area >= 0;
    this.seal = {
      file,
      firstLines: [],
      rows: 0,
      skippedRows: 0,
      skippedValues: 0,
      hasLabelRow,
      hasArea,
      declaredLevels: {},
      warnings: [],
    };
    this.nextLine = firstLine;
  }

  add(facts: ChunkFacts): void {
    const { seal, nextLine } = this;
    seal.firstLines.push(nextLine);
    seal.rows += facts.rows;
    seal.skippedRows += facts.skippedRows;
    seal.skippedValues += facts.skippedValues;
    for (const [level, { id, line }] of Object.entries(facts.declaredLevels)) {
      seal.declaredLevels[level] ??= { id, line: nextLine + line };
    }
    for (const [column, widths] of Object.entries(facts.widths)) this.widths[column] |= widths;
    if (facts.firstNegative && !this.hasNegative) {
      const { column, line } = facts.firstNegative;
      this.hasNegative = true;
      seal.warnings.push(
        `${seal.file}, line ${nextLine + line}: column ${column} is negative. ` +
          "It is added as it stands, but bounds hold only for counts of 0 or more.",
      );
    }
    this.nextLine += facts.lines;
  }

  /** Gives the file and true line to an error from the chunk that comes next. */
  place(error: unknown): unknown {
    if (!(error instanceof BlockwalkError) || error.file !== undefined || error.line === undefined) return error;
    return new BlockwalkError(error.code, error.reason, { file: this.seal.file, line: this.nextLine + error.line });
  }

  finish(): Seal {
    const { seal } = this;
    const { input } = this.table;
    if (seal.rows === 0) {
      const selected = input.role === "source" && seal.skippedRows > 0 && input.summaryLevel;
      const reason = selected ? `no row is of the summary level "${selected}"` : "the file has no rows of data";
      throw new BlockwalkError("UNREADABLE_FILE", reason, { file: seal.file });
    }
    const schemes = input.role === "crosswalk" ? [input.fromScheme, input.toScheme] : [input.scheme];
    const expected = schemes.some((scheme) => scheme.startsWith("1990")) ? WIDTHS_OF_1990 : [];
    for (const [column, widths] of Object.entries(this.widths)) {
      if ((widths & (widths - 1)) === 0 || expected.includes(widths)) continue;
      seal.warnings.push(
        `${seal.file}: column ${column} is joined into an id, but its codes differ in length. ` +
          "If it lost its leading zeros, different ids may run together.",
      );
    }
    return seal;
  }
}
