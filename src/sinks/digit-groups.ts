/** Writes the small numbers that fill most tables four digits at a time. Each may write up to 3 bytes past its end. */
import { POINT, ZERO } from "../engine/kernel/characters.js";

export const GROUP_DIGITS = 4;
const GROUP = 10 ** GROUP_DIGITS;
export const MOST_SMALL = GROUP * GROUP - 1;

/** For each number of one group: its four digits with the first in the lowest byte, and its leading zeros. */
const DIGITS = new Int32Array(GROUP);
const LEADING_ZEROS = new Uint8Array(GROUP).fill(1, 0, 1000).fill(2, 0, 100).fill(3, 0, 10);
const SCALES = Int32Array.of(1, 10, 100, 1000, GROUP);

DIGITS[0] = ZERO * 0x01010101;
for (let value = 1; value < GROUP; value++)
  DIGITS[value] = (DIGITS[(value / 10) | 0] >>> 8) | ((ZERO + (value % 10)) << 24);

/** Writes a whole number up to MOST_SMALL, and gives the end. */
export function writeSmallWhole(view: DataView, at: number, value: number): number {
  if (value < GROUP) return writeLastDigits(view, at, value, LEADING_ZEROS[value]);
  const head = (value / GROUP) | 0;
  return writeLastDigits(view, writeLastDigits(view, at, head, LEADING_ZEROS[head]), value - head * GROUP, 0);
}

/** Writes a number that was multiplied up to a whole one, with 1 to GROUP_DIGITS decimals. */
export function writeSmallDecimal(view: DataView, at: number, scaled: number, decimals: number): number {
  const whole = (scaled / SCALES[decimals]) | 0;
  const point = writeSmallWhole(view, at, whole);
  view.setUint8(point, POINT);
  return writeLastDigits(view, point + 1, scaled - whole * SCALES[decimals], GROUP_DIGITS - decimals);
}

function writeLastDigits(view: DataView, at: number, group: number, skipped: number): number {
  view.setInt32(at, DIGITS[group] >> (8 * skipped), true);
  return at + GROUP_DIGITS - skipped;
}
