import type { FileWriter } from "./file-writer.js";
import type { OutputFile } from "./report.js";

export interface Column {
  name: string;
  /** Estimates and bounds arrive rounded, and a whole bound is written without decimals. Exact values are not rounded. */
  kind: "estimate" | "bound" | "exact";
}

export interface TableShape {
  /** The file's name without its ending. */
  name: string;
  idColumns: string[];
  /** The longest id in bytes. */
  idWidth: number;
  columns: Column[];
  decimals: number;
}

export interface TableWriter {
  /** NaN is an empty cell. */
  writeRow(ids: string[], values: Float64Array): void;
  finish(): OutputFile[];
}

export interface OutputFormat {
  fileNames(table: string): string[];
  open(shape: TableShape, create: (name: string) => FileWriter): TableWriter;
}
