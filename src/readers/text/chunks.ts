import { BlockwalkError } from "../../common/errors.js";
import { MOST_ROW_BYTES } from "../../common/limits.js";
import { isPadding } from "../../engine/kernel/bytes.js";
import { LINE_FEED, QUOTE } from "../../engine/kernel/characters.js";
import type { ByteReader } from "../bytes/reader.js";

/** The size of the buffer that `readChunk` needs: the longest row, and a line feed that the file may lack. */
export const CHUNK_BUFFER_BYTES = MOST_ROW_BYTES + 1;

const CONTROL_Z = 0x1a;
const SECTOR_BYTES = 512;

/**
 * Reads whole rows into `buffer`, about `size` bytes of them, and gives their length: 0 at the end of the text.
 * Where a chunk ends depends on the text alone. `delimiter` is left out for text that has no quoting.
 */
export async function readChunk(reader: ByteReader, buffer: Buffer, size: number, delimiter?: number): Promise<number> {
  let length = 0;
  for (let wanted = size; length < MOST_ROW_BYTES; wanted = Math.min(2 * wanted, MOST_ROW_BYTES)) {
    length += await reader.read(buffer.subarray(length, wanted));
    if (length < wanted) {
      length = withoutEndMark(buffer, length);
      if (length > 0 && buffer[length - 1] !== LINE_FEED) buffer[length++] = LINE_FEED;
      return length;
    }
    const bytes = buffer.subarray(0, length);
    const end = delimiter === undefined ? bytes.lastIndexOf(LINE_FEED) + 1 : lastRowEnd(bytes, delimiter);
    if (end > 0) {
      reader.unread(bytes.subarray(end));
      return end;
    }
  }
  const reason = `the row is longer than ${MOST_ROW_BYTES >> 20} MB, or a quoted field is never closed`;
  throw new BlockwalkError("MALFORMED_ROW", reason, { line: 0 });
}

/** Old programs close a text with Ctrl-Z, or fill its last sector with that or NULs. More is a damaged file. */
function withoutEndMark(bytes: Buffer, length: number): number {
  let end = length;
  while (end > 0 && bytes[end - 1] === 0) end--;
  const filled = end;
  while (end > 0 && bytes[end - 1] === CONTROL_Z) end--;
  // NULs within a row are what a broken copy leaves.
  const isClosed = end < filled || end === 0 || bytes[end - 1] === LINE_FEED;
  return isClosed && length - end <= SECTOR_BYTES ? end : length;
}

/**
 * A line feed may be inside quotes, but following the quotes from the start would scan every byte on one thread.
 * So this follows them from the last one that can only open a field: inside quotes, that one would be an error,
 * which the scanner then reports.
 */
function lastRowEnd(bytes: Buffer, delimiter: number): number {
  let quote = bytes.lastIndexOf(LINE_FEED);
  if (!bytes.includes(QUOTE)) return quote + 1;
  while (quote > 0) {
    quote = bytes.lastIndexOf(QUOTE, quote - 1);
    if (quote <= 0 || !onlyOpens(bytes, quote, delimiter)) continue;
    const end = lastRowEndFrom(bytes, quote, delimiter);
    if (end > 0) return end;
    break;
  }
  return lastRowEndFrom(bytes, 0, delimiter);
}

function onlyOpens(bytes: Buffer, quote: number, delimiter: number): boolean {
  const before = bytes[quote - 1];
  const after = bytes[quote + 1];
  const couldClose = after === delimiter || after === LINE_FEED || after === QUOTE || isPadding(after);
  return (before === delimiter || before === LINE_FEED) && !couldClose;
}

function lastRowEndFrom(bytes: Buffer, fieldStart: number, delimiter: number): number {
  let end = 0;
  let isQuoted = false;
  let mayOpen = true;
  for (let at = fieldStart; at < bytes.length; at++) {
    const byte = bytes[at];
    if (isQuoted) {
      isQuoted = byte !== QUOTE;
    } else if (byte === delimiter || byte === LINE_FEED) {
      mayOpen = true;
      if (byte === LINE_FEED) end = at + 1;
    } else if (byte === QUOTE) {
      isQuoted = mayOpen;
    } else if (!isPadding(byte)) {
      mayOpen = false;
    }
  }
  return end;
}
