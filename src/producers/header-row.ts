/** Finds the header of a table when no job says which columns to look for. */
import { impliedNames } from "./dialects.js";
import { DELIMITERS, type Head, MOST_TITLE_ROWS } from "./format.js";
import { type SplitRow, splitRows } from "./text/field.js";

const SAMPLE_ROWS = 200;

/** The first rows under each delimiter, with the one that gives the widest first row first. */
export function splitEachWay(bytes: Buffer, most: number): { delimiter: number; rows: SplitRow[] }[] {
  return DELIMITERS.map((mark) => mark.charCodeAt(0))
    .map((delimiter) => ({ delimiter, rows: splitRows(bytes, delimiter, most) }))
    .sort((left, right) => (right.rows[0]?.fields.length ?? 0) - (left.rows[0]?.fields.length ?? 0));
}

/** The delimiter that gives the widest table, and the sampled rows from its header on. */
export function guessTable({ bytes, isRagged }: Head): { delimiter: number; rows: SplitRow[] } | undefined {
  return DELIMITERS.map((mark) => mark.charCodeAt(0))
    .map((delimiter) => ({ delimiter, rows: fromHeader(splitRows(bytes, delimiter, SAMPLE_ROWS), isRagged) }))
    .filter(({ rows }) => rows.length > 0)
    .sort((left, right) => right.rows[0].fields.length - left.rows[0].fields.length)
    .at(0);
}

/** The rows from the first that is filled in and as wide as all below it. Prose has no such row. */
function fromHeader(rows: SplitRow[], isRagged: boolean): SplitRow[] {
  const start = rows.slice(0, MOST_TITLE_ROWS + 1).findIndex(({ fields }, index) => {
    const below = rows.slice(index + 1);
    const filled = fields.filter((field) => field !== "").length;
    const fits = (row: SplitRow): boolean =>
      row.fields.length === fields.length || (isRagged && row.fields.length < fields.length);
    return (
      filled >= Math.max(2, fields.length - 1) &&
      (below.length > 0 || impliedNames(fields) !== undefined) &&
      below.every(fits)
    );
  });
  return start < 0 ? [] : rows.slice(start);
}
