import { ID, NAME, SUMS, sumsLayout } from "../engine/frames/layouts.js";
import { Rows } from "../engine/frames/rows.js";
import { CellTable } from "../engine/kernel/cells.js";
import type { Kernel } from "../engine/kernel/kernel.js";
import type { PostingList } from "../engine/kernel/postings.js";
import { Vectors } from "../engine/kernel/vectors.js";
import { BLANK, PAST_ALL_KEYS } from "../engine/keys.js";
import { Estimator } from "../method/estimate.js";
import { NO_UNIT, type Shares, UNKNOWN_UNIT } from "./shares.js";

/** The partial sums of one level in one shard. A unit's number is the one that `Shares` gives it. */
export class UnitSums {
  /** Until `finish`, a row's id only says whether the unit has a result, and its upper bounds leave out the lower. */
  private readonly rows: Rows;
  /** After `finish`, the sum of each measure's estimates. */
  readonly allocated: CellTable;

  private readonly estimator: Estimator;
  private readonly vectors: Vectors;

  constructor(measures: number, postings: PostingList, kernel: Kernel) {
    this.rows = new Rows(sumsLayout(measures), kernel);
    this.allocated = CellTable.ofZeros(measures, kernel);
    this.vectors = new Vectors(kernel);
    this.estimator = new Estimator(measures, postings, this.vectors);
  }

  /** Starts on a shard that has this many units. */
  clear(units: number): void {
    this.rows.clear();
    this.rows.reserve(units);
    this.rows.reach(units - 1);
  }

  /** Gives a unit a result, of zeros until something is added. */
  open(unit: number): void {
    this.rows.cells[unit * this.rows.width + ID] = 1;
  }

  add(unit: number, range: number, weight: number, isInside: boolean): void {
    this.estimator.addBlock(this.rows, unit * this.rows.width + SUMS, range, weight, isInside);
  }

  /** Gives the units that have a result, in the order of their keys. */
  finish({ units, names }: Shares): Rows {
    const { rows, allocated } = this;
    const { cells, count, width } = rows;
    cells[NO_UNIT * width + ID] = cells[UNKNOWN_UNIT * width + ID] = BLANK;
    let results = 0;
    for (let unit = 0, at = 0; unit < count; unit++, at += width) {
      const isOpen = cells[at + ID] !== BLANK;
      // Those without a result are sorted to the end, and cut off there.
      cells[at + ID] = isOpen ? units.keys[unit] : PAST_ALL_KEYS;
      cells[at + NAME] = names[unit];
      results += Number(isOpen);
    }
    rows.sortBy(ID);
    rows.count = results;
    allocated.cells.fill(0);
    for (let sums = SUMS; sums < results * width; sums += width) {
      this.vectors.add(allocated, 0, rows, sums, allocated.width);
      this.estimator.finish(rows, sums);
    }
    return rows;
  }
}
