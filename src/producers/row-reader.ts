import type { Rows } from "../frames/rows.js";
import type { Example } from "../frames/seal.js";
import type { IdColumn } from "./id-column.js";

/** What a chunk adds to its input's seal. */
export interface ChunkFacts {
  lines: number;
  rows: number;
  skippedRows: number;
  skippedValues: number;
  placeholders: number;
  declaredLevels: Record<string, Example>;
  /** For each column that is joined to others, the widths at which it held a number, as bits. */
  widths: Record<string, number>;
  firstNegative?: { column: string; cell: number };
}

/** Turns the rows of one kind of input into rows of a frame. */
export interface RowReader {
  readonly rows: Rows;
  /** The column whose key picks a row's shard. */
  readonly shardColumn: number;
  readonly idColumns: IdColumn[];
  /** Adds the rest of the scanner's chunk to `rows`. A row's LINE is `lineBase` plus its line in the chunk. */
  read(lineBase: number, facts: ChunkFacts): void;
}
