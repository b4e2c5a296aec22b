/** Reads a table as records of text, for all that is off the hot path. */

import { unguard } from "../common/csv.js";
import { BlockwalkError, explain } from "../common/errors.js";
import { firstRepeat, quote, quoteList, suggest } from "../common/words.js";
import { Kernel } from "../engine/kernel/kernel.js";
import { tablesIn } from "./formats/detect.js";
import { tablesCalled, withoutCopies } from "./formats/members.js";
import { readHead } from "./head.js";
import { firstRow, guessTable, looksLikeLabels } from "./header-row.js";
import type { Scanner } from "./scanner.js";
import { firstLineOf, placeError, readChunks, type ScannedTable } from "./scanning.js";
import type { TableFile, Wanted } from "./table-file.js";
import { CHUNK_BUFFER_BYTES } from "./text/chunks.js";
import { type DelimitedFormat, DelimitedScanner } from "./text/delimited.js";
import type { SplitRow } from "./text/field.js";
import { type Notation, usualNotation } from "./text/notation.js";

/** A cell that is cut from its row keeps all of that in memory. */
const MOST_CUT_BYTES = 256;

/** The cells last until the visitor returns. */
export type Visit = (cells: string[], line: number) => void;

export interface RecordSource {
  names: string[];
  labels?: string[];
  /** For numbers that do not show theirs. */
  notation?: Notation;
  /** Visits every record, and yields after each batch. */
  read(visit: Visit): AsyncGenerator<void>;
}

/** Delimited text, or anything that the reader layer turns into it. With `keepsBadText`, the caller checks its cells. */
export async function tableRecords(
  member: TableFile,
  file: string,
  encoding?: string,
  keepsBadText = false,
): Promise<RecordSource> {
  const head = await readHead(member, encoding);
  // The guess needs rows of one width. Without it the first row is the header, and the scanner names the odd one.
  const first = firstRow(head);
  const guess = guessTable(head);
  const isTitle = guess && first.rows[0].fields.filter(Boolean).length < Math.max(2, guess.rows[0].fields.length / 2);
  const { delimiter, rows } = isTitle ? guess : first;
  const header = rows[0].fields;
  const line = rows[0].line + 1;
  const textFields = header.flatMap((name, field) => (name === "" ? [] : field));
  const names = textFields.map((field) => header[field]);
  const repeated = firstRepeat(names);
  if (repeated) throw new BlockwalkError("UNKNOWN_COLUMN", `two columns are called ${quote(repeated)}`, { line });
  const hasLabels = rows.length > 1 && looksLikeLabels([rows[0], rows[1]], 0, []);
  const last = rows[hasLabels ? 1 : 0];
  const table = textsTable(
    { file, member, encoding },
    { delimiter, names: header, textFields, isRagged: head.isRagged },
    last,
  );
  return {
    names,
    notation: usualNotation(delimiter),
    labels: hasLabels ? textFields.map((field) => rows[1].fields[field]) : undefined,
    read(visit) {
      const cells = names.map(() => "");
      const take = (scanner: Scanner): void => {
        if (cutFromRow(scanner, cells)) return;
        for (let slot = 0; slot < cells.length; slot++) cells[slot] = unguard(scanner.text(slot).trim());
        if (!keepsBadText && cells.some((cell) => cell.includes("\ufffd")))
          throw scanner.error("MALFORMED_ROW", "the row is not UTF-8 text. Give --encoding, such as windows-1252.");
      };
      return scanRows(table, (_, line) => (cells.some(Boolean) ? visit(cells, line) : undefined), take);
    },
  };
}

/** Decoding a row once is several times as fast as decoding each cell. Gives false unless it is short and ASCII. */
function cutFromRow({ bytes, textStarts, textEnds }: Scanner, cells: string[]): boolean {
  const [first, last] = [textStarts[0], textEnds[cells.length - 1]];
  if (last - first > MOST_CUT_BYTES) return false;
  const row = bytes.toString("utf8", first, last);
  if (row.length !== last - first || row.includes("\ufffd")) return false;
  for (let slot = 0; slot < cells.length; slot++) {
    if (textStarts[slot] < first || textEnds[slot] > last) return false;
    cells[slot] = unguard(row.slice(textStarts[slot] - first, textEnds[slot] - first).trim());
  }
  return true;
}

export type TextsTable = ScannedTable & { format: DelimitedFormat };

