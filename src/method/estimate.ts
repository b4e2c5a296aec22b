/** A unit's estimate adds value × weight over the blocks that touch it. Its bounds add their whole values. */
import type { CellTable } from "../engine/kernel/cells.js";
import type { PostingList } from "../engine/kernel/postings.js";
import type { Vectors } from "../engine/kernel/vectors.js";

/**
 * Adds blocks to the sums of units. A unit's sums are three runs, each with a cell for every measure: estimates, lower
 * bounds and upper bounds. `unit` is where those start in their table.
 */
export class Estimator {
  private readonly lower: number;
  private readonly upper: number;

  constructor(
    private readonly measures: number,
    private readonly postings: PostingList,
    private readonly vectors: Vectors,
  ) {
    this.lower = measures;
    this.upper = 2 * measures;
  }

  /**
   * Adds the measures of the block at hand that have one weight. A block that lies wholly inside goes to the lower
   * bound, and one that only touches to the upper. A missing value leaves no upper bound, and so empties the unit.
   */
  addBlock(sums: CellTable, unit: number, range: number, weight: number, isInside: boolean): void {
    this.postings.addShareAndWhole(sums, unit, unit + (isInside ? this.lower : this.upper), range, weight);
  }

  /** After the last block: those that lie inside touch the unit too. */
  finish(sums: CellTable, unit: number): void {
    this.vectors.add(sums, unit + this.upper, sums, unit + this.lower, this.measures);
  }
}
