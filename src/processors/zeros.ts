import { type IdScheme, levelOfDigits } from "../census/ids.js";
import type { Rows } from "../engine/frames/rows.js";
import { MOST_DIGITS } from "../engine/kernel/codes.js";
import { commonLength, digitCount, digitValue, isLettered, POWERS_OF_TEN, padKey, UNKNOWN } from "../engine/keys.js";
import { ABSENT, KeyIndex } from "./key-index.js";

/** One side of a join: the keys in one column of some rows. */
export interface KeyColumn {
  rows: Rows;
  column: number;
  /** Their `commonLength`, if that is known already. */
  digits?: number;
}

/** Restores lost leading zeros on both sides of a join, where the other side has the longer Census id. */
export class ZeroRestorer {
  private readonly others = new KeyIndex();

  /** Gives the number of rows changed. */
  restore(left: KeyColumn, right: KeyColumn, scheme: IdScheme): number {
    if (scheme === "text") return 0;
    const [leftLength, rightLength] = [left, right].map(
      ({ rows, column, digits }) => digits ?? commonLength(rows.rangeOf(column)),
    );
    if (leftLength > 0 && leftLength === rightLength) return 0;
    return this.padToMatch(left, right, scheme) + this.padToMatch(right, left, scheme);
  }

  private padToMatch(side: KeyColumn, other: KeyColumn, scheme: IdScheme): number {
    const shortest = shortestLength(side);
    if (shortest === MOST_DIGITS || !hasLongerIdWithZero(other, shortest)) return 0;
    const { others } = this;
    others.clear();
    for (let row = 0; row < other.rows.count; row++) others.add(other.rows.get(row, other.column));

    let restored = 0;
    const { cells, count, width } = side.rows;
    for (let at = side.column; at < count * width; at += width) {
      const key = cells[at];
      if (key <= UNKNOWN || others.find(key) !== ABSENT) continue;
      const longest = isLettered(key) ? 14 : MOST_DIGITS;
      for (let length = digitCount(key) + 1; length <= longest; length++) {
        if (levelOfDigits(length, scheme) === undefined || others.find(padKey(key, length)) === ABSENT) continue;
        cells[at] = padKey(key, length);
        restored++;
        break;
      }
    }
    return restored;
  }
}

function shortestLength({ rows: { cells, count, width }, column }: KeyColumn): number {
  let shortest = MOST_DIGITS;
  for (let at = column; at < count * width; at += width) {
    const key = cells[at];
    const mayBeShorter = key < POWERS_OF_TEN[shortest] || isLettered(key);
    if (mayBeShorter && key > UNKNOWN) shortest = Math.min(shortest, digitCount(key));
  }
  return shortest;
}

function hasLongerIdWithZero({ rows: { cells, count, width }, column }: KeyColumn, length: number): boolean {
  for (let at = column; at < count * width; at += width) {
    const digits = digitCount(cells[at]);
    if (digits > length && digitValue(cells[at]) < POWERS_OF_TEN[digits - 1]) return true;
  }
  return false;
}
