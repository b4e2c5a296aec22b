import { sumsLayout } from "../frames/layouts.js";
import { Rows } from "../frames/rows.js";
import { BLANK, UNKNOWN } from "../ids/key.js";

/** The partial sums of one level in one shard. A unit's number is the one that `Shares` gives it. */
export class UnitSums {
  /** Until `finish`, a row's id is BLANK unless the unit has a result, and its upper bounds leave out the lower. */
  private readonly rows: Rows;

  constructor(private readonly variables: number) {
    this.rows = new Rows(sumsLayout(variables));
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
    return unit * rows.width + 1;
  }

  add(estimates: number, values: Float64Array, first: number, weight: number, isInside: boolean): void {
    const { variables } = this;
    addWeighted(
      this.rows.cells,
      estimates,
      estimates + (isInside ? variables : 2 * variables),
      values,
      first,
      variables,
      weight,
    );
  }

  markMissing(unit: number, variable: number): void {
    this.rows.cells[unit * this.rows.width + 1 + 2 * this.variables + variable] = Number.NaN;
  }

  /** Gives the units that have a result, and adds their estimates to `allocated` in the order of their keys. */
  finish(allocated: number[]): Rows {
    const { rows, variables } = this;
    const { cells, count, width } = rows;
    const offsets: number[] = [];
    rows.clear();
    for (let at = 0; at < count * width; at += width) {
      if (cells[at] === BLANK || cells[at] === UNKNOWN) continue;
      offsets.push(rows.add());
      cells.copyWithin(offsets[offsets.length - 1], at, at + width);
    }
    for (const at of offsets.sort((left, right) => cells[left] - cells[right])) {
      for (let variable = 0; variable < variables; variable++) {
        allocated[variable] += cells[at + 1 + variable];
        cells[at + 1 + 2 * variables + variable] += cells[at + 1 + variables + variable];
      }
    }
    return rows;
  }
}

function addWeighted(
  cells: Float64Array,
  estimates: number,
  bounds: number,
  values: Float64Array,
  first: number,
  count: number,
  weight: number,
): void {
  for (let index = 0; index < count; index++) {
    const value = values[(first + index) | 0];
    cells[(estimates + index) | 0] += value * weight;
    cells[(bounds + index) | 0] += value;
  }
}
