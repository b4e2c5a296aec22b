/**
 * The byte packings of a frame's columns. Each value opens with a tag byte that is the value itself when small, and
 * otherwise says what follows. Writers take `offsets`, the position in `cells` of each row to write.
 */
import type { Texts } from "../ids/key.js";

/** A writer never needs more for a number. */
export const MOST_BYTES_PER_CELL = 9;

const SHORT = 250;
const LONG = 251;
const TEXT = 252;
const ZERO = 253;
const ONE = 254;
const FLOAT = 255;
const STEP_BIAS = 100;
const TEN_DECIMALS = 1e10;
const TWO_TO_32 = 0x100000000;

export interface Bytes {
  buffer: Buffer;
  view: DataView;
}

export function viewBytes(bytes: Uint8Array): Bytes {
  return {
    buffer: Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length),
    view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
  };
}

/** Keys and lines, as steps from the row before. */
export function writeSteps(
  { buffer, view }: Bytes,
  start: number,
  cells: Float64Array,
  offsets: Int32Array,
  column: number,
  texts: Texts,
): number {
  let at = start;
  let previous = 0;
  for (let row = 0; row < offsets.length; row++) {
    const value = cells[offsets[row] + column];
    const step = value - previous;
    const small = step | 0;
    if (value < 0 && step !== 0) {
      const length = buffer.write(texts.textOf(value), at + 3);
      buffer[at] = TEXT;
      view.setUint16(at + 1, length, true);
      at += 3 + length;
    } else if (small !== step || (previous < 0 && step !== 0)) {
      buffer[at] = FLOAT;
      view.setFloat64(at + 1, value, true);
      at += 9;
    } else if (small >= -STEP_BIAS && small < SHORT - STEP_BIAS) {
      buffer[at++] = small + STEP_BIAS;
    } else if ((small << 16) >> 16 === small) {
      buffer[at] = SHORT;
      view.setInt16(at + 1, small, true);
      at += 3;
    } else {
      buffer[at] = LONG;
      view.setInt32(at + 1, small, true);
      at += 5;
    }
    previous = value;
  }
  return at;
}

/** Readers fill `cells` from `first`, a row of `width` apart, up to `end`. */
export function readSteps(
  { buffer, view }: Bytes,
  start: number,
  cells: Float64Array,
  first: number,
  end: number,
  width: number,
  texts: Texts,
): number {
  let at = start;
  let value = 0;
  for (let cell = first; cell < end; cell += width) {
    const tag = view.getUint8(at++);
    if (tag < SHORT) {
      value += tag - STEP_BIAS;
    } else if (tag === SHORT) {
      value += view.getInt16(at, true);
      at += 2;
    } else if (tag === LONG) {
      value += view.getInt32(at, true);
      at += 4;
    } else if (tag === TEXT) {
      const textEnd = at + 2 + view.getUint16(at, true);
      value = texts.keyOf(buffer.toString("utf8", at + 2, textEnd));
      at = textEnd;
    } else {
      value = view.getFloat64(at, true);
      at += 8;
    }
    cells[cell] = value;
  }
  return at;
}

/** Weights and area shares, which are mostly 0, 1 or a number of up to ten decimals. */
export function writeShares(
  { buffer, view }: Bytes,
  start: number,
  cells: Float64Array,
  offsets: Int32Array,
  column: number,
): number {
  let at = start;
  for (let row = 0; row < offsets.length; row++) {
    const value = cells[offsets[row] + column];
    if (value === 1 || value === 0) {
      buffer[at++] = value === 1 ? ONE : ZERO;
      continue;
    }
    const scaled = Math.floor(value * TEN_DECIMALS + 0.5);
    if (value > 0 && value < 2 && scaled / TEN_DECIMALS === value) {
      buffer[at] = (scaled / TWO_TO_32) | 0;
      view.setInt32(at + 1, scaled | 0, true);
      at += 5;
    } else {
      buffer[at] = FLOAT;
      view.setFloat64(at + 1, value, true);
      at += 9;
    }
  }
  return at;
}

export function readShares(
  { view }: Bytes,
  start: number,
  cells: Float64Array,
  first: number,
  end: number,
  width: number,
): number {
  let at = start;
  for (let cell = first; cell < end; cell += width) {
    const tag = view.getUint8(at++);
    if (tag < ZERO) {
      cells[cell] = (tag * TWO_TO_32 + view.getUint32(at, true)) / TEN_DECIMALS;
      at += 4;
    } else if (tag === FLOAT) {
      cells[cell] = view.getFloat64(at, true);
      at += 8;
    } else {
      cells[cell] = tag - ZERO;
    }
  }
  return at;
}

/** Counts go row by row, since a wide table has more columns than a frame has rows. */
export function writeCounts(
  { buffer, view }: Bytes,
  start: number,
  cells: Float64Array,
  offsets: Int32Array,
  column: number,
  columns: number,
): number {
  let at = start;
  for (let row = 0; row < offsets.length; row++) {
    const end = offsets[row] + column + columns;
    for (let cell = end - columns; cell < end; cell++) {
      const value = cells[cell];
      const whole = value | 0;
      if (whole !== value || whole < 0) {
        buffer[at] = FLOAT;
        view.setFloat64(at + 1, value, true);
        at += 9;
      } else if (whole < SHORT) {
        buffer[at++] = whole;
      } else if (whole <= 0xffff) {
        buffer[at] = SHORT;
        view.setUint16(at + 1, whole, true);
        at += 3;
      } else {
        buffer[at] = LONG;
        view.setInt32(at + 1, whole, true);
        at += 5;
      }
    }
  }
  return at;
}

export function readCounts(
  { view }: Bytes,
  start: number,
  cells: Float64Array,
  first: number,
  end: number,
  width: number,
  columns: number,
): number {
  let at = start;
  for (let row = first; row < end; row += width) {
    for (let cell = row; cell < row + columns; cell++) {
      const tag = view.getUint8(at++);
      if (tag < SHORT) {
        cells[cell] = tag;
      } else if (tag === SHORT) {
        cells[cell] = view.getUint16(at, true);
        at += 2;
      } else if (tag === LONG) {
        cells[cell] = view.getInt32(at, true);
        at += 4;
      } else {
        cells[cell] = view.getFloat64(at, true);
        at += 8;
      }
    }
  }
  return at;
}
