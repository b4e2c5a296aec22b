import { POWERS_OF_TEN } from "../../ids/key.js";
import { MINUS, PLUS, POINT, ZERO } from "./characters.js";

/** What `parseNumber` gives for text, and for a number too large to add up exactly. A blank is NaN. */
export const NOT_A_NUMBER = Number.POSITIVE_INFINITY;

const EXACT_POWERS = 22;

/** The float nearest to a decimal number, as `Number` gives it, but from bytes and with a strict grammar. */
export function parseNumber(bytes: Buffer, start: number, end: number, decimalMark: number): number {
  if (start === end) return Number.NaN;
  let at = start;
  const sign = bytes[at] === MINUS ? -1 : 1;
  if (sign < 0 || bytes[at] === PLUS) at++;

  let mantissa = 0;
  let digits = 0;
  let markAt = -1;
  for (; at < end; at++) {
    const digit = bytes[at] ^ ZERO;
    if (digit <= 9) {
      mantissa = mantissa * 10 + digit;
      digits++;
    } else if (bytes[at] === decimalMark && markAt < 0) {
      markAt = at;
    } else {
      break;
    }
  }
  const exponent = (markAt < 0 ? 0 : markAt + 1 - at) + (at < end ? parseExponent(bytes, at, end) : 0);
  if (digits === 0 || Number.isNaN(exponent)) return NOT_A_NUMBER;

  let value: number;
  if (mantissa <= Number.MAX_SAFE_INTEGER && Math.abs(exponent) <= EXACT_POWERS) {
    // Both operands are exact, so the one rounding is the right one.
    value = sign * (exponent < 0 ? mantissa / POWERS_OF_TEN[-exponent] : mantissa * POWERS_OF_TEN[exponent]);
  } else {
    const text = bytes.toString("latin1", start, end);
    value = Number(decimalMark === POINT ? text : text.replace(",", "."));
  }
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? value : NOT_A_NUMBER;
}

function parseExponent(bytes: Buffer, start: number, end: number): number {
  if ((bytes[start] | 0x20) !== 0x65) return Number.NaN;
  let at = start + 1;
  const sign = bytes[at] === MINUS ? -1 : 1;
  if (sign < 0 || bytes[at] === PLUS) at++;
  let exponent = at < end ? 0 : Number.NaN;
  for (; at < end; at++) {
    const digit = bytes[at] ^ ZERO;
    exponent = digit <= 9 ? exponent * 10 + digit : Number.NaN;
  }
  return sign * exponent;
}

/** Whether the point in a number such as 1.234 could just as well separate thousands. */
export function couldBeThousands(text: string): boolean {
  return /^[-+]?[1-9]\d{0,2}\.\d{3}$/.test(text);
}
