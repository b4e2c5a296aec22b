/** Works out from the first bytes of a text how to scan it. */
import { isAscii } from "node:buffer";
import { BlockwalkError } from "../errors.js";
import type { Input } from "../job/plan.js";
import { LINE_FEED, SEMICOLON } from "../kernel/characters.js";
import { borrowKernel, type Kernel } from "../kernel/kernel.js";
import { MOST_COLUMNS } from "../limits.js";
import { amount } from "../words.js";
import { type Binding, bindColumns } from "./columns.js";
import { impliedNames } from "./dialects.js";
import type { Labels } from "./labels.js";
import { type DelimitedFormat, DelimitedScanner } from "./text/delimited.js";
import { type SplitRow, splitRows } from "./text/field.js";
import { type FixedFormat, FixedScanner } from "./text/fixed.js";
import { type Notation, notationShown, suggestsPointsForThousands } from "./text/notation.js";
import type { Scanner } from "./text/scanner.js";

export type Format = DelimitedFormat | FixedFormat;

export interface Reading {
  format: Format;
  binding: Binding;
  headerLine?: number;
  /** Where the data starts, in bytes and as a line number. */
  dataStart: number;
  firstLine: number;
  hasLabelRow: boolean;
  labels: Labels;
  warnings: string[];
}

/** The first whole lines of a text, and what its container says of it. */
export interface Head {
  bytes: Buffer;
  isDecoded: boolean;
  /** For a spreadsheet, whose rows end at their last value. */
  isRagged: boolean;
}

export const DELIMITERS = [",", "\t", "|", ";"];
/** The header may stand under this many rows of titles and notes. */
export const MOST_TITLE_ROWS = 30;
const SAMPLE_ROWS = 300;
const KNOWN_LABEL = /^(GIS Join Match Code|Geography|Geographic Area Name)$|alloc(ation)? factor$|!!/i;
const CENSUS_ID = /^([GF]\d{2,}[A-Z]?|\d{3}\w{2,4}US\d*|\d{2,}[A-Z]?)$/;

export function createScanner(format: Format, kernel: Kernel): Scanner {
  return format.kind === "fixed" ? new FixedScanner(format, kernel) : new DelimitedScanner(format, kernel);
}

export function sniffFormat(input: Input, head: Head): Reading {
  if (input.layout) return sniffFixed(input, input.layout, head);
  const { delimiter, rows, names, binding, isImplied } = findHeader(input, head.bytes);
  const hasLabelRow =
    !isImplied &&
    rows.length > 1 &&
    (input.labelRow ?? looksLikeLabels(rows, binding.textFields[0], binding.numberFields));
  const data = rows.slice(isImplied ? 0 : hasLabelRow ? 2 : 1);
  const last = rows[hasLabelRow ? 1 : 0];
  const numbers = data
    .flatMap(({ fields }) => binding.numberFields.map((field) => fields[field] ?? ""))
    .filter((text) => !/^\d{0,3}$/.test(text));
  const shown = input.decimal ?? notationShown(numbers);
  const notation = shown ?? usualNotation(delimiter);
  const isDoubtful = input.role === "source" && !shown && notation === "." && suggestsPointsForThousands(numbers);
  const doubt = `${numbers[0]} is read as a number with decimals. If its point marks thousands, say "decimal": ","; if not, "decimal": ".".`;
  const { numberFields, textFields } = binding;
  return {
    format: {
      kind: "delimited",
      delimiter,
      names,
      numberFields,
      textFields,
      notation,
      takesPlaceholders: input.role === "source",
      isRagged: head.isRagged,
    },
    binding,
    headerLine: rows[0].line + 1,
    dataStart: isImplied ? 0 : last.end,
    firstLine: isImplied ? 1 : last.endLine + 1,
    hasLabelRow,
    labels: hasLabelRow ? labelsOf(names, rows[1].fields) : new Map(),
    warnings: isDoubtful ? [doubt] : [],
  };
}

/** For numbers that do not show their notation. Semicolons come from places with decimal commas, so they leave it open. */
export function usualNotation(delimiter: number): Notation {
  return delimiter === SEMICOLON ? "?" : ".";
}

