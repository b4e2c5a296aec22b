import { readFrames } from "../frames/frame.js";
import type { Layout } from "../frames/layouts.js";
import { Rows, sortText } from "../frames/rows.js";
import { Texts } from "../ids/key.js";

/** One shard's results for one table: frames of rows in the order of their ids. */
export interface SortedRun {
  layout: Layout;
  frames: AsyncIterable<Uint8Array>;
}

class Cursor {
  readonly rows: Rows;
  id = "";
  row = 0;
  readonly texts = new Texts();
  private readonly frames: AsyncIterator<Uint8Array>;

  constructor(
    run: SortedRun,
    readonly rank: number,
  ) {
    this.rows = new Rows(run.layout);
    this.frames = run.frames[Symbol.asyncIterator]();
  }

  /** Gives false at the end of a frame. */
  advance(): boolean {
    if (++this.row >= this.rows.count) return false;
    this.id = sortText(this.rows, this.row, this.texts);
    return true;
  }

  /** Gives false at the end of the run. */
  async load(): Promise<boolean> {
    const next = await this.frames.next();
    if (next.done) return false;
    this.texts.clear();
    readFrames(next.value, this.rows, this.texts);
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
    visit(first.id, first.rank, first.rows.cells, first.row * first.rows.width, first.texts);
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
