import { BlockwalkError } from "../common/errors.js";
import { MOST_ROW_BYTES } from "../common/limits.js";
import { LINE_FEED, RETURN } from "../engine/kernel/characters.js";
import { openText } from "./bytes/decode.js";
import type { TableFile } from "./table-file.js";
import type { SplitRow } from "./text/field.js";
import type { Cell } from "./typed/cells.js";

const HEAD_BYTES = 1 << 16;
const HEAD_LINES = 7;
/** As many as are ever sampled. */
export const SAMPLE_ROWS = 300;
const STEP_BYTES = 1 << 12;

/** The first whole lines of a text, and what its container says of it. */
export interface Head {
  bytes: Buffer;
  isDecoded: boolean;
  /** For a spreadsheet, whose rows end at their last value. */
  isRagged: boolean;
}

/** The first few whole lines, or the whole text if it is short. */
export async function readHead(member: TableFile, encoding?: string): Promise<Head> {
  const isRagged = member.kind === "sheet";
  const { reader, isDecoded } = await openText(member, encoding);
  try {
    // Parquet's text is made on request, and 64 KB of it can be ten times the rows that are looked at.
    for (let size = STEP_BYTES; member.kind === "parquet" && size < HEAD_BYTES; size += STEP_BYTES) {
      const head = await reader.peek(size);
      const lines = head.subarray(0, head.lastIndexOf(LINE_FEED) + 1);
      if (lines.toString("latin1").split("\n").length > SAMPLE_ROWS) return { bytes: lines, isDecoded, isRagged };
    }
    for (let size = HEAD_BYTES; ; size *= 4) {
      const head = await reader.peek(size);
      if (head.length < size) return { bytes: head, isDecoded, isRagged };
      const lines = head.subarray(0, head.lastIndexOf(LINE_FEED) + 1);
      const isEnough = size >= MOST_ROW_BYTES || hasEnoughLines(lines);
      if (isEnough && lines.length > 0) return { bytes: lines, isDecoded, isRagged };
      if (isEnough) throw new BlockwalkError("MALFORMED_ROW", `the row is longer than ${size >> 20} MB`, { line: 1 });
    }
  } finally {
    await reader.close();
  }
}

/** Empty lines do not count. In a large state's P.L. 94-171 release, 150,000 of them may stand before the first block. */
export function hasEnoughLines(lines: Buffer): boolean {
  let count = 0;
  for (let at = 0; at < lines.length && count < HEAD_LINES; at++) {
    if (lines[at] === LINE_FEED || lines[at] === RETURN) continue;
    at = lines.indexOf(LINE_FEED, at);
    count++;
  }
  return count === HEAD_LINES;
}

/** What some rows of the head have in some fields. A cell that is a number by its type has no notation, and is left out. */
export async function writtenTexts(member: TableFile, rows: SplitRow[], fields: number[]): Promise<string[]> {
  const cells: Cell[][] = [];
  for await (const batch of "rows" in member ? member.rows() : []) {
    for (const row of batch) cells.push(row);
    if (cells.length > (rows.at(-1)?.line ?? 0)) break;
  }
  const isWritten = (line: number, field: number): boolean =>
    member.kind === "parquet" ? false : typeof (cells[line]?.[field] ?? "") === "string";
  const texts: string[] = [];
  for (const row of rows)
    for (const field of fields) if (isWritten(row.line, field)) texts.push(row.fields[field] ?? "");
  return texts;
}
