import { CONTROLLED_CODE, MISSING_CODE, PLACEHOLDER_CODE } from "./codes.js";
import { fieldIndex, type Kernel } from "./kernel.js";
import { Gaps } from "./records.js";

const PLACEHOLDERS = fieldIndex(Gaps, "placeholders");
const BLANKS = fieldIndex(Gaps, "blanks");

/** The negative numbers that stand for no figure. The first list that has one decides. */
export interface GapCodes {
  /** The job's own, which count as blanks. */
  missing: number[];
  /** A margin of 0, and a placeholder anywhere else. */
  controlled: number[];
  placeholders: number[];
}

/** Lets a `RowCopy` take rows with missing values, and counts those. */
export class GapCounter {
  /** For this folder alone. */
  readonly record: Int32Array;

  /** `isMargin` has an entry for each of the scanner's numbers. */
  constructor({ missing, controlled, placeholders }: GapCodes, isMargin: boolean[], kernel: Kernel) {
    const all = [...missing, ...controlled, ...placeholders];
    const codes = kernel.floats(all.length);
    codes.set(all);
    const isEstimate = kernel.floats(isMargin.length + 1).fill(0);
    isEstimate.set(isMargin.map((each) => Number(!each)));
    const meanings = kernel.integersOf([
      ...missing.map(() => MISSING_CODE),
      ...controlled.map(() => CONTROLLED_CODE),
      ...placeholders.map(() => PLACEHOLDER_CODE),
    ]);
    this.record = kernel.record(Gaps, {
      codes,
      meanings,
      codeCount: all.length,
      isEstimate,
      placeholders: 0,
      blanks: 0,
    });
  }

  /** Since the last call. `blanks` are the missing values other than margins. */
  takeCounts(): { placeholders: number; blanks: number } {
    const { record } = this;
    const counts = { placeholders: record[PLACEHOLDERS], blanks: record[BLANKS] };
    record[PLACEHOLDERS] = record[BLANKS] = 0;
    return counts;
  }
}
