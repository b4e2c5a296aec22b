import type { Member, OnRead } from "./bytes/file.js";
import type { StoredLayer } from "./layers/stored-layer.js";
import type { ParquetFile } from "./parquet/file.js";
import type { CellRows } from "./typed/cells.js";

const ID_BYTES = 24;
const CELL_BYTES = 3;

/**
 * One table of a file. `open` gives text: the file's own, or CSV with a line for each row. Names and samples always
 * come from that text, and so do the rows, unless the format has types.
 */
export type TableFile = Member & { codebook?: Member } & (
    | { kind: "text" | "json" }
    /** NHGIS's fixed width. The text has names, and perhaps labels, that are no lines of the file. */
    | { kind: "extract"; hasLabels: boolean }
    /** A P.L. 94-171 release. It gives only the rows of the wanted summary level. */
    | { kind: "redistricting"; year: number; state: string }
    | { kind: "parquet"; parquet: ParquetFile }
    | { kind: "sheet"; rows(onRead?: OnRead): CellRows }
    | { kind: "dbase"; rows(onRead?: OnRead): CellRows; isOfShapefile: boolean }
    /** The attributes of a layer of shapes. */
    | { kind: "layer"; rows(onRead?: OnRead): CellRows; layer: StoredLayer }
  );

/** What a reader wants of a file, which lets a wide or mixed one leave the rest out. */
export interface Wanted {
  columns?: string[];
  /** A summary level, such as "140". */
  levelCode?: string;
  /** Further columns to keep, if there are any. */
  also?: RegExp;
  /** The job has a fixed-width layout of its own. */
  hasLayout?: boolean;
  /** A workbook's numbers are wanted as they are stored, without the zeros that their format adds. */
  areNumbersPlain?: boolean;
}

/** With a column unknown, all are kept, so that the error can suggest one. */
export function keepWanted<Named extends { name: string }>(all: Named[], { columns, also }: Wanted): Named[] {
  const lowered = new Set(columns?.map((name) => name.toLowerCase()));
  const isNamed = ({ name }: Named): boolean => lowered.has(name.toLowerCase());
  if (!columns || all.filter(isNamed).length < lowered.size) return all;
  return all.filter((column) => isNamed(column) || also?.test(column.name));
}

/** About how large it would be as text, which is what tells the work. Only Parquet says so beforehand. */
export function textSizeOf(table: TableFile): number {
  if (table.kind !== "parquet") return table.size;
  const { groups, elements } = table.parquet;
  return groups.reduce((sum, { rows }) => sum + rows * (ID_BYTES + CELL_BYTES * elements.length), 0);
}