/** A table whose fields are all read as text. `last` is the last row before its data. */
export function textsTable(
  place: Pick<ScannedTable, "file" | "member" | "encoding">,
  shape: Pick<DelimitedFormat, "delimiter" | "names" | "textFields" | "isRagged">,
  last: SplitRow | undefined,
): TextsTable {
  const format: DelimitedFormat = {
    ...shape,
    kind: "delimited",
    numberFields: [],
    notation: ".",
    takesPlaceholders: false,
  };
  return { ...place, format, dataStart: last?.end ?? 0, firstLine: firstLineOf(place.member, last?.endLine ?? 0) };
}

/** Visits every row, and yields after each chunk. An error of `check` gets the row's file and line. */
export async function* scanRows(
  table: TextsTable,
  visit: (scanner: Scanner, line: number) => void,
  check?: (scanner: Scanner) => void,
): AsyncGenerator<void> {
  const scanner = new DelimitedScanner(table.format, new Kernel());
  const buffer = Buffer.allocUnsafe(CHUNK_BUFFER_BYTES);
  let { firstLine } = table;
  const next = (): boolean => {
    try {
      if (!scanner.next()) return false;
      check?.(scanner);
      return true;
    } catch (error) {
      throw placeError(error, table, firstLine);
    }
  };
  const chunks = readChunks(table, () => buffer);
  const nextChunk = (): Promise<IteratorResult<Buffer>> =>
    chunks.next().catch((error: unknown) => Promise.reject(placeError(error, table, firstLine)));
  try {
    for (let chunk = await nextChunk(); !chunk.done; chunk = await nextChunk()) {
      scanner.start(chunk.value);
      while (next()) visit(scanner, firstLine + scanner.line);
      firstLine += scanner.lines;
      yield;
    }
  } finally {
    await chunks.return(undefined);
  }
}

/** The one table of a file, archive or workbook. */
export async function onlyTable(path: string, encoding?: string, wanted: Wanted = {}): Promise<TableFile> {
  return oneOf(await tablesIn({ file: path, path, companions: [] }, wanted, encoding));
}

/** The only table with data, or the only one of a name. */
export function oneOf(tables: TableFile[], wanted?: string): TableFile {
  const isData = ({ name = "" }: TableFile): boolean =>
    tables.length === 1 || !/\.(txt|xml|pdf|json|shp|shx|prj|sbn|sbx|qix)$|Metadata|(^|\/)\./i.test(name);
  const candidates = withoutCopies(wanted === undefined ? tables.filter(isData) : tablesCalled(tables, wanted));
  if (candidates.length === 1) return candidates[0];
  const held = quoteList(tables.map(({ name }) => name ?? "")) || "none";
  throw new Error(`it must hold one table${wanted === undefined ? "" : ` called ${quote(wanted)}`}, and holds ${held}`);
}

/** `open` gets the header, and gives what visits the rows. */
export function readTable(file: string, open: (names: string[]) => Visit): Promise<void> {
  return inFile(file, async () => {
    const source = await tableRecords(await onlyTable(file), file);
    for await (const _ of source.read(open(source.names)));
  });
}

/** Gives any error of `work` the file's name. */
export async function inFile<Result>(file: string, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    const { code, reason, line, file: named = file } = explain(error, "UNREADABLE_FILE", "cannot be read", file);
    throw new BlockwalkError(code, reason, { file: code === "BAD_OPTION" ? undefined : named, line, cause: error });
  }
}

/** The place of a column, whatever its letter case. */
export function columnOf(names: string[], name: string, line?: number): number {
  const places = names.flatMap((each, place) => (each.toLowerCase() === name.toLowerCase() ? place : []));
  if (places.length === 1) return places[0];
  const help = suggest(name, names) || ` It has ${quoteList(names)}.`;
  throw new BlockwalkError(
    "UNKNOWN_COLUMN",
    places.length > 1 ? `two columns are called ${quote(name)}` : `it has no column ${quote(name)}.${help}`,
    { line },
  );
}

/** NaN for a blank. */
export function numberIn(text: string, column: string, line: number): number {
  const number = text === "" ? Number.NaN : Number(text);
  if (text === "" || (/^[-+.\de]+$/i.test(text) && Number.isFinite(number))) return number;
  throw new BlockwalkError("NOT_A_NUMBER", `column ${quote(column)} holds ${quote(text)}, which is not a number`, {
    line,
  });
}
