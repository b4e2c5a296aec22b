/** Finds single fields in a long line. It counts delimiters 64 bytes at a time, and never walks the other fields. */
import { LINE_FEED, RETURN, SPACE, ZERO } from "../characters";
import { JoinedFile, MOST_LINE_BLOCKS } from "../join-records";
import { byteAt } from "./digits";

/** Gives the number of the line's fields, or 0 if it is too long. */
export function openDelimitedLine(file: JoinedFile): i32 {
  const start = file.at;
  const blocks = file.blocks;
  const delimiter = i8x16.splat(i8(file.delimiter));
  const lineFeed = i8x16.splat(i8(LINE_FEED));
  let count = 0;
  for (let index: usize = 0; index < usize(MOST_LINE_BLOCKS); index++) {
    const block = start + (index << 6);
    const lineFeeds = hasAny(block, lineFeed) ? bitsOf(block, lineFeed) : 0;
    const delimiters = bitsOf(block, delimiter) & (lineFeeds ^ (lineFeeds - 1));
    count += i32(popcnt(delimiters));
    store<u64>(blocks + (index << 4), delimiters);
    store<i32>(blocks + (index << 4), count, 8);
    if (!lineFeeds) continue;
    endLine(file, block + usize(ctz(lineFeeds)));
    return count + 1;
  }
  return 0;
}

/** Gives the line's length, or 0 if it may have more than ASCII, where bytes and characters part ways. */
export function openFixedLine(file: JoinedFile): i32 {
  const lineFeed = i8x16.splat(i8(LINE_FEED));
  let all = i8x16.splat(0);
  let block = file.at;
  for (; ; block += 64) {
    all = v128.or(all, v128.or(v128.load(block), v128.load(block, 16)));
    all = v128.or(all, v128.or(v128.load(block, 32), v128.load(block, 48)));
    if (hasAny(block, lineFeed)) break;
  }
  endLine(file, block + usize(ctz(bitsOf(block, lineFeed))));
  return i8x16.bitmask(all) ? 0 : i32(file.lineEnd - file.at);
}

function endLine(file: JoinedFile, lineFeed: usize): void {
  file.next = lineFeed + 1;
  file.lineEnd = lineFeed - usize(lineFeed > file.at && byteAt(lineFeed - 1) === RETURN);
}

/** The start of a field of the open line in the low half, and its length in the high one. Fixed width is trimmed. */
export function spanOf(file: JoinedFile, field: i32): u64 {
  const lineEnd = file.lineEnd;
  let start: usize;
  let end: usize;
  if (file.delimiter) {
    start = field ? delimiterAt(file, field - 1) + 1 : file.at;
    const delimiter = i8x16.splat(i8(file.delimiter));
    let found = 0;
    for (end = start; !found && end < lineEnd; end += found ? usize(ctz(found)) : 16)
      found = i8x16.bitmask(i8x16.eq(v128.load(end), delimiter));
    end = min(end, lineEnd);
  } else {
    start = min(file.at + load<usize>(file.starts + (usize(field) << 2)), lineEnd);
    end = min(file.at + load<usize>(file.starts + (usize(field) << 2), 4), lineEnd);
    while (start < end && byteAt(start) === SPACE) start++;
    while (start < end && byteAt(end - 1) === SPACE) end--;
  }
  return u64(start) | (u64(end - start) << 32);
}

export function lengthOf(span: u64): usize {
  return usize(span >> 32);
}

/** What 1 to 18 digits stand for, or -1. */
export function numberIn(span: u64): i64 {
  if (lengthOf(span) - 1 >= 18) return -1;
  let value: i64 = 0;
  for (let at = usize(span), end = at + lengthOf(span); at < end; at++) {
    const digit = byteAt(at) ^ ZERO;
    if (digit > 9) return -1;
    value = 10 * value + digit;
  }
  return value;
}

/** The line must have it. */
function delimiterAt(file: JoinedFile, number: i32): usize {
  let entry = file.blocks;
  let rank = number;
  for (; load<i32>(entry, 8) <= number; entry += 16) rank = number - load<i32>(entry, 8);
  let bits = load<u64>(entry);
  let place: u64 = 0;
  for (let width: u64 = 32; width >= 8; width >>= 1) {
    const below = i32(popcnt(bits & ((u64(1) << width) - 1)));
    const shift = select<u64>(width, 0, rank >= below);
    rank -= select<i32>(below, 0, rank >= below);
    bits >>= shift;
    place += shift;
  }
  for (; rank > 0; rank--) bits &= bits - 1;
  return file.at + ((entry - file.blocks) << 2) + usize(place + ctz(bits));
}

function hasAny(block: usize, byte: v128): bool {
  const low = v128.or(i8x16.eq(v128.load(block), byte), i8x16.eq(v128.load(block, 16), byte));
  return v128.any_true(
    v128.or(low, v128.or(i8x16.eq(v128.load(block, 32), byte), i8x16.eq(v128.load(block, 48), byte))),
  );
}

function bitsOf(block: usize, byte: v128): u64 {
  const low =
    i8x16.bitmask(i8x16.eq(v128.load(block), byte)) | (i8x16.bitmask(i8x16.eq(v128.load(block, 16), byte)) << 16);
  const high =
    i8x16.bitmask(i8x16.eq(v128.load(block, 32), byte)) | (i8x16.bitmask(i8x16.eq(v128.load(block, 48), byte)) << 16);
  return u64(u32(low)) | (u64(high) << 32);
}
