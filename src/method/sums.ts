import type { Count, Measure } from "./measures.js";

/**
 * A unit's estimates, lower bounds and upper bounds, each for every measure. A margin's estimate is the variance of
 * the estimates other than 0, and its lower bound the largest variance among those of 0.
 */
export class Sums {
  readonly cells: Float64Array;
  private readonly measures: number;
  private readonly largest: number[];

  constructor(measures: Measure[]) {
    this.measures = measures.length;
    this.cells = new Float64Array(3 * measures.length);
    this.largest = measures.flatMap(({ kind }, measure) => (kind === "margin" ? measures.length + measure : []));
  }

  /** Starts on a unit with the first shard's sums. */
  start(shard: Float64Array, first: number): void {
    const { cells } = this;
    for (let index = 0, { length } = cells; index < length; index++) cells[index] = shard[first + index];
  }

  /** Adds a further shard's sums, which it may change. */
  add(shard: Float64Array, first: number): void {
    const { cells } = this;
    for (const at of this.largest) {
      cells[at] = Math.max(cells[at], shard[first + at]);
      shard[first + at] = 0;
    }
    for (let index = 0; index < cells.length; index++) cells[index] += shard[first + index];
  }

  variance(margin: number): number {
    return this.estimate(margin) + this.lower(margin);
  }

  /** A count's bounds, which are made of the source's own where it gives any. */
  least(count: Count): number {
    const lower = count.lower ?? count.measure;
    return Number.isNaN(this.upper(lower)) ? Number.NaN : this.lower(lower);
  }

  most(count: Count): number {
    return this.upper(count.upper ?? count.measure);
  }

  /** NaN where a value was missing. */
  estimate(measure: number): number {
    return Number.isNaN(this.upper(measure)) ? Number.NaN : this.cells[measure];
  }

  private lower(measure: number): number {
    return this.cells[this.measures + measure];
  }

  private upper(measure: number): number {
    return this.cells[2 * this.measures + measure];
  }
}