export function labelsOf(names: string[], labels: string[]): Labels {
  return new Map(names.map((name, field) => [name.toLowerCase(), labels[field] ?? ""]));
}

/** The first row that has all the job's columns, or else the one that comes nearest. `rows` start with it. */
function findHeader(
  input: Input,
  head: Buffer,
): { delimiter: number; rows: SplitRow[]; names: string[]; binding: Binding; isImplied: boolean } {
  const splits = (input.delimiter ? [input.delimiter] : DELIMITERS)
    .map((mark) => mark.charCodeAt(0))
    .map((delimiter) => ({ delimiter, rows: splitRows(head, delimiter, SAMPLE_ROWS) }));
  let best: ReturnType<typeof findHeader> | undefined;
  for (let index = 0; index <= MOST_TITLE_ROWS && (!best || best.binding.problem); index++) {
    for (const { delimiter, rows } of splits.filter((split) => index < split.rows.length)) {
      const { fields, line } = rows[index];
      if (fields.length > MOST_COLUMNS)
        throw new BlockwalkError("MALFORMED_ROW", `the row has more than ${amount(MOST_COLUMNS)} columns`, {
          line: line + 1,
        });
      const implied = index === 0 && input.role === "crosswalk" ? impliedNames(fields) : undefined;
      const names = implied ?? fields;
      const binding = bindColumns(input, names, rows[index + 1]?.fields);
      const lead = best
        ? Number(!binding.problem) - Number(!best.binding.problem) ||
          binding.found - best.binding.found ||
          names.length - best.names.length
        : 1;
      if (lead > 0) best = { delimiter, rows: rows.slice(index), names, binding, isImplied: implied !== undefined };
    }
  }
  if (best) return best;
  if (head.toString().trim() === "") throw new BlockwalkError("UNREADABLE_FILE", "the file is empty");
  throw new BlockwalkError("MALFORMED_ROW", "the header row is blank or has a stray quote", { line: 1 });
}

/** A bad first row of data must stay an error, so text alone does not make a row of labels. */
export function looksLikeLabels([, second, third]: SplitRow[], id: number, numberFields: number[]): boolean {
  const holdsData = (field: string): boolean => CENSUS_ID.test(field) || (field !== "" && !Number.isNaN(Number(field)));
  if (second.fields.some(holdsData)) return false;
  if (second.fields.some((field) => KNOWN_LABEL.test(field))) return true;
  const isAllWords = [id, ...numberFields].every((field) => /\p{L}/u.test(second.fields[field] ?? ""));
  return isAllWords && CENSUS_ID.test(third?.fields[id] ?? "");
}

function sniffFixed(input: Input, layout: NonNullable<Input["layout"]>, { bytes, isDecoded }: Head): Reading {
  const names = Object.keys(layout);
  const spans = Object.values(layout);
  const binding = bindColumns(input, names);
  const lines = bytes.toString("latin1", 0, bytes.lastIndexOf(LINE_FEED) + 1).split(/\r?\n/, 100);
  const plainRow = lines.find((line) => line.trim() !== "" && isAscii(Buffer.from(line, "latin1")));
  const rowLength = plainRow?.length ?? spans.reduce((most, [, end]) => Math.max(most, end), 0);
  const { numberFields, textFields } = binding;
  const selection = {
    names,
    numberFields,
    textFields,
    notation: input.decimal ?? ".",
    takesPlaceholders: input.role === "source",
  };
  const format: Format = { kind: "fixed", spans, countsCharacters: isDecoded, rowLength, ...selection };
  return { format, binding, dataStart: 0, firstLine: 1, hasLabelRow: false, labels: new Map(), warnings: [] };
}

/** Whether the text's first row has numbers where the format expects them. A fixed-width file has no other mark. */
export function firstRowFits(format: Format, head: Buffer): boolean {
  const scanner = createScanner(format, borrowKernel());
  scanner.start(Buffer.concat([head, Uint8Array.of(LINE_FEED)]));
  try {
    const hasRow = scanner.next();
    scanner.requireNumbers();
    return hasRow;
  } catch {
    return false;
  }
}
