import type { Ring } from "../geo/shapes.js";

/** For each edge of some rings on a grid: how many more of them run along it one way than the other. */
export class EdgeSet {
  private readonly marks: Int32Array;
  private readonly balances: Int32Array;

  constructor(rings: Ring[]) {
    const size = 2 ** Math.ceil(Math.log2(rings.reduce((sum, { length }) => sum + length, 2)));
    this.marks = new Int32Array(size);
    this.balances = new Int32Array(size);
    for (const ring of rings) {
      for (let at = 2; at < ring.length; at += 2)
        this.balances[this.slotOf(ring, at)] += Math.sign(ring[at] - ring[at - 2] || ring[at + 1] - ring[at - 1]);
    }
  }

  isMatched(ring: Ring): boolean {
    for (let at = 2; at < ring.length; at += 2) if (this.balances[this.slotOf(ring, at)] !== 0) return false;
    return true;
  }

  /** An edge is known by two hashes of its ends, in either order: one finds its slot, and one marks it. */
  private slotOf(ring: Ring, at: number): number {
    const { marks } = this;
    const mark = (hash(ring, at - 2, 0x2c1b3c6d) + hash(ring, at, 0x2c1b3c6d)) | 1;
    let slot = (hash(ring, at - 2, 0x297a2d39) + hash(ring, at, 0x297a2d39)) & (marks.length - 1);
    while (marks[slot] !== 0 && marks[slot] !== mark) slot = (slot + 1) & (marks.length - 1);
    marks[slot] = mark;
    return slot;
  }
}

function hash(ring: Ring, at: number, factor: number): number {
  return mix(
    mix(mix(mix(0, ring[at], factor), ring[at] / 2 ** 32, factor), ring[at + 1], factor),
    ring[at + 1] / 2 ** 32,
    factor,
  );
}

function mix(state: number, value: number, factor: number): number {
  const product = Math.imul(state ^ value, factor);
  return product ^ (product >>> 15);
}
