/**
 * A frame is many rows of one shard. It opens with its version (1 byte), its kind of row (1), the row width (2), the
 * number of rows (4) and its whole length (4), little-endian. The columns follow, packed as packing.ts describes.
 */
import { BlockwalkError } from "../errors.js";
import type { Texts } from "../ids/key.js";
import {
  type Bytes,
  readCounts,
  readShares,
  readSteps,
  viewBytes,
  writeCounts,
  writeShares,
  writeSteps,
} from "./packing.js";
import type { Rows } from "./rows.js";

export const FRAME_VERSION = 1;
export const HEAD_BYTES = 12;

/** Writes the rows at `offsets` as one frame and gives its end. The caller makes sure of the room. */
export function writeFrame(bytes: Bytes, start: number, rows: Rows, offsets: Int32Array, texts: Texts): number {
  let at = start + HEAD_BYTES;
  let column = 0;
  for (const { packing, columns } of rows.layout.runs) {
    if (packing === "count") at = writeCounts(bytes, at, rows.cells, offsets, column, columns);
    for (let next = column; packing !== "count" && next < column + columns; next++) {
      if (packing === "share") at = writeShares(bytes, at, rows.cells, offsets, next);
      else at = writeSteps(bytes, at, rows.cells, offsets, next, texts);
    }
    column += columns;
  }
  writeHead(bytes.view, start, rows.layout.kind, rows.width, offsets.length, at - start);
  return at;
}

export function writeHead(
  view: DataView,
  start: number,
  kind: number,
  width: number,
  rows: number,
  length: number,
): void {
  view.setUint8(start, FRAME_VERSION);
  view.setUint8(start + 1, kind);
  view.setUint16(start + 2, width, true);
  view.setUint32(start + 4, rows, true);
  view.setUint32(start + 8, length, true);
}

/** Replaces the content of `rows` with that of frames laid end to end. */
export function readFrames(frames: Uint8Array, rows: Rows, texts: Texts): void {
  const bytes = viewBytes(frames);
  rows.clear();
  try {
    for (let at = 0; at < frames.length; ) at = readFrame(bytes, at, rows, texts);
  } catch (error) {
    throw error instanceof RangeError ? badFrame("it is cut short") : error;
  }
}

/** Throws unless the bytes are whole frames of a version that can be read. */
export function checkFrames(frames: Uint8Array): void {
  const { view } = viewBytes(frames);
  for (let at = 0; at < frames.length; ) at += frameLength(view, at);
}

export function frameLength(view: DataView, start: number): number {
  const version = view.getUint8(start);
  if (version !== FRAME_VERSION) throw badFrame(`its version is ${version}, and this release reads ${FRAME_VERSION}`);
  const length = start + HEAD_BYTES > view.byteLength ? 0 : view.getUint32(start + 8, true);
  if (length < HEAD_BYTES || start + length > view.byteLength) throw badFrame("it is cut short");
  return length;
}

function readFrame(bytes: Bytes, start: number, rows: Rows, texts: Texts): number {
  const { view } = bytes;
  const { layout, width } = rows;
  const length = frameLength(view, start);
  const kind = view.getUint8(start + 1);
  const columnCount = view.getUint16(start + 2, true);
  if (kind !== layout.kind || columnCount !== width) {
    throw badFrame(`it has kind ${kind} and ${columnCount} columns, not kind ${layout.kind} and ${width}`);
  }
  const count = view.getUint32(start + 4, true);
  if (count * width > length) throw badFrame("it is cut short");

  let first = rows.add(count);
  const end = first + count * width;
  let at = start + HEAD_BYTES;
  for (const { packing, columns } of layout.runs) {
    if (packing === "count") at = readCounts(bytes, at, rows.cells, first, end, width, columns);
    for (let next = first; packing !== "count" && next < first + columns; next++) {
      if (packing === "share") at = readShares(bytes, at, rows.cells, next, end, width);
      else at = readSteps(bytes, at, rows.cells, next, end, width, texts);
    }
    first += columns;
  }
  if (at !== start + length) throw badFrame(`its rows take ${at - start} bytes, not ${length}`);
  return at;
}

function badFrame(cause: string): BlockwalkError {
  return new BlockwalkError("BAD_FRAME", `a frame cannot be decoded: ${cause}`);
}
