import { readFrames } from "../frames/frame.js";
import type { Layout } from "../frames/layouts.js";
import { Rows, sortText } from "../frames/rows.js";
import { borrowKernel } from "../kernel/kernel.js";
import { Texts } from "../kernel/texts.js";

/** One shard's results for one table: frames of rows in the order of their ids. */
export interface SortedRun {
  layout: Layout;
  frames: AsyncIterable<Uint8Array>;
}

class Cursor {
  cells: Float64Array = new Float64Array(0);
  texts = new Texts();
  id = "";
  /** Where the row is in the cells. */
  offset = 0;
  private ids: string[] = [];
  private row = 0;
  private readonly layout: Layout;
  private readonly frames: AsyncIterator<Uint8Array>;

  constructor(
    run: SortedRun,
    readonly rank: number,
  ) {
    this.layout = run.layout;
    this.frames = run.frames[Symbol.asyncIterator]();
  }

  /** Gives false at the end of a frame. */
  advance(): boolean {
    if (++this.row >= this.ids.length) return false;
    this.id = this.ids[this.row];
    this.offset = this.row * this.layout.width;
    return true;
  }

  /** Gives false at the end of the run. */
  async load(): Promise<boolean> {
    const next = await this.frames.next();
    if (next.done) return false;
    const rows = new Rows(this.layout, borrowKernel());
    readFrames(next.value, rows);
    const cells = rows.cells.subarray(0, rows.count * rows.width);
    if (cells.length > this.cells.length) this.cells = new Float64Array(cells.length);
    this.cells.set(cells);
    this.texts = rows.kernel.texts;
    this.ids = Array.from({ length: rows.count }, (_, row) => sortText(rows, row));
    this.row = -1;
    return this.advance();
  }

  precedes(other: Cursor): boolean {
    return this.id < other.id || (this.id === other.id && this.rank < other.rank);
  }
}

/** Visits all rows by id, and rows of one id in the order of their runs. Only one frame of each run is in memory. */
export async function mergeRuns(
  runs: SortedRun[],
  visit: (id: string, run: number, cells: Float64Array, offset: number, texts: Texts) => void,
): Promise<void> {
  const heap: Cursor[] = [];
  for (const [rank, run] of runs.entries()) {
    const cursor = new Cursor(run, rank);
    if (await cursor.load()) heap.push(cursor);
  }
  heap.sort((left, right) => (left.precedes(right) ? -1 : 1));
  while (heap.length > 0) {
    const first = heap[0];
    visit(first.id, first.rank, first.cells, first.offset, first.texts);
    if (!first.advance() && !(await first.load())) {
      heap[0] = heap[heap.length - 1];
      heap.pop();
    }
    siftDown(heap);
  }
}

function siftDown(heap: Cursor[]): void {
  for (let parent = 0, child = 1; child < heap.length; parent = child, child = 2 * child + 1) {
    if (child + 1 < heap.length && heap[child + 1].precedes(heap[child])) child++;
    const held = heap[parent];
    if (!heap[child].precedes(held)) return;
    heap[parent] = heap[child];
    heap[child] = held;
  }
}
