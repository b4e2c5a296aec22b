/** Scans a row in two passes: one finds its fields 64 bytes at a time, and one reads those that are selected. */
import { LINE_FEED, QUOTE, RETURN } from "../characters";
import { IRREGULAR } from "../codes";
import { Scan } from "../records";
import { byteAt, joinFours, overNine, storeFour, zeroDigits } from "./digits";
import { keepDigits, keepNumber, keepPlainNumber, keepText, rowResult } from "./scan";

// biome-ignore format: a table
const VECTORS = memory.data<u32>([
  0x01020304, 0x01020304, 0x01020304, 0x01020304,
  2, 2, 2, 2,
  3, 3, 3, 3,
  0x01010101, 0x01010101, 0x01010101, 0x01010101,
], 16);

export function scanDelimited(scan: Scan, at: usize): i32 {
  const delimiter = scan.delimiter;
  const bounds = scan.bounds;
  const fields = findFields(scan.text + at, delimiter, bounds, scan.most);
  if (fields < scan.fewest || fields > scan.most) return IRREGULAR;
  const last = bounds + (fields << 2);
  const lineFeed = load<usize>(last);
  if (byteAt(lineFeed - 1) === RETURN && delimiter !== RETURN) store<usize>(last, lineFeed - 1);

  for (let slot: usize = 0; slot < scan.textCount; slot++) {
    const bound = boundOf(bounds, scan.textPlaces + (slot << 2));
    const start = load<usize>(bound) + 1;
    if (keepDigits(scan, slot, start, load<usize>(bound, 4))) continue;
    const quotes = usize(byteAt(start) === QUOTE);
    keepText(scan, slot, start + quotes, load<usize>(bound, 4) - quotes);
  }
  let isPlain = true;
  for (let slot: usize = 0; slot < scan.numberCount; ) {
    if (scan.numberCount - slot >= 4) slot = keepSmallNumbers(scan, bounds, slot);
    for (const stop = min(slot + 4, scan.numberCount); slot < stop; slot++) {
      const bound = boundOf(bounds, scan.numberPlaces + (slot << 2));
      const start = load<usize>(bound) + 1;
      if (keepPlainNumber(scan, slot, start, load<usize>(bound, 4))) continue;
      const quotes = usize(byteAt(start) === QUOTE);
      if (!keepNumber(scan, slot, start + quotes, load<usize>(bound, 4) - quotes)) isPlain = false;
    }
  }
  return rowResult(scan, lineFeed, isPlain);
}

/** Where the ends of the field before and of this one are stored. */
function boundOf(bounds: usize, place: usize): usize {
  return bounds + (load<usize>(place) << 2);
}

/** Takes four fields of up to 4 digits at a time. Gives the first slot of the four that it could not take. */
function keepSmallNumbers(scan: Scan, bounds: usize, first: usize): usize {
  const numbers = scan.numbers;
  const places = scan.numberPlaces;
  const count = scan.numberCount;
  const ranks = v128.load(VECTORS);
  const twos = v128.load(VECTORS, 16);
  const threes = v128.load(VECTORS, 32);
  const spread = v128.load(VECTORS, 48);
  let slot = first;
  for (; slot + 4 <= count; slot += 4) {
    const place = places + (slot << 2);
    const a = boundOf(bounds, place);
    const b = boundOf(bounds, place + 4);
    const c = boundOf(bounds, place + 8);
    const d = boundOf(bounds, place + 12);
    const left = v128.load64_lane(b, v128.load64_zero(a), 1);
    const right = v128.load64_lane(d, v128.load64_zero(c), 1);
    const gaps = i32x4.sub(i32x4.shuffle(left, right, 1, 3, 5, 7), i32x4.shuffle(left, right, 0, 2, 4, 6));
    // Each lane gets the last four bytes of its field, and loses those that come before the field.
    let bytes = v128.load32_zero(load<usize>(a, 4) - 4);
    bytes = v128.load32_lane(load<usize>(b, 4) - 4, bytes, 1);
    bytes = v128.load32_lane(load<usize>(c, 4) - 4, bytes, 2);
    bytes = v128.load32_lane(load<usize>(d, 4) - 4, bytes, 3);
    const digits = v128.and(v128.xor(bytes, zeroDigits()), i8x16.gt_s(i32x4.mul(gaps, spread), ranks));
    const flaws = v128.or(overNine(digits), i16x8.sub_sat_u(i32x4.sub(gaps, twos), threes));
    const at = numbers + (slot << 3);
    storeFour(at, joinFours(digits));
    if (!v128.any_true(flaws)) continue;
    const blanks = i32x4.lt_s(gaps, twos);
    if (v128.any_true(v128.andnot(flaws, blanks))) break;
    v128.store(at, v128.bitselect(f64x2.splat(f64.NaN), v128.load(at), i64x2.extend_low_i32x4_s(blanks)));
    v128.store(at, v128.bitselect(f64x2.splat(f64.NaN), v128.load(at, 16), i64x2.extend_high_i32x4_s(blanks)), 16);
  }
  return slot;
}

