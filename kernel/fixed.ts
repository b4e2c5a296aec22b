import { LINE_FEED, RETURN } from "../src/kernel/characters";
import { IRREGULAR } from "../src/kernel/codes";
import { byteAt, eightDigits, loadDigits, nonDigits, twice } from "./digits";
import { isPadding, keepNumber, keepText, rowResult, Scan } from "./scan";

const SPACES_AS_DIGITS: u32 = 0x10101010;

/** A row is irregular if it is blank, has other bytes than ASCII, or ends before `reach`. */
export function scanFixed(scan: Scan, at: usize, reach: usize): i32 {
  const row = scan.text + at;
  const lineFeed = findAsciiLineEnd(row);
  if (lineFeed <= row) return IRREGULAR;
  const length = lineFeed - row - usize(byteAt(lineFeed - 1) === RETURN);
  let first = row;
  while (isPadding(byteAt(first))) first++;
  if (length < reach || first === lineFeed) return IRREGULAR;

  for (let slot: usize = 0; slot < scan.textCount; slot++) {
    const span = scan.textPlaces + (slot << 3);
    keepText(scan, slot, row + min(load<usize>(span), length), row + min(load<usize>(span, 4), length));
  }
  let isPlain = true;
  for (let slot = keepAlignedNumbers(scan, row, 0); slot < scan.numberCount; ) {
    const span = scan.numberPlaces + (slot << 3);
    if (!keepNumber(scan, slot, row + load<usize>(span), row + load<usize>(span, 4))) isPlain = false;
    slot = keepAlignedNumbers(scan, row, slot + 1);
  }
  return rowResult(scan, lineFeed, isPlain);
}

/** Takes up to 8 digits at the right of a field of up to 16 bytes. Gives the first slot that holds anything else. */
function keepAlignedNumbers(scan: Scan, row: usize, first: usize): usize {
  const numbers = scan.numbers;
  const places = scan.numberPlaces;
  const count = scan.numberCount;
  const spaces = twice(SPACES_AS_DIGITS);
  let slot = first;
  for (; slot < count; slot++) {
    const start = row + load<usize>(places + (slot << 3));
    const end = row + load<usize>(places + (slot << 3), 4);
    const width = u64(end - start);
    let tail = loadDigits(end - 8);
    if (width < 8) {
      tail ^= (tail ^ spaces) & (u64(-1) >> (width << 3));
    } else if (width > 8) {
      const shift = (16 - width) << 3;
      const head = loadDigits(start) << shift;
      if (width > 16 || (head !== spaces << shift && (head !== 0 || nonDigits(tail)))) break;
    }
    const padding = ctz(tail ^ spaces) & ~7;
    const digits = (tail >> padding) << padding;
    if (nonDigits(digits)) break;
    store<f64>(numbers + (slot << 3), f64(i32(eightDigits(digits))));
  }
  return slot;
}

/** The address of the line feed, or 0 if a byte before it is not ASCII. */
function findAsciiLineEnd(row: usize): usize {
  const lineFeeds = i8x16.splat(i8(LINE_FEED));
  let at = row - 16;
  let found = 0;
  while (found === 0) {
    at += 16;
    const bytes = v128.load(at);
    found = i8x16.bitmask(v128.or(bytes, i8x16.eq(bytes, lineFeeds)));
  }
  at += ctz(found);
  return byteAt(at) === LINE_FEED ? at : 0;
}
