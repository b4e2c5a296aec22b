/** Passes over one column of keys. `keys` is the address of row 0's. */

/** Stores the least key and the greatest. */
export function findRange(keys: usize, rows: usize, width: usize, range: usize): void {
  let least = f64x2.splat(f64.POSITIVE_INFINITY);
  let greatest = f64x2.neg(least);
  for (let at = keys, end = keys + ((rows * width) << 3); at < end; at += width << 3) {
    const key = v128.load64_splat(at);
    least = f64x2.pmin(least, key);
    greatest = f64x2.pmax(greatest, key);
  }
  v128.store(range, f64x2.shuffle(least, greatest, 0, 2));
}

/** Stores the key and the first row of each run of equal keys, then `rows`, and gives the number of runs. It has no branch. */
export function findRuns(keys: usize, rows: usize, width: usize, starts: usize, distinct: usize): usize {
  let runs: usize = 0;
  let previous = ~load<u64>(keys);
  for (let row: usize = 0, at = keys; row < rows; row++, at += width << 3) {
    const key = load<u64>(at);
    store<usize>(starts + (runs << 2), row);
    store<u64>(distinct + (runs << 3), key);
    runs += usize(key !== previous);
    previous = key;
  }
  store<usize>(starts + (runs << 2), rows);
  return runs;
}
