/** What a column's values show. */
import { isPlaceholder, placeholderOf, readWritten, withoutRevisionMark } from "../../readers/text/notation.js";

/** What other agencies and programs write for a missing value. */
const MISSING_MARK = /^(x|F|S|D|\((D|S|NA|N)\)|n\/a|#N\/A|na|nan|null|none|\.{2,3}|-{2,}|\*|suppressed|np)$/i;

/** Most values are such, and need no closer look. */
const PLAIN_COUNT = /^(0|[1-9]\d*)$/;

export interface Values {
  numbers: number[];
  /** The texts that are neither numbers nor marks for a missing one. */
  others: string[];
  /** Marks for a missing value that a job must declare. */
  missingMarks: string[];
  hasLeadingZeros: boolean;
}

/** Such as -999. */
export function isMissingCode(value: number): boolean {
  return value <= -999 && /^-9+$/.test(String(value));
}

export function readValues(texts: string[]): Values {
  const values: Values = { numbers: [], others: [], missingMarks: [], hasLeadingZeros: false };
  for (const text of texts) {
    if (PLAIN_COUNT.test(text)) {
      values.numbers.push(Number(text));
      continue;
    }
    if (text === "NA" || placeholderOf(text) !== undefined) continue;
    const number = /^\d+$/.test(text)
      ? Number(text)
      : ([".", ","] as const)
          .map((mark) => readWritten(withoutRevisionMark(text), mark))
          .find((read) => typeof read === "number");
    if (number === undefined) (MISSING_MARK.test(text) ? values.missingMarks : values.others).push(text);
    else if (!isPlaceholder(number)) values.numbers.push(number);
    values.hasLeadingZeros ||= /^\+?0\d+$/.test(text);
  }
  // Among other negative numbers, -999 is one of them.
  const negative = values.numbers.filter((number) => number < 0);
  if (negative.length === 0 || !negative.every(isMissingCode)) return values;
  const numbers = values.numbers.filter((number) => number >= 0);
  return { ...values, numbers, missingMarks: [...values.missingMarks, ...negative.map(String)] };
}

export function hasFractions({ numbers }: Values): boolean {
  return !numbers.every(Number.isInteger);
}

export function largest({ numbers }: Values): number {
  return numbers.reduce((most, number) => Math.max(most, Math.abs(number)), 0);
}

/** The median of the values other than 0. */
export function typical({ numbers }: Values): number {
  const sorted = new Float64Array(numbers.filter((number) => number !== 0)).sort();
  return sorted[sorted.length >> 1] ?? 0;
}

export function areDates({ numbers }: Values): boolean {
  return numbers.length > 0 && numbers.every((number) => /^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d$/.test(String(number)));
}

/** Such as the median year in which homes were built. */
export function areYears({ numbers }: Values): boolean {
  const years = numbers.filter((number) => number !== 0);
  return years.length >= 8 && years.every((year) => year >= 1930 && year <= 2030) && new Set(years).size > 1;
}

/** Whether eight in ten of them are within a factor of 2.5. */
export function varyLittle({ numbers }: Values): boolean {
  const sorted = numbers.toSorted((left, right) => left - right);
  const [low, high] = [0.1, 0.9].map((share) => sorted[Math.floor(share * sorted.length)]);
  return high < 2.5 * low;
}
