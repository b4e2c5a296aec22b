/** Settles the missing values of a scanned row, where that takes no warning. */
import { CONTROLLED_CODE, MISSING_CODE } from "../codes";
import { Gaps, Scan } from "../records";

/** Reads codes as blanks, and counts. Gives false, with nothing counted, if a negative number is no code. */
export function settleGaps(scan: Scan, gaps: Gaps): bool {
  const numbers = scan.numbers;
  const count = scan.numberCount;
  if (hasNegative(numbers, count) && !replaceCodes(numbers, count, gaps)) return false;
  let blanks = i64x2.splat(0);
  for (let at: usize = 0; at < count << 3; at += 16) {
    const pair = v128.load(numbers + at);
    blanks = i64x2.sub(
      blanks,
      v128.and(f64x2.ne(pair, pair), f64x2.gt(v128.load(gaps.isEstimate + at), f64x2.splat(0))),
    );
  }
  gaps.blanks += i32(i64x2.extract_lane(blanks, 0) + i64x2.extract_lane(blanks, 1));
  return true;
}

function hasNegative(numbers: usize, count: usize): bool {
  const zeros = f64x2.splat(0);
  let negative = f64x2.lt(v128.load64_splat(numbers + (count << 3) - 8), zeros);
  for (let at = numbers, end = numbers + ((count >> 1) << 4); at < end; at += 16)
    negative = v128.or(negative, f64x2.lt(v128.load(at), zeros));
  return v128.any_true(negative);
}

function replaceCodes(numbers: usize, count: usize, gaps: Gaps): bool {
  let placeholders = 0;
  for (let at: usize = 0; at < count << 3; at += 8) {
    const value = load<f64>(numbers + at);
    if (!(value < 0)) continue;
    let code: usize = 0;
    while (code < gaps.codeCount && load<f64>(gaps.codes + (code << 3)) !== value) code++;
    if (code === gaps.codeCount) return false;
    const meaning = load<i32>(gaps.meanings + (code << 2));
    const isExact = meaning === CONTROLLED_CODE && load<f64>(gaps.isEstimate + at) === 0;
    store<f64>(numbers + at, isExact ? 0 : f64.NaN);
    placeholders += i32(!isExact && meaning !== MISSING_CODE);
  }
  gaps.placeholders += placeholders;
  return true;
}
