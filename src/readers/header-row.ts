/** Finds a table's delimiter and its header, under any titles and notes. */

import { BlockwalkError } from "../common/errors.js";
import { MOST_COLUMNS } from "../common/limits.js";
import { amount } from "../common/words.js";
import { type Head, SAMPLE_ROWS } from "./head.js";
import { type SplitRow, splitRows } from "./text/field.js";

const DELIMITERS = [",", "\t", "|", ";"];
/** The header may stand under this many rows of titles and notes. */
const MOST_TITLE_ROWS = 30;
const EVEN_ROWS = 200;
const KNOWN_LABEL = /^(GIS Join Match Code|Geography|Geographic Area Name)$|alloc(ation)? factor$|!!/i;
const CENSUS_ID = /^([GF]\d{2,}[A-Z]?|\d{3}\w{2,4}US\d*|\d{2,}[A-Z]?)$/;

export interface Header {
  delimiter: number;
  /** The sampled rows, from the header on. */
  rows: SplitRow[];
}

/** How well a row serves as the header: how many of the wanted columns it has, and whether that is all. */
interface Rating {
  found: number;
  isComplete: boolean;
}

/** Where columns are wanted: the first row that has them all, or else the one that comes nearest. */
export function findHeader<Rated extends Rating>(
  { bytes }: Head,
  stated: string | undefined,
  rate: (rows: SplitRow[], index: number) => Rated,
): Header & Rated {
  const splits = splitEachWay(bytes, stated);
  let best: (Header & Rated) | undefined;
  for (let index = 0; index <= MOST_TITLE_ROWS && !best?.isComplete; index++) {
    for (const split of splits.filter(({ rows }) => index < rows.length)) {
      const rows = split.rows.slice(index);
      if (rows[0].fields.length > MOST_COLUMNS)
        throw new BlockwalkError("MALFORMED_ROW", `the row has more than ${amount(MOST_COLUMNS)} columns`, {
          line: rows[0].line + 1,
        });
      const rated = { ...split, rows, ...rate(rows, index) };
      if (!best || compare(rated, best) > 0) best = rated;
    }
  }
  if (best) return best;
  if (bytes.toString().trim() === "") throw new BlockwalkError("UNREADABLE_FILE", "the file is empty");
  throw new BlockwalkError("MALFORMED_ROW", "the header row is blank or has a stray quote", { line: 1 });
}

/** The first row, under the delimiter that makes it widest. */
export function firstRow(head: Head): Header {
  return findHeader(head, undefined, () => ({ found: 0, isComplete: true }));
}

/** Where no column is wanted: the widest table of even rows. A lone row is one only if it `isData`. */
export function guessTable({ bytes, isRagged }: Head, isData?: (fields: string[]) => boolean): Header | undefined {
  return splitEachWay(bytes)
    .map(({ delimiter, rows }) => ({ delimiter, rows: fromHeader(rows.slice(0, EVEN_ROWS), isRagged, isData) }))
    .filter(({ rows }) => rows.length > 0)
    .sort((left, right) => widthOf(right) - widthOf(left))
    .at(0);
}

/** A bad first row of data must stay an error, so text alone does not make a row of labels. */
export function looksLikeLabels([, second, third]: SplitRow[], id: number, numberFields: number[]): boolean {
  const holdsData = (field: string): boolean => CENSUS_ID.test(field) || (field !== "" && !Number.isNaN(Number(field)));
  if (second.fields.some(holdsData)) return false;
  if (second.fields.some((field) => KNOWN_LABEL.test(field))) return true;
  const isAllWords = [id, ...numberFields].every((field) => /\p{L}/u.test(second.fields[field] ?? ""));
  return isAllWords && CENSUS_ID.test(third?.fields[id] ?? "");
}

function splitEachWay(bytes: Buffer, stated?: string): Header[] {
  // All those that the text lacks split it in the same way, so the first stands for them.
  const lacked = DELIMITERS.find((mark) => !bytes.includes(mark));
  return (stated ? [stated] : DELIMITERS.filter((mark) => mark === lacked || bytes.includes(mark)))
    .map((mark) => mark.charCodeAt(0))
    .map((delimiter) => ({ delimiter, rows: splitRows(bytes, delimiter, SAMPLE_ROWS) }));
}

function compare(left: Header & Rating, right: Header & Rating): number {
  return (
    Number(left.isComplete) - Number(right.isComplete) || left.found - right.found || widthOf(left) - widthOf(right)
  );
}

function widthOf({ rows }: Header): number {
  return rows[0].fields.length;
}

/** The rows from the first that is filled in and as wide as all below it. Prose has no such row. */
function fromHeader(rows: SplitRow[], isRagged: boolean, isData?: (fields: string[]) => boolean): SplitRow[] {
  const start = rows.slice(0, MOST_TITLE_ROWS + 1).findIndex(({ fields }, index) => {
    const below = rows.slice(index + 1);
    const filled = fields.filter((field) => field !== "").length;
    const fits = (row: SplitRow): boolean =>
      row.fields.length === fields.length || (isRagged && row.fields.length < fields.length);
    return filled >= Math.max(2, fields.length - 1) && (below.length > 0 || isData?.(fields)) && below.every(fits);
  });
  return start < 0 ? [] : rows.slice(start);
}
