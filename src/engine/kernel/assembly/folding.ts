/** Shortens bytes without changing their CRC. ../crc.ts explains it. */
import { FOLD_WORD } from "../codes";

/**
 * Adds to each word from `start` on the four or five that stand `distances` before it. From `tail` to `end` the sums
 * move past `end`, and are added to no others. There must be zeros before `start`.
 */
export function foldWords(start: usize, tail: usize, end: usize, distances: usize): void {
  const a = load<usize>(distances);
  const b = load<usize>(distances, 4);
  const c = load<usize>(distances, 8);
  const d = load<usize>(distances, 12);
  const e = load<usize>(distances, 16);
  let at = start;
  for (; at + 4 * FOLD_WORD <= tail; at += 4 * FOLD_WORD) {
    addFour(at, at - a, at - b, at - c, at - d);
    if (e) addOne(at, at - e);
  }
  for (; at < end; at += FOLD_WORD) {
    let sum = v128.xor(v128.xor(v128.load(at - a), v128.load(at - b)), v128.xor(v128.load(at - c), v128.load(at - d)));
    if (e) sum = v128.xor(sum, v128.load(at - e));
    v128.store(at < tail ? at : at + end - tail, v128.xor(sum, v128.load(at)));
    if (at >= tail) v128.store(at, i8x16.splat(0));
  }
}

function addFour(to: usize, a: usize, b: usize, c: usize, d: usize): void {
  v128.store(to, xor(v128.load(to), v128.load(a), v128.load(b), v128.load(c), v128.load(d)));
  v128.store(to, xor(v128.load(to, 16), v128.load(a, 16), v128.load(b, 16), v128.load(c, 16), v128.load(d, 16)), 16);
  v128.store(to, xor(v128.load(to, 32), v128.load(a, 32), v128.load(b, 32), v128.load(c, 32), v128.load(d, 32)), 32);
  v128.store(to, xor(v128.load(to, 48), v128.load(a, 48), v128.load(b, 48), v128.load(c, 48), v128.load(d, 48)), 48);
}

function addOne(to: usize, from: usize): void {
  v128.store(to, v128.xor(v128.load(to), v128.load(from)));
  v128.store(to, v128.xor(v128.load(to, 16), v128.load(from, 16)), 16);
  v128.store(to, v128.xor(v128.load(to, 32), v128.load(from, 32)), 32);
  v128.store(to, v128.xor(v128.load(to, 48), v128.load(from, 48)), 48);
}

function xor(own: v128, a: v128, b: v128, c: v128, d: v128): v128 {
  return v128.xor(own, v128.xor(v128.xor(a, b), v128.xor(c, d)));
}
