import { unguard } from "../../common/csv.js";
import { isPadding } from "../../engine/kernel/bytes.js";
import { LINE_FEED, QUOTE } from "../../engine/kernel/characters.js";

const UNCLOSED_QUOTE = "a quoted field is never closed";

/** Reads one field of delimited text, however it is quoted and padded. The bytes must end with a line feed. */
export class FieldReader {
  /** The field's content, without its quotes and padding. */
  start = 0;
  end = 0;
  /** The line feeds inside its quotes. */
  lines = 0;
  /** Why the last `read` gave -1. */
  problem = "";

  constructor(private readonly delimiter: number) {}

  /** Gives the position of the delimiter or line feed after the field. Doubled quotes are undone in place. */
  read(bytes: Uint8Array, from: number): number {
    const { delimiter } = this;
    let at = from;
    this.lines = 0;
    while (bytes[at] !== delimiter && isPadding(bytes[at])) at++;
    if (bytes[at] === QUOTE) {
      at = this.readQuoted(bytes, at + 1);
      if (at < 0) return at;
      while (bytes[at] !== delimiter && isPadding(bytes[at])) at++;
      if (bytes[at] !== delimiter && bytes[at] !== LINE_FEED) {
        this.problem = "text follows a closing quote. Either a quote is missing, or one inside a field is not doubled.";
        return -1;
      }
    } else {
      this.start = at;
      while (bytes[at] !== delimiter && bytes[at] !== LINE_FEED) at++;
      this.end = at;
    }
    while (this.start < this.end && isPadding(bytes[this.start])) this.start++;
    while (this.start < this.end && isPadding(bytes[this.end - 1])) this.end--;
    return at;
  }

  private readQuoted(bytes: Uint8Array, from: number): number {
    let end = from;
    for (let at = from; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte === QUOTE && bytes[++at] !== QUOTE) {
        this.start = from;
        this.end = end;
        return at;
      }
      if (byte === LINE_FEED) this.lines++;
      bytes[end++] = byte;
    }
    this.problem = UNCLOSED_QUOTE;
    return -1;
  }
}

export interface SplitRow {
  fields: string[];
  /** The row's line within the text, from 0. */
  line: number;
  /** Where the next row starts, in bytes and in lines. */
  end: number;
  endLine: number;
}

/** The first rows of a text that are not blank, up to the first malformed one. Not for the hot path. */
export function splitRows(text: Uint8Array, delimiter: number, most: number): SplitRow[] {
  const bytes = Buffer.concat([text, Uint8Array.of(LINE_FEED)]);
  const reader = new FieldReader(delimiter);
  const rows: SplitRow[] = [];
  let fields: string[] = [];
  let line = 0;
  let endLine = 0;
  for (let at = 0; at < bytes.length && rows.length < most; at++) {
    if (fields.length === 0 && bytes[at] === LINE_FEED) {
      line = ++endLine;
      continue;
    }
    at = reader.read(bytes, at);
    if (at < 0) break;
    fields.push(unguard(bytes.toString("utf8", reader.start, reader.end).trim()));
    endLine += reader.lines;
    if (bytes[at] !== LINE_FEED) continue;
    endLine++;
    if (fields.some((field) => field !== "")) rows.push({ fields, line, end: at + 1, endLine });
    fields = [];
    line = endLine;
  }
  return rows;
}
