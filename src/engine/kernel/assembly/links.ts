/** Orders a shard's crosswalk rows, and rolls them up. Whether a row starts a link cannot be predicted, so no branch asks. */
import {
  AREA,
  BLANK,
  FIELDS,
  FROM,
  LETTERED,
  LETTERS,
  LINE,
  LONGEST_INSERTION,
  MOST_DIGITS,
  SHORT_LETTERED,
  TO,
  UNKNOWN,
} from "../codes";
import { Rolling } from "../records";
import { power } from "./digits";

function cellOf(row: usize, column: usize): f64 {
  return load<f64>(row + (column << 3));
}

function bitsOf(row: usize, column: usize): u64 {
  return load<u64>(row + (column << 3));
}

/** An insertion sort within each source's rows. Gives false if it gave up on one. */
export function orderLinks(cells: usize, rows: usize, width: usize, sharesEnd: usize, offsets: usize): bool {
  let isDone = true;
  store<usize>(offsets, 0);
  for (let row: usize = 1; row < rows; row++) {
    const link = cells + ((row * width) << 3);
    let at = offsets + (row << 2);
    const before = cells + (load<usize>(at - 4) << 3);
    if (i32(bitsOf(before, FROM) === bitsOf(link, FROM)) & i32(cellOf(before, TO) >= cellOf(link, TO))) {
      const stop = offsets + ((row - min(row, usize(LONGEST_INSERTION))) << 2);
      for (; at > stop && follows(cells + (load<usize>(at - 4) << 3), link, sharesEnd); at -= 4)
        store<usize>(at, load<usize>(at - 4));
      if (at === stop && at > offsets) isDone = false;
    }
    store<usize>(at, row * width);
  }
  return isDone;
}

function follows(left: usize, right: usize, sharesEnd: usize): bool {
  let column = usize(TO);
  while (column < sharesEnd - 1 && cellOf(left, column) === cellOf(right, column)) column++;
  return cellOf(left, FROM) === cellOf(right, FROM) && cellOf(left, column) > cellOf(right, column);
}

/** Gives the number of links. It writes one more than that. */
export function rollUp(rolling: Rolling): usize {
  const units = rolling.rowWidth << 3;
  const stride = rolling.linkWidth << 3;
  const keys = rolling.keys;
  const keyCount = rolling.keyCount;
  let next = rolling.links;
  let last = next;
  let found: usize = 0;
  // The targets from `low` up to `high` are in one unit, for which `low` stands.
  let low = rolling.unitSpans === 0 ? f64.NEGATIVE_INFINITY : 0.0;
  let high = rolling.unitSpans === 0 ? f64.POSITIVE_INFINITY : 0.0;
  for (let offset = rolling.offsets, end = offset + (rolling.count << 2); offset < end; offset += 4) {
    const row = rolling.rows + (load<usize>(offset) << 3);
    const to = cellOf(row, TO);
    let differences = bitsOf(row, FROM) ^ bitsOf(last, FROM);
    if (to < low || to >= high) {
      const span = spanOf(rolling.unitSpans, to);
      const first = span === 0 ? to : floor(withoutLetter(to) / span) * span;
      differences |= u64(first !== low);
      low = first;
      high = first + max(span, 1.0);
    }
    // A link that is only offered has a fraction for its line, and stays apart from those that may take its place.
    if (i32(cellOf(row, LINE) < 1) | i32(cellOf(last, LINE) < 1))
      differences |= u64(rankOf(cellOf(row, LINE)) !== rankOf(cellOf(last, LINE)));
    // Links with an unknown unit stay apart, so that an error can name the very row.
    differences |= u64(next === last) | u64(load<f64>(last + units) === UNKNOWN);

    // Neighbouring ids often differ as much as their places do.
    const guess = found + usize(i32(reinterpret<i64>(to - load<f64>(keys + (found << 3)) + 6755399441055744.0)));
    found = guess < keyCount && load<f64>(keys + (guess << 3)) === to ? guess : search(keys, keyCount, found, to);
    const isListed = keyCount > 0 && load<f64>(keys + (found << 3)) === to && to !== BLANK;
    const fields = rolling.header + ((load<usize>(rolling.keyRows + (found << 2)) * rolling.headerWidth + FIELDS) << 3);
    for (let at: usize = 0; at < units; at += 16) v128.store(next + at, v128.load(row + at));
    for (let at = units; at < stride; at += 8) {
      const field = isListed ? load<u64>(fields + at - units) : reinterpret<u64>(f64(to === BLANK ? BLANK : UNKNOWN));
      differences |= field ^ load<u64>(last + at);
      store<u64>(next + at, field);
    }

    const ifMerged = u64(differences !== 0) - 1;
    for (let at = usize(AREA) << 3; at < units; at += 8)
      store<f64>(last + at, load<f64>(last + at) + reinterpret<f64>(load<u64>(row + at) & ifMerged));
    last += (next - last) & ~usize(ifMerged);
    next = last + stride;
  }
  return (next - rolling.links) / stride;
}

function rankOf(line: f64): f64 {
  return line < 1 ? line : 0;
}

function spanOf(spans: usize, key: f64): f64 {
  let length = key < LETTERED ? MOST_DIGITS : key < SHORT_LETTERED ? 14 : 13;
  while (length > 0 && key < power(length)) length--;
  return load<f64>(spans + (usize(length) << 3));
}

function withoutLetter(key: f64): f64 {
  if (key < LETTERED) return key;
  const isShort = key >= SHORT_LETTERED;
  return power(isShort ? 13 : 14) + floor((key - (isShort ? SHORT_LETTERED : LETTERED)) / LETTERS);
}

/** The place of the last key that is not greater, or 0. It widens a range around `near`, and then halves it. */
function search(keys: usize, count: usize, near: usize, key: f64): usize {
  let low = near;
  let high = near + 1;
  for (let step: usize = 64; low > 0 && load<f64>(keys + (low << 3)) > key; step <<= 3) low -= min(low, step);
  for (let step: usize = 64; high < count && load<f64>(keys + (high << 3)) <= key; step <<= 3)
    high = min(count, high + step);
  for (let length = high - low; length > 1; length -= length >> 1)
    low += usize(load<f64>(keys + ((low + (length >> 1)) << 3)) <= key) * (length >> 1);
  return low;
}
