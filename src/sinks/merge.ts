import { compareText } from "../common/words.js";
import { readFrames } from "../engine/frames/frame.js";
import type { Layout } from "../engine/frames/layouts.js";
import { Rows, sortText } from "../engine/frames/rows.js";
import { type Kernel, returnKernel, takeKernel } from "../engine/kernel/kernel.js";
import { Texts } from "../engine/kernel/texts.js";

/** One shard's results for one table: frames of rows in the order of their ids. */
export interface SortedRun {
  layout: Layout;
  frames: AsyncIterable<Uint8Array>;
}

class Cursor {
  readonly rows: Rows;
  readonly texts = new Texts();
  /** Where the row is in the cells, and its first cell. */
  offset = 0;
  key = 0;
  /** Keys are quicker to compare than texts, where they are of one length. */
  private digits = 0;
  private text?: string;

  constructor(
    layout: Layout,
    private readonly frames: AsyncIterator<Uint8Array>,
    readonly rank: number,
    kernel: Kernel,
  ) {
    this.rows = new Rows(layout, kernel);
  }

  get id(): string {
    this.text ??= sortText(this.rows, this.offset / this.rows.width, this.texts);
    return this.text;
  }

  /** Gives false at the end of a frame. */
  advance(): boolean {
    const { cells, count, width } = this.rows;
    this.offset += width;
    this.key = cells[this.offset];
    this.text = undefined;
    return this.offset < count * width;
  }

  /** Gives false at the end of the run. */
  async load(): Promise<boolean> {
    const next = await this.frames.next();
    return !next.done && this.take(next.value);
  }

  take(frame: Uint8Array): boolean {
    const { rows } = this;
    this.texts.clear();
    rows.kernel.texts = this.texts;
    readFrames(frame, rows);
    this.digits = rows.commonIdLength();
    this.offset = -rows.width;
    return this.advance();
  }

  hasKey(key: number): boolean {
    return this.digits > 0 && this.key === key;
  }

  precedes(other: Cursor): boolean {
    const order =
      this.digits > 0 && this.digits === other.digits ? this.key - other.key : compareText(this.id, other.id);
    return order < 0 || (order === 0 && this.rank < other.rank);
  }
}

/** Visits all rows by id, and rows of one id in the order of their runs. Only one frame of each run is in memory. */
export async function mergeRuns(
  runs: SortedRun[],
  visit: (id: string, run: number, cells: Float64Array, offset: number, texts: Texts) => void,
): Promise<void> {
  const heap: Cursor[] = [];
  const kernel = takeKernel();
  for (const [rank, run] of runs.entries()) {
    const frames = run.frames[Symbol.asyncIterator]();
    const first = await frames.next();
    if (first.done) continue;
    const cursor = new Cursor(run.layout, frames, rank, kernel);
    if (cursor.take(first.value)) heap.push(cursor);
  }
  heap.sort((left, right) => (left.precedes(right) ? -1 : 1));
  for (let id = "", key = 0; heap.length > 0; ) {
    const first = heap[0];
    if (!first.hasKey(key)) ({ id, key } = first);
    visit(id, first.rank, first.rows.cells, first.offset, first.texts);
    if (!first.advance() && !(await first.load())) {
      heap[0] = heap[heap.length - 1];
      heap.pop();
    }
    siftDown(heap);
  }
  returnKernel(kernel);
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
