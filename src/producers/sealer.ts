import { BlockwalkError } from "../errors.js";
import { placeOf, type Seal } from "../frames/seal.js";
import type { OpenInput } from "./input.js";
import type { ChunkFacts } from "./row-reader.js";
import type { Table } from "./table.js";

/** In 1990 a tract has 4 or 6 digits, and a block 3 or 4. */
const WIDTHS_OF_1990 = [(1 << 4) | (1 << 6), (1 << 3) | (1 << 4)];

/** Gathers the facts of an input's chunks, in order, into its seal. */
export class Sealer {
  private readonly seal: Seal;
  private readonly widths: Record<string, number> = {};
  private hasNegative = false;

  constructor(private readonly opened: OpenInput) {
    const { name, tables } = opened;
    this.seal = {
      file: name,
      tables: [],
      firstLines: [],
      checksums: [],
      rows: 0,
      skippedRows: 0,
      skippedValues: 0,
      placeholders: 0,
      hasLabelRow: tables.some(({ hasLabelRow }) => hasLabelRow),
      columns: tables[0].binding.columns,
      declaredLevels: {},
      // The files of a list are alike, so each warning is given for the first that draws it.
      warnings: [
        ...new Map(
          tables.toReversed().flatMap(({ file, warnings }) => warnings.map((text) => [text, `${file}: ${text}`])),
        ).values(),
      ],
    };
  }

  /** Starts on a table, and gives the number of its first chunk. */
  begin({ file }: Table): number {
    const firstChunk = this.seal.firstLines.length;
    this.seal.tables.push({ file, firstChunk });
    return firstChunk;
  }

  add(facts: ChunkFacts, firstLine: number): void {
    const { seal } = this;
    seal.firstLines.push(firstLine);
    seal.rows += facts.rows;
    seal.skippedRows += facts.skippedRows;
    seal.skippedValues += facts.skippedValues;
    seal.placeholders += facts.placeholders;
    for (const [level, example] of Object.entries(facts.declaredLevels)) seal.declaredLevels[level] ??= example;
    for (const [column, widths] of Object.entries(facts.widths)) this.widths[column] |= widths;
    if (facts.firstNegative && !this.hasNegative) {
      const { file, line } = placeOf(seal, facts.firstNegative.cell);
      this.hasNegative = true;
      seal.warnings.push(
        `${file}, line ${line}: column ${facts.firstNegative.column} is negative. ` +
          "It is added as it stands, but bounds hold only for counts of 0 or more.",
      );
    }
  }

  finish(): Seal {
    const { seal } = this;
    const { input, tables } = this.opened;
    if (seal.rows === 0) {
      const selected =
        input.role !== "crosswalk" && (seal.skippedRows > 0 || tables[0].member.selectsLevel) && input.summaryLevel;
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