/**
 * Stores the address before the row, then that of the end of each field, and gives the number of fields. Gives 0
 * unless every quote opens or closes a whole field on one line.
 */
function findFields(start: usize, delimiter: i32, bounds: usize, most: usize): usize {
  store<usize>(bounds, start - 1);
  let fields: usize = 0;
  // What the block before left over, each in the lowest bit.
  let wasInside: u64 = 0;
  let hadClosed: u64 = 0;
  let hadEnded: u64 = 1;
  for (let block = start; fields <= most; block += 64) {
    const lineFeeds = matches(block, LINE_FEED);
    const row = lineFeeds ^ (lineFeeds - 1);
    let ends = (matches(block, delimiter) | lineFeeds) & row;
    const quotes = matches(block, QUOTE) & row;
    if (quotes | wasInside | hadClosed) {
      const inside = runningParity(quotes) ^ (0 - wasInside);
      const closing = quotes & ~inside;
      ends &= ~inside;
      const unended = ((closing << 1) | hadClosed) & ~ends;
      if ((lineFeeds & row & inside) | (quotes & inside & ~((ends << 1) | hadEnded))) return 0;
      if (unended && load<u16>(block + usize(ctz(unended))) !== ((LINE_FEED << 8) | RETURN)) return 0;
      wasInside = inside >> 63;
      hadClosed = closing >> 63;
    }
    hadEnded = ends >> 63;
    let next = bounds + (fields << 2);
    fields += usize(popcnt(ends));
    // Four at a time, whether they are there or not, so that the loop's length is easier to predict.
    for (; ends; next += 16) {
      store<usize>(next, block + usize(ctz(ends)), 4);
      ends &= ends - 1;
      store<usize>(next, block + usize(ctz(ends)), 8);
      ends &= ends - 1;
      store<usize>(next, block + usize(ctz(ends)), 12);
      ends &= ends - 1;
      store<usize>(next, block + usize(ctz(ends)), 16);
      ends &= ends - 1;
    }
    if (lineFeeds) return fields;
  }
  return 0;
}

/** A bit for each of 64 bytes. */
function matches(block: usize, byte: i32): u64 {
  const wanted = i8x16.splat(i8(byte));
  const low =
    i8x16.bitmask(i8x16.eq(v128.load(block), wanted)) | (i8x16.bitmask(i8x16.eq(v128.load(block, 16), wanted)) << 16);
  const high =
    i8x16.bitmask(i8x16.eq(v128.load(block, 32), wanted)) |
    (i8x16.bitmask(i8x16.eq(v128.load(block, 48), wanted)) << 16);
  return u64(u32(low)) | (u64(high) << 32);
}

/** Each bit becomes the parity of the bits up to it. */
function runningParity(bits: u64): u64 {
  let parity = bits;
  for (let shift: u64 = 1; shift < 64; shift <<= 1) parity ^= parity << shift;
  return parity;
}
