/**
 * A key is an id packed into one float, so that rows are plain numbers.
 *
 *   below 0        text: an index into a `Texts`
 *   0, 1           BLANK, UNKNOWN
 *   10 to 2e15     up to 15 digits behind a leading 1, which keeps their zeros
 *   3e15 to 5.6e15 a 1990 block of 14 digits and a letter
 *   from 6e15      the same with 13 digits, as when its leading zero is lost
 */

import { LETTERED, LETTERS, MOST_DIGITS, SHORT_LETTERED, UNKNOWN } from "./kernel/codes.js";
import type { Texts } from "./kernel/texts.js";

export { BLANK, UNKNOWN } from "./kernel/codes.js";
export const PAST_ALL_KEYS = 9e15;
export const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

export function digitKey(value: number, length: number): number {
  return POWERS_OF_TEN[length] + value;
}

export function isLettered(key: number): boolean {
  return key >= LETTERED;
}

/** How many digits a packed id has; 0 for text and blanks. */
export function digitCount(key: number): number {
  if (key >= LETTERED) return key < SHORT_LETTERED ? 14 : 13;
  let length = MOST_DIGITS;
  while (length > 0 && key < POWERS_OF_TEN[length]) length--;
  return length;
}

/** The length of all the keys in a range, if they are plain digits of one length; otherwise 0. */
export function commonLength([least, greatest]: Float64Array): number {
  return greatest < LETTERED && digitCount(least) === digitCount(greatest) ? digitCount(least) : 0;
}

/** The number that a packed id's digits spell. */
export function digitValue(key: number): number {
  if (key < LETTERED) return key - POWERS_OF_TEN[digitCount(key)];
  return Math.floor(letteredPart(key) / LETTERS);
}

/** The same id with zeros in front, up to `length` digits. */
export function padKey(key: number, length: number): number {
  return key < LETTERED ? digitKey(digitValue(key), length) : LETTERED + letteredPart(key);
}

export function keyText(key: number, texts: Texts): string {
  if (key < 0) return texts.textOf(key);
  if (key <= UNKNOWN) return "";
  if (key < LETTERED) return digitText(key);
  const digits = String(digitKey(digitValue(key), digitCount(key))).slice(1);
  return digits + String.fromCharCode(65 + (letteredPart(key) % LETTERS));
}

/** In two parts, since V8 writes a number of up to 31 bits several times as fast. */
function digitText(key: number): string {
  if (key < 1e9) return String(key | 0).slice(1);
  const head = Math.floor(key / 1e8);
  return String(head | 0).slice(1) + String((key - head * 1e8 + 1e8) | 0).slice(1);
}

function letteredPart(key: number): number {
  return key - (key < SHORT_LETTERED ? LETTERED : SHORT_LETTERED);
}
