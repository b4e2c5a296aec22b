import { atLeast } from "../frames/rows.js";

/**
 * A merge sort that starts from the runs that are in order already. Files are mostly sorted, and there it costs one
 * pass, where the built-in sort of floats takes a third of a shard's time.
 */
export class KeySorter {
  private order: Int32Array = new Int32Array(0);
  private spare: Int32Array = new Int32Array(0);

  /** The positions of the first `count` keys, by rising key. They last until the next call. */
  sort(keys: Float64Array, count: number): Int32Array {
    this.order = atLeast(this.order, count);
    this.spare = atLeast(this.spare, count);
    let starts = findRuns(keys, count, this.order);
    while (starts.length > 2) {
      const merged: number[] = [];
      for (let run = 0; run + 1 < starts.length; run += 2) {
        merge(keys, this.order, this.spare, starts[run], starts[run + 1], starts[run + 2] ?? count);
        merged.push(starts[run]);
      }
      [this.order, this.spare] = [this.spare, this.order];
      starts = [...merged, count];
    }
    return this.order.subarray(0, count);
  }
}

function findRuns(keys: Float64Array, count: number, order: Int32Array): number[] {
  const starts = [0];
  for (let index = 0; index < count; index++) {
    order[index] = index;
    if (index > 0 && keys[index] < keys[index - 1]) starts.push(index);
  }
  return [...starts, count];
}

function merge(keys: Float64Array, from: Int32Array, to: Int32Array, start: number, middle: number, end: number): void {
  let left = start;
  let right = middle;
  for (let at = start; at < end; at++) {
    const takesLeft = right === end || (left < middle && keys[from[left]] <= keys[from[right]]);
    to[at] = takesLeft ? from[left++] : from[right++];
  }
}
