import { NAME, SUMS, sumsLayout } from "../frames/layouts.js";
import { Rows } from "../frames/rows.js";
import { BLANK, UNKNOWN } from "../ids/key.js";
import type { Kernel } from "../kernel/kernel.js";

/** The measures that share one weight: those from `start` are added, and those from `margins` to `end` are margins. */
export interface MeasureRange {
  start: number;
  margins: number;
  end: number;
}

/** The partial sums of one level in one shard. A unit's number is the one that `Shares` gives it. */
export class UnitSums {
  /** Until `finish`, a row's id is BLANK unless the unit has a result, and its upper bounds leave out the lower. */
  private readonly rows: Rows;

  constructor(
    private readonly measures: number,
    kernel: Kernel,
  ) {
    this.rows = new Rows(sumsLayout(measures), kernel);
  }

  clear(): void {
    this.rows.clear();
  }

  /** Gives a unit a result, of zeros until something is added. Returns the position of its estimates. */
  open(unit: number, key: number): number {
    const { rows } = this;
    if (unit >= rows.count) {
      const first = rows.add(unit + 1 - rows.count);
      rows.cells.fill(0, first, rows.count * rows.width);
    }
    rows.cells[unit * rows.width] = key;
    return unit * rows.width + SUMS;
  }

  /** `values` has the block's measures from `first` on. */
  add(
    estimates: number,
    values: Rows,
    first: number,
    { start, margins, end }: MeasureRange,
    weight: number,
    isInside: boolean,
  ): void {
    const { cells, address, kernel } = this.rows;
    const sums = address + 8 * (estimates + start);
    const bounds = sums + (isInside ? 8 : 16) * this.measures;
    kernel.loops.addToUnit(sums, bounds, values.address + 8 * (first + start), margins - start, weight);
    for (let measure = margins; measure < end; measure++)
      cells[estimates + measure] += (values.cells[first + measure] * weight) ** 2;
  }

  markMissing(estimates: number, missing: number[], { start, end }: MeasureRange): void {
    for (const measure of missing) {
      if (measure >= start && measure < end) this.rows.cells[estimates + 2 * this.measures + measure] = Number.NaN;
    }
  }

  /** Gives the units that have a result, and adds their estimates to `allocated` in the order of their keys. */
  finish(allocated: number[], names: Float64Array): Rows {
    const { rows, measures } = this;
    const { cells, count, width } = rows;
    const offsets: number[] = [];
    rows.clear();
    for (let unit = 0, at = 0; unit < count; unit++, at += width) {
      if (cells[at] === BLANK || cells[at] === UNKNOWN) continue;
      cells[at + NAME] = names[unit];
      offsets.push(rows.add());
      cells.copyWithin(offsets[offsets.length - 1], at, at + width);
    }
    for (const row of offsets.sort((left, right) => cells[left] - cells[right])) {
      for (let measure = 0, at = row + SUMS; measure < measures; measure++, at++) {
        allocated[measure] += cells[at];
        cells[at + 2 * measures] += cells[at + measures];
      }
    }
    return rows;
  }
}
