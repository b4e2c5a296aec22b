import { keyText, type Texts } from "../ids/key.js";
import { type Layout, sortColumns } from "./layouts.js";

/** Decoded rows, one after another in `cells`. Meant to be cleared and reused, which spares the collector. */
export class Rows {
  cells: Float64Array = new Float64Array(0);
  count = 0;
  readonly width: number;

  constructor(readonly layout: Layout) {
    this.width = layout.width;
  }

  /** Adds rows and gives the first one's offset. This can replace `cells`, and the new cells hold old values. */
  add(rows = 1): number {
    const offset = this.count * this.width;
    this.count += rows;
    if (this.count * this.width > this.cells.length) {
      const larger = new Float64Array(Math.ceil(this.count * 1.5) * this.width);
      larger.set(this.cells.subarray(0, offset));
      this.cells = larger;
    }
    return offset;
  }

  get(row: number, column: number): number {
    return this.cells[row * this.width + column];
  }

  clear(): void {
    this.count = 0;
  }
}

/** The text that a row of results is sorted by. */
export function sortText(rows: Rows, row: number, texts: Texts): string {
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

/** An array of at least `length` entries: the given one if it is long enough, else a new one. */
export function atLeast(array: Int32Array, length: number): Int32Array {
  return array.length >= length ? array : new Int32Array(Math.ceil(length * 1.5));
}
