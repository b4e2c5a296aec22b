import type { CellTable } from "./cells.js";
import type { Kernel } from "./kernel.js";
import type { Loops } from "./loops.js";

/** Arithmetic on `count` neighbouring cells at a time. Each table comes with a position in its cells. */
export class Vectors {
  private readonly loops: Loops;

  constructor(kernel: Kernel) {
    this.loops = kernel.loops;
  }

  /** Whether any is neither 0 nor missing. */
  hasData(values: CellTable, first: number, count: number): boolean {
    return this.loops.hasData(values.address + 8 * first, count) === 1;
  }

  /** totals += values */
  add(totals: CellTable, at: number, values: CellTable, first: number, count: number): void {
    this.loops.addShare(totals.address + 8 * at, values.address + 8 * first, count, 1);
  }
}
