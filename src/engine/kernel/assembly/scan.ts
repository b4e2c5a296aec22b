import { RETURN, SPACE, TAB } from "../characters";
import { MOST_DIGITS, NOT_A_NUMBER, NOT_PACKED, WORD_BYTES } from "../codes";
import { Scan } from "../records";
import { byteAt, readDigits, wholePower } from "./digits";
import { parseNumber, parsePlainNumber } from "./numbers";

export function isPadding(byte: i32): bool {
  return byte <= SPACE && (byte === SPACE || byte === RETURN || byte === TAB);
}

function trimmedStart(from: usize, end: usize): usize {
  let start = from;
  while (start < end && isPadding(byteAt(start))) start++;
  return start;
}

function trimmedEnd(start: usize, to: usize): usize {
  let end = to;
  while (start < end && isPadding(byteAt(end - 1))) end--;
  return end;
}

/** Takes a text that is 1 to 15 digits, as most ids are. */
export function keepDigits(scan: Scan, slot: usize, start: usize, end: usize): bool {
  const length = i32(end - start);
  if (u32(length - 1) >= u32(MOST_DIGITS)) return false;
  const value = readDigits(start, length);
  if (value < 0) return false;
  keepSpan(scan, slot, start, end, f64(i64(wholePower(length)) + value));
  return true;
}

export function keepText(scan: Scan, slot: usize, from: usize, to: usize): void {
  const start = trimmedStart(from, to);
  const end = trimmedEnd(start, to);
  if (!keepDigits(scan, slot, start, end)) keepSpan(scan, slot, start, end, NOT_PACKED);
}

export function keepSpan(scan: Scan, slot: usize, start: usize, end: usize, digitKey: f64): void {
  const text = scan.text;
  store<i32>(scan.textStarts + (slot << 2), start - text);
  store<i32>(scan.textEnds + (slot << 2), end - text);
  store<f64>(scan.digitKeys + (slot << 3), digitKey);
}

export function keepPlainNumber(scan: Scan, slot: usize, start: usize, end: usize): bool {
  const value = parsePlainNumber(start, end, scan.decimalMark);
  store<f64>(scan.numbers + (slot << 3), value);
  return value >= 0;
}

/** Gives false if `parseNumber` refuses the field. */
export function keepNumber(scan: Scan, slot: usize, from: usize, to: usize): bool {
  const start = trimmedStart(from, to);
  const end = trimmedEnd(start, to);
  if (keepPlainNumber(scan, slot, start, end)) return true;
  let value = parseNumber(start, end, scan.decimalMark);
  if (value === NOT_A_NUMBER) value = valueOfWord(scan, start, end - start);
  store<f64>(scan.numbers + (slot << 3), value);
  if (value !== NOT_A_NUMBER) return true;
  store<i32>(scan.numberStarts + (slot << 2), start - scan.text);
  store<i32>(scan.numberEnds + (slot << 2), end - scan.text);
  return false;
}

function valueOfWord(scan: Scan, start: usize, length: usize): f64 {
  if (length > usize(WORD_BYTES)) return NOT_A_NUMBER;
  const word = (load<u64>(start) & ((u64(1) << (u64(length) << 3)) - 1)) | (u64(length) << 56);
  for (let at = scan.words, end = at + (scan.wordCount << 4); at < end; at += 16)
    if (load<u64>(at) === word) return load<f64>(at, 8);
  return NOT_A_NUMBER;
}

/** Where the next row starts; negated if this one has a field that `parseNumber` refuses. */
export function rowResult(scan: Scan, lineFeed: usize, isPlain: bool): i32 {
  const next = i32(lineFeed + 1 - scan.text);
  return isPlain ? next : -next;
}
