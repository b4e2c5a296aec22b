import { createHash } from "node:crypto";

/** Seeded helpers, so that a failing case can be run again by its number. */
export function seeded(seed) {
  let pool = Buffer.alloc(0);
  let round = 0;
  const next = () => {
    if (pool.length === 0) pool = createHash("shake256", { outputLength: 4096 }).update(`${seed}/${round++}`).digest();
    const value = pool.readUInt32LE() / 2 ** 32;
    pool = pool.subarray(4);
    return value;
  };
  const int = (least, most) => least + Math.floor(next() * (most - least + 1));
  return {
    next,
    int,
    chance: (probability) => next() < probability,
    pick: (items) => items[int(0, items.length - 1)],
    shuffle: (items) =>
      items
        .map((item) => [next(), item])
        .sort(([a], [b]) => a - b)
        .map(([, item]) => item),
  };
}

export const range = (length) => Array.from({ length }, (_, index) => index);
