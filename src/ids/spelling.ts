import { type IdScheme, levelOfDigits } from "./census.js";
import { digitCount, digitKey, letteredKey, MOST_DIGITS, POWERS_OF_TEN, type Texts } from "./key.js";

/** What `packId` gives for an id that has to stay text. */
export const NOT_PACKED = -1;

const ZERO = 0x30;
const LETTER_A = 0x41;
const LETTER_F = 0x46;
const LETTER_G = 0x47;
const LETTER_S = 0x53;
const LETTER_U = 0x55;
const LETTER_Z = 0x5a;
const COUNTY_DIGITS = 5;

/** The key of an id in any Census spelling, or of any other short run of digits. */
export function packId(view: DataView, start: number, end: number, scheme: IdScheme): number {
  if (scheme === "text") return packDigits(view, start, end);
  const first = view.getUint8(start);
  if (first === LETTER_G) return packGisjoin(view, start + 1, end, scheme);
  if (first === LETTER_F) return ifCensus(packGeoid(view, start + 1, end, scheme), scheme);
  const key = packGeoid(view, start, end, scheme);
  if (key !== NOT_PACKED) return key;
  const prefix = prefixLength(view, start, end);
  return prefix === 0 ? NOT_PACKED : packGeoid(view, start + prefix, end, scheme);
}

/** The length of a summary-level prefix such as `1000000US` or `15000US`; 0 without one. */
export function prefixLength(view: DataView, start: number, end: number): number {
  const length = endsPrefix(view, start + 7, end) ? 9 : endsPrefix(view, start + 5, end) ? 7 : 0;
  return length > 0 && readDigits(view, start, start + 3) >= 0 ? length : 0;
}

function endsPrefix(view: DataView, at: number, end: number): boolean {
  return at + 2 <= end && view.getUint8(at) === LETTER_U && view.getUint8(at + 1) === LETTER_S;
}

function ifCensus(key: number, scheme: IdScheme): number {
  return levelOfDigits(digitCount(key), scheme) === undefined ? NOT_PACKED : key;
}

function packDigits(view: DataView, start: number, end: number): number {
  const length = end - start;
  if (length < 1 || length > MOST_DIGITS) return NOT_PACKED;
  const value = readDigits(view, start, end);
  return value < 0 ? NOT_PACKED : digitKey(value, length);
}

function packGeoid(view: DataView, start: number, end: number, scheme: IdScheme): number {
  if (scheme === "modern" || end <= start) return packDigits(view, start, end);
  const letter = finalLetter(view, end);
  const length = end - start - (letter < 0 ? 0 : 1);
  if (length < 1 || length > MOST_DIGITS) return NOT_PACKED;
  const value = readDigits(view, start, start + length);
  return value < 0 ? NOT_PACKED : pack1990(value, length, letter, scheme);
}

/** After its G, a GISJOIN is a GEOID with a 0 after the state and another after the county. */
function packGisjoin(view: DataView, start: number, end: number, scheme: IdScheme): number {
  if (end - start < 3 || view.getUint8(start + 2) !== ZERO) return NOT_PACKED;
  const state = readDigits(view, start, start + 2);
  if (state < 0) return NOT_PACKED;
  if (end - start === 3) return digitKey(state, 2);

  const letter = scheme === "modern" ? -1 : finalLetter(view, end);
  const restLength = end - start - 7 - (letter < 0 ? 0 : 1);
  const length = COUNTY_DIGITS + restLength;
  if (restLength < 0 || length > MOST_DIGITS || view.getUint8(start + 6) !== ZERO) return NOT_PACKED;
  const county = readDigits(view, start + 3, start + 7);
  const rest = readDigits(view, start + 7, start + 7 + restLength);
  if (county < 0 || rest < 0) return NOT_PACKED;

  const value = (state * 1000 + county / 10) * POWERS_OF_TEN[restLength] + rest;
  if (scheme === "modern") return levelOfDigits(length, scheme) === undefined ? NOT_PACKED : digitKey(value, length);
  if (length === 10 && letter < 0) return digitKey(widenTract(value, 1), 12);
  return ifCensus(pack1990(value, length, letter, scheme), scheme);
}

function pack1990(value: number, length: number, letter: number, scheme: IdScheme): number {
  if (letter >= 0) {
    if (length === 12) return letteredKey(widenTract(value, 3), 14, letter);
    return length === 13 || length === 14 ? letteredKey(value, length, letter) : NOT_PACKED;
  }
  if (length === 9) return digitKey(widenTract(value, 0), 11);
  const isShortBlock = length === 12 && (scheme === "1990" || (scheme === "1990-either" && value % 1000 >= 100));
  return isShortBlock ? digitKey(widenTract(value, 3), 14) : digitKey(value, length);
}

/** Gives a 4-digit tract its suffix 00. `tail` digits follow the tract. */
function widenTract(value: number, tail: number): number {
  const rest = value % POWERS_OF_TEN[tail];
  return (value - rest) * 100 + rest;
}

function finalLetter(view: DataView, end: number): number {
  const byte = view.getUint8(end - 1);
  return byte >= LETTER_A && byte <= LETTER_Z ? byte - LETTER_A : -1;
}

/** The value of four digits read as one little-endian integer, or -1 if one of them is no digit. */
export function fourDigits(bytes: number): number {
  const digits = bytes ^ 0x30303030;
  if (((digits | (digits + 0x06060606)) & 0xf0f0f0f0) !== 0) return -1;
  const pairs = (Math.imul(digits, 10) + (digits >> 8)) & 0x00ff00ff;
  return (pairs & 0xff) * 100 + (pairs >> 16);
}

/** The value of up to 15 digits, or -1 if there is anything else. */
function readDigits(view: DataView, start: number, end: number): number {
  let value = 0;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const four = fourDigits(view.getInt32(at, true));
    if (four < 0) return -1;
    value = value * 1e4 + four;
  }
  for (; at < end; at++) {
    const digit = view.getUint8(at) ^ ZERO;
    if (digit > 9) return -1;
    value = value * 10 + digit;
  }
  return value;
}

/** The key of an id that a user typed. */
export function keyOfText(text: string, scheme: IdScheme, texts: Texts): number {
  const bytes = Buffer.from(text.normalize().trim());
  const key =
    bytes.length === 0 ? NOT_PACKED : packId(new DataView(bytes.buffer, bytes.byteOffset), 0, bytes.length, scheme);
  return key === NOT_PACKED ? texts.keyOf(bytes.toString()) : key;
}
