/** Works out from the first bytes of a text how to scan it. */
import { isAscii } from "node:buffer";
import { BlockwalkError } from "../errors.js";
import type { Input } from "../job/plan.js";
import { type Binding, bindColumns } from "./columns.js";
import { COMMA, LINE_FEED, POINT, SEMICOLON } from "./text/characters.js";
import { type DelimitedFormat, DelimitedScanner } from "./text/delimited.js";
import { type SplitRow, splitRows } from "./text/field.js";
import { type FixedFormat, FixedScanner } from "./text/fixed.js";
import type { Scanner, Selection } from "./text/scanner.js";

export type Format = DelimitedFormat | FixedFormat;

export interface Reading {
  format: Format;
  binding: Binding;
  headerLine?: number;
  /** Where the data starts, in bytes and as a line number. */
  dataStart: number;
  firstLine: number;
  hasLabelRow: boolean;
}

const DELIMITERS = [",", "\t", "|", ";"];
const KNOWN_LABEL = /^(GIS Join Match Code|Geography|Geographic Area Name)$|allocation factor$|!!/i;
const CENSUS_ID = /^([GF]\d{2,}[A-Z]?|\d{3}\w{2,4}US\d*|\d{2,}[A-Z]?)$/;

export function createScanner(format: Format): Scanner {
  return format.kind === "fixed" ? new FixedScanner(format) : new DelimitedScanner(format);
}

export function sniffFormat(input: Input, head: Buffer, isDecoded: boolean): Reading {
  if (input.layout) return sniffFixed(input, input.layout, head, isDecoded);
  const readings = (input.delimiter ? [input.delimiter] : DELIMITERS).flatMap((mark) => {
    const delimiter = mark.charCodeAt(0);
    const rows = splitRows(head, delimiter, 3);
    return rows.length === 0 ? [] : [{ delimiter, rows, binding: bindColumns(input, rows[0].fields) }];
  });
  if (readings.length === 0) {
    if (head.toString().trim() === "") throw new BlockwalkError("UNREADABLE_FILE", "the file is empty");
    throw new BlockwalkError("MALFORMED_ROW", "the header row is blank or has a stray quote", { line: 1 });
  }
  const [{ delimiter, rows, binding }] = readings.sort(
    (left, right) =>
      right.binding.found - left.binding.found || right.rows[0].fields.length - left.rows[0].fields.length,
  );
  const hasLabelRow = rows.length > 1 && (input.labelRow ?? looksLikeLabels(rows, binding));
  const last = rows[hasLabelRow ? 1 : 0];
  const selection = select(input, rows[0].fields, binding, delimiter === SEMICOLON);
  const format: Format = { kind: "delimited", delimiter, ...selection };
  return {
    format,
    binding,
    headerLine: rows[0].line + 1,
    dataStart: last.end,
    firstLine: last.endLine + 1,
    hasLabelRow,
  };
}

/** A bad first row of data must stay an error, so text alone does not make a row of labels. */
function looksLikeLabels([, second, third]: SplitRow[], { numberFields, textFields }: Binding): boolean {
  const holdsData = (field: string): boolean => CENSUS_ID.test(field) || (field !== "" && !Number.isNaN(Number(field)));
  if (second.fields.some(holdsData)) return false;
  if (second.fields.some((field) => KNOWN_LABEL.test(field))) return true;
  const [id] = textFields;
  const isAllWords = [id, ...numberFields].every((field) => /\p{L}/u.test(second.fields[field] ?? ""));
  return isAllWords && CENSUS_ID.test(third?.fields[id] ?? "");
}

function sniffFixed(input: Input, layout: NonNullable<Input["layout"]>, head: Buffer, isDecoded: boolean): Reading {
  const names = Object.keys(layout);
  const spans = Object.values(layout);
  const binding = bindColumns(input, names);
  const lines = head.toString("latin1", 0, head.lastIndexOf(LINE_FEED) + 1).split(/\r?\n/, 100);
  const plainRow = lines.find((line) => line.trim() !== "" && isAscii(Buffer.from(line, "latin1")));
  const rowLength = plainRow?.length ?? spans.reduce((most, [, end]) => Math.max(most, end), 0);
  const selection = select(input, names, binding, false);
  const format: Format = { kind: "fixed", spans, countsCharacters: isDecoded, rowLength, ...selection };
  return { format, binding, dataStart: 0, firstLine: 1, hasLabelRow: false };
}

function select(input: Input, names: string[], binding: Binding, mayGroupByPoint: boolean): Selection {
  return {
    names,
    numberFields: binding.numberFields,
    textFields: binding.textFields,
    decimalMark: input.decimal === "," ? COMMA : POINT,
    doubtsPoints: mayGroupByPoint && input.decimal === undefined,
  };
}

/** Whether the text's first row has numbers where the format expects them. A fixed-width file has no other mark. */
export function firstRowFits(format: Format, head: Buffer): boolean {
  const scanner = createScanner(format);
  scanner.start(Buffer.concat([head, Uint8Array.of(LINE_FEED)]));
  try {
    const hasRow = scanner.next();
    scanner.requireNumbers();
    return hasRow;
  } catch {
    return false;
  }
}
