/** Writes rows of rounded figures as CSV, as `writeCell` of sinks/csv.ts does. */
import { COMMA, LINE_FEED, MINUS, POINT, ZERO } from "../characters";
import { SMALL_NUMBERS } from "../codes";
import { Printing } from "../records";
import { power, wholePower } from "./digits";

const EIGHT_DIGITS: u64 = 100000000;
const SAFE_SCALED = 1e14;

/** Prints the rows from `first` on, and gives the row at which it stopped: the last, or one with a very large figure. */
export function printRows(printing: Printing, first: usize): usize {
  const columns = printing.columns;
  const decimals = printing.decimals;
  const scale = power(decimals);
  const isEstimate = printing.isEstimate;
  const smallWholes = printing.smallWholes;
  const smallFractions = printing.smallFractions;
  const small = scale > SMALL_NUMBERS ? 0 : reinterpret<u64>(f64(SMALL_NUMBERS));
  const fractionBytes = decimals + i32(decimals > 0);
  let at = printing.text;
  let row = first;
  for (let cell = printing.cells + ((first * columns) << 3); row < printing.rows; row++) {
    printing.length = at - printing.text;
    const label = load<usize>(printing.labelEnds + (row << 2));
    const length = load<usize>(printing.labelEnds + (row << 2), 4) - label;
    for (let done: usize = 0; done < length; done += 16)
      v128.store(at + done, v128.load(printing.labels + label + done));
    at += length;
    for (let kind = isEstimate, end = kind + (columns << 2); kind < end; kind += 4, cell += 8) {
      const value = load<f64>(cell);
      store<u8>(at++, COMMA);
      const whole = floor(value);
      // No negative number, and no NaN, passes.
      if (reinterpret<u64>(value) < small && (load<i32>(kind) !== 0 || whole === value)) {
        const digits = load<u32>(smallWholes + (usize(wholeOf(whole)) << 2));
        store<u32>(at, digits);
        at += digits >> 24;
        if (load<i32>(kind) === 0) continue;
        store<u32>(at, load<u32>(smallFractions + (usize(wholeOf((value - whole) * scale)) << 2)));
        at += fractionBytes;
      } else if (!isNaN(value)) {
        if (abs(value) * scale + 0.5 >= SAFE_SCALED) return row;
        at = printFigure(at, value, load<i32>(kind) === 0 && whole === value ? 0 : decimals);
      }
    }
    store<u8>(at++, LINE_FEED);
  }
  printing.length = at - printing.text;
  return row;
}

function printFigure(at: usize, value: f64, decimals: i32): usize {
  store<u8>(at, MINUS);
  return printDecimal(at + usize(value < 0), wholeOf(floor(abs(value) * power(decimals) + 0.5)), decimals);
}

/** The nearest whole number, from 0 to 2^52. It is faster than a cast. */
function wholeOf(value: f64): u64 {
  return reinterpret<u64>(value + 4503599627370496.0) & ((u64(1) << 52) - 1);
}

/** The eight digits of a number, with the first in the lowest byte. It splits them into fours, pairs and ones. */
function digitsOf(value: u64): u64 {
  const high = (value * 109951163) >> 40;
  const fours = high | ((value - high * 10000) << 32);
  const hundreds = ((fours * 10486) >> 20) & ((u64(0x7f) << 32) | 0x7f);
  const pairs = hundreds | ((fours - hundreds * 100) << 16);
  const tens = ((pairs * 103) >> 10) & ((u64(0x000f000f) << 32) | 0x000f000f);
  return tens | ((pairs - tens * 10) << 8);
}

function asText(digits: u64): u64 {
  return digits | (u64(ZERO) * ((u64(0x01010101) << 32) | 0x01010101));
}

/** Writes at least `fewest` digits of 1 to 8, and up to 7 bytes past the end that it gives. */
function printDigits(at: usize, value: u64, fewest: i32): usize {
  const digits = digitsOf(value);
  const skipped = ctz(digits | (u64(1) << u64(64 - 8 * fewest))) & ~7;
  store<u64>(at, asText(digits) >> skipped);
  return at + 8 - usize(skipped >> 3);
}

function printWhole(at: usize, value: u64): usize {
  if (value < EIGHT_DIGITS) return printDigits(at, value, 1);
  return printDigits(printDigits(at, value / EIGHT_DIGITS, 1), value % EIGHT_DIGITS, 8);
}

function printDecimal(at: usize, scaled: u64, decimals: i32): usize {
  if (decimals === 0) return printWhole(at, scaled);
  if (scaled < EIGHT_DIGITS && decimals < 8) {
    const point = printDigits(at, scaled, decimals + 1) - decimals;
    store<u64>(point, ((asText(digitsOf(scaled)) >> u64(56 - 8 * decimals)) & ~0xff) | POINT);
    return point + 1 + decimals;
  }
  let end = printWhole(at, scaled / wholePower(decimals));
  store<u8>(end++, POINT);
  const fraction = scaled % wholePower(decimals);
  if (decimals > 8) end = printDigits(end, fraction / EIGHT_DIGITS, decimals - 8);
  return printDigits(end, fraction % EIGHT_DIGITS, min(decimals, 8));
}
