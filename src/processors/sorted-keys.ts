import type { CellTable } from "../engine/kernel/cells.js";
import { ABSENT } from "./key-index.js";

/** Distinct keys in rising order, each known by its place. */
export class SortedKeys {
  keys: Float64Array = new Float64Array(0);
  size = 0;
  private last = 0;

  /** Takes the keys of a sorted column. `starts`, of the kernel, gets each one's first row, and then the rows' number. */
  take(rows: CellTable, column: number, starts: Int32Array): void {
    if (this.keys.length < starts.length) this.keys = rows.kernel.floats(starts.length);
    this.size = rows.findRuns(column, starts, this.keys);
    this.last = 0;
  }

  /** Quickest for a key close to the one found last: neighbouring ids often differ as much as their places do. */
  find(key: number): number {
    const { keys, last, size } = this;
    const guess = (last + (key - keys[last])) | 0;
    let index = last + 1;
    if (guess >= 0 && guess < size && keys[guess] === key) index = guess;
    else if (index >= size || keys[index] !== key) index = this.search(key);
    if (index !== ABSENT) this.last = index;
    return index;
  }

  /** Widens a range around the last place until it holds the key, then halves it. */
  private search(key: number): number {
    const { keys, last, size } = this;
    let low = last;
    let high = last + 1;
    for (let step = 64; low > 0 && keys[low] > key; step *= 8) low = Math.max(0, low - step);
    for (let step = 64; high < size && keys[high] <= key; step *= 8) high = Math.min(size, high + step);
    for (let length = high - low; length > 1; length -= length >> 1)
      low += Number(keys[low + (length >> 1)] <= key) * (length >> 1);
    return size > 0 && keys[low] === key ? low : ABSENT;
  }
}
