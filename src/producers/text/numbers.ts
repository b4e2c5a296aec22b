import { POWERS_OF_TEN } from "../../ids/key.js";
import { MINUS, PLUS, POINT, ZERO } from "./characters.js";

/** What `parseNumber` gives for text, and for a number too large to add up exactly. A blank is NaN. */
export const NOT_A_NUMBER = Number.POSITIVE_INFINITY;

const EXACT_POWERS = 22;
const EXACT_MANTISSA = 9e14;
const MOST_TAIL_DIGITS = 4;
const SPLITTER = 2 ** 27 + 1;

/** The float nearest to a decimal number, as `Number` gives it, but from bytes and with a strict grammar. */
export function parseNumber(bytes: Buffer, start: number, end: number, decimalMark: number): number {
  if (start === end) return Number.NaN;
  let at = start;
  const sign = bytes[at] === MINUS ? -1 : 1;
  if (sign < 0 || bytes[at] === PLUS) at++;

  let mantissa = 0;
  let digits = 0;
  /** Digits past the fifteenth or so, which would make the mantissa inexact. */
  let tail = 0;
  let tailDigits = 0;
  let markAt = -1;
  for (; at < end; at++) {
    const digit = bytes[at] ^ ZERO;
    if (digit <= 9) {
      if (mantissa < EXACT_MANTISSA) {
        mantissa = mantissa * 10 + digit;
      } else {
        tail = tail * 10 + digit;
        tailDigits++;
      }
      digits++;
    } else if (bytes[at] === decimalMark && markAt < 0) {
      markAt = at;
    } else {
      break;
    }
  }
  const exponent = (markAt < 0 ? 0 : markAt + 1 - at) + (at < end ? parseExponent(bytes, at, end) : 0);
  if (digits === 0 || Number.isNaN(exponent)) return NOT_A_NUMBER;

  let value = Number.NaN;
  if (tailDigits === 0 && Math.abs(exponent) <= EXACT_POWERS) {
    // Both operands are exact, so the one rounding is the right one.
    value = sign * (exponent < 0 ? mantissa / POWERS_OF_TEN[-exponent] : mantissa * POWERS_OF_TEN[exponent]);
  } else if (tailDigits <= MOST_TAIL_DIGITS && exponent <= 0 && exponent >= -EXACT_POWERS) {
    value = sign * divideLong(mantissa, POWERS_OF_TEN[tailDigits], tail, POWERS_OF_TEN[-exponent]);
  }
  if (Number.isNaN(value)) {
    const text = bytes.toString("latin1", start, end);
    value = Number(decimalMark === POINT ? text : text.replace(",", "."));
  }
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? value : NOT_A_NUMBER;
}

/**
 * (head × shift + tail) / divisor, correctly rounded, or NaN when it is too near a tie to tell. Published weights
 * have 17 digits, and `Number` on each would be most of the time spent on a crosswalk.
 */
function divideLong(head: number, shift: number, tail: number, divisor: number): number {
  const high = head * shift;
  const quotient = high / divisor;
  const back = quotient * divisor;
  const remainder = high - back - productError(quotient, divisor, back) + (productError(head, shift, high) + tail);
  const correction = remainder / divisor;
  const doubt = quotient * 1e-24;
  return quotient + (correction - doubt) === quotient + (correction + doubt) ? quotient + correction : Number.NaN;
}

/** What rounding took from `product`, exactly, by Dekker's splitting of each factor in two halves. */
function productError(left: number, right: number, product: number): number {
  const leftHigh = left * SPLITTER - (left * SPLITTER - left);
  const rightHigh = right * SPLITTER - (right * SPLITTER - right);
  const leftLow = left - leftHigh;
  const rightLow = right - rightHigh;
  return leftHigh * rightHigh - product + leftHigh * rightLow + leftLow * rightHigh + leftLow * rightLow;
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
