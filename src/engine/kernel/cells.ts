import { clearBytes } from "./bytes.js";
import type { Kernel } from "./kernel.js";

/** What a table outgrows is never used again, so one with fewer cells gets room for any shard that may follow. */
const FEW_CELLS = 1 << 22;

/** Rows of numbers, one after another in `cells`. Their memory is a kernel's, so they should be cleared and reused. */
export class CellTable {
  cells: Float64Array = new Float64Array(0);
  /** For this folder alone. Asking an array for its `byteOffset` takes as long as a short loop. */
  address = 0;
  count = 0;
  private capacity = 0;
  private spare: Float64Array = new Float64Array(0);
  private sorting: Float64Array = new Float64Array(0);
  private readonly range: Float64Array;

  constructor(
    readonly width: number,
    readonly kernel: Kernel,
  ) {
    this.range = kernel.floats(2);
  }

  /** A table of one row of zeros. */
  static ofZeros(width: number, kernel: Kernel): CellTable {
    const table = new CellTable(width, kernel);
    table.reach(0);
    return table;
  }

  /** Adds rows and gives the first one's position. This can move `cells`, and the new cells hold old values. */
  add(rows = 1): number {
    const position = this.count * this.width;
    if (this.count + rows > this.capacity) this.moveTo(2 * this.count + rows);
    this.count += rows;
    return position;
  }

  /** Adds rows of zeros until there is one with this number, and gives its position. */
  reach(row: number): number {
    if (row >= this.count) {
      const first = this.add(row + 1 - this.count);
      clearBytes(new Uint8Array(this.cells.buffer, this.address + 8 * first, 8 * (this.count * this.width - first)));
    }
    return row * this.width;
  }

  /** Makes room for this many rows in all. */
  reserve(rows: number): void {
    if (rows > this.capacity) this.moveTo(Math.ceil(rows * (rows * this.width < FEW_CELLS ? 1.6 : 1.25)));
  }

  get(row: number, column: number): number {
    return this.cells[row * this.width + column];
  }

  copyOfRow(row: number): number[] {
    const { cells, width } = this;
    // `Array.from` would go through an iterator, and box each number.
    const copy = [];
    for (let column = 0; column < width; column++) copy.push(cells[row * width + column]);
    return copy;
  }

  clear(): void {
    this.count = 0;
  }

  /** The least and the greatest value of a column. */
  rangeOf(column: number): Float64Array {
    this.kernel.loops.findRange(this.addressOf(column), this.count, this.width, this.range.byteOffset);
    return this.range.slice();
  }

  /**
   * Moves the rows into the order of a column of keys, keeping that of equal ones. Following an index through
   * shuffled rows would wait for memory at every step.
   */
  sortBy(column: number): void {
    const { kernel, count, width } = this;
    const { loops } = kernel;
    const keys = this.addressOf(column);
    if (loops.isSorted(keys, count, width)) return;
    if (this.spare.length < this.cells.length) this.spare = kernel.floats(this.cells.length);
    if (this.sorting.length < 2 * count) this.sorting = kernel.floats(2 * this.capacity);
    const order = loops.orderByKey(keys, count, width, this.rangeOf(column)[0], this.sorting.byteOffset);
    loops.gatherRows(this.spare.byteOffset, this.address, order, count, width);
    [this.cells, this.spare] = [this.spare, this.cells];
    this.address = this.cells.byteOffset;
  }

  /** Lists the key and the first row of each run of equal keys, and then the number of rows. Gives the number of runs. */
  findRuns(column: number, starts: Int32Array, keys: Float64Array): number {
    const { count, width } = this;
    return this.kernel.loops.findRuns(this.addressOf(column), count, width, starts.byteOffset, keys.byteOffset);
  }

  /**
   * Lists the rows' positions by the shard of a key, keeping their order, in the first half of `positions`. `ends`
   * gets the end of each shard's part of the list.
   */
  orderByShard(column: number, positions: Int32Array, ends: Int32Array): void {
    const { count, width } = this;
    const list = positions.byteOffset;
    this.kernel.loops.orderByShard(
      this.addressOf(column),
      count,
      width,
      ends.length,
      list,
      ends.byteOffset,
      list + 4 * count,
    );
  }

  private addressOf(column: number): number {
    return this.address + 8 * column;
  }

  private moveTo(capacity: number): void {
    const larger = this.kernel.floats(capacity * this.width);
    larger.set(this.cells.subarray(0, this.count * this.width));
    this.cells = larger;
    this.address = larger.byteOffset;
    this.capacity = capacity;
  }
}
