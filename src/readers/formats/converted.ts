/** The text of a format that has none of its own: CSV, with a line for each row. */

import { csvRow } from "../../common/csv.js";
import type { Member, OnRead } from "../bytes/file.js";
import { ByteReader } from "../bytes/reader.js";

const PIECE_CHARACTERS = 1 << 12;

/** A line break in a cell becomes a space, which keeps line numbers equal to row numbers. */
export function csvLine(cells: string[]): string {
  return csvRow(cells.map((cell) => cell.replace(/[\r\n\0]+/g, " ")));
}

export function convertedMember(
  from: Pick<Member, "name" | "size">,
  texts: (onRead?: OnRead) => AsyncIterable<string | Buffer>,
): Member {
  async function* pieces(onRead?: OnRead): AsyncGenerator<Buffer> {
    for await (const text of texts(onRead)) yield typeof text === "string" ? Buffer.from(text) : text;
  }
  return {
    name: from.name,
    size: from.size,
    encoding: "utf-8",
    open: async (onRead) => ByteReader.from(pieces(onRead), async () => {}),
  };
}

/** Joins short texts, since awaiting each line would take longer than making it. */
export function* inPieces(lines: Iterable<string>): Generator<string> {
  let piece = "";
  for (const line of lines) {
    piece += line;
    if (piece.length < PIECE_CHARACTERS) continue;
    yield piece;
    piece = "";
  }
  yield piece;
}
