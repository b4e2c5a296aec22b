import { commonLength, keyText } from "../ids/key.js";
import type { Kernel } from "../kernel/kernel.js";
import type { Texts } from "../kernel/texts.js";
import { type Layout, sortColumns } from "./layouts.js";

/** Decoded rows, one after another in `cells`. Their memory is a kernel's, so they should be cleared and reused. */
export class Rows {
  cells: Float64Array = new Float64Array(0);
  /** Where the cells are in the kernel. */
  address = 0;
  count = 0;
  readonly width: number;
  private capacity = 0;
  private spare: Float64Array = new Float64Array(0);
  private sorting: Float64Array = new Float64Array(0);
  private readonly range: Float64Array;

  constructor(
    readonly layout: Layout,
    readonly kernel: Kernel,
  ) {
    this.width = layout.width;
    this.range = kernel.floats(2);
  }

  /** Adds rows and gives the first one's offset. This can move `cells`, and the new cells hold old values. */
  add(rows = 1): number {
    const offset = this.count * this.width;
    if (this.count + rows > this.capacity) this.moveTo(2 * this.count + rows);
    this.count += rows;
    return offset;
  }

  /** Makes room for this many rows in all. */
  reserve(rows: number): void {
    if (rows > this.capacity) this.moveTo(Math.ceil(1.25 * rows));
  }

  get(row: number, column: number): number {
    return this.cells[row * this.width + column];
  }

  /** The least and the greatest value of a column. */
  rangeOf(column: number): Float64Array {
    this.kernel.loops.findRange(this.address + 8 * column, this.count, this.width, this.range.byteOffset);
    return this.range.slice();
  }

  /** Above 0 if results are sorted by one id, and all are digits of this length. Their keys are then in the same order. */
  commonIdLength(): number {
    return sortColumns(this.layout) === 1 ? commonLength(this.rangeOf(0)) : 0;
  }

  /**
   * Moves the rows into the order of a column of keys, keeping that of equal ones. Following an index through
   * shuffled rows would wait for memory at every step.
   */
  sortBy(column: number): void {
    const { kernel, address, count, width } = this;
    const { loops } = kernel;
    if (loops.isSorted(address + 8 * column, count, width)) return;
    if (this.spare.length < this.cells.length) this.spare = kernel.floats(this.cells.length);
    if (this.sorting.length < 2 * count) this.sorting = kernel.floats(2 * this.capacity);
    const order = loops.orderByKey(
      address + 8 * column,
      count,
      width,
      this.rangeOf(column)[0],
      this.sorting.byteOffset,
    );
    loops.gatherRows(this.spare.byteOffset, address, order, count, width);
    [this.cells, this.spare] = [this.spare, this.cells];
    this.address = this.cells.byteOffset;
  }

  clear(): void {
    this.count = 0;
  }

  private moveTo(capacity: number): void {
    const larger = this.kernel.floats(capacity * this.width);
    larger.set(this.cells.subarray(0, this.count * this.width));
    this.cells = larger;
    this.address = larger.byteOffset;
    this.capacity = capacity;
  }
}

/** The text that a row of results is sorted by. */
export function sortText(rows: Rows, row: number, texts = rows.kernel.texts): string {
  let text = keyText(rows.get(row, 0), texts);
  for (let column = 1; column < sortColumns(rows.layout); column++) {
    text += `\0${keyText(rows.get(row, column), texts)}`;
  }
  return text;
}

/** Gives text keys an order that depends on the texts alone. `tables` must be all the rows that use `texts`. */
export function settleTextKeys(texts: Texts, tables: readonly Rows[]): void {
  if (texts.size === 0) return;
  const renumbered = texts.renumber();
  for (const { layout, cells, count, width } of tables) {
    const packings = layout.runs.flatMap((run) => Array<string>(run.columns).fill(run.packing));
    packings.forEach((packing, column) => {
      if (packing !== "key") return;
      for (let at = column; at < count * width; at += width) {
        if (cells[at] < 0) cells[at] = renumbered[-cells[at]];
      }
    });
  }
}
