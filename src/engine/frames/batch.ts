import { MOST_ID_BYTES } from "../../common/limits.js";
import { compareText } from "../../common/words.js";
import { asView, copyBytes } from "../kernel/bytes.js";
import type { Kernel } from "../kernel/kernel.js";
import { MOST_BYTES_PER_CELL } from "../kernel/packing.js";
import { HEAD_BYTES, writeFrame } from "./frame.js";
import { type Rows, sortText } from "./rows.js";

/** Well under a Kafka broker's default limit of 1 MB. */
const MOST_FRAME_BYTES = 700_000;
/** The reducer holds one frame of results from every shard at once, so these are small. */
const RESULT_FRAME_CELLS = 8192;

/** The frames that one task makes. A destination is a shard, or for results the number of the output table. */
export interface Batch {
  bytes: Uint8Array;
  destinations: number[];
  /** Where each frame ends in `bytes`. */
  ends: number[];
}

export function* framesOf({ bytes, destinations, ends }: Batch): Generator<[destination: number, frame: Uint8Array]> {
  for (let index = 0; index < ends.length; index++) {
    yield [destinations[index], bytes.subarray(index === 0 ? 0 : ends[index - 1], ends[index])];
  }
}

/** Encodes rows of its kernel into batches. A batch's bytes last until the writer is used again. */
export class BatchWriter {
  private bytes: Buffer = Buffer.alloc(0);
  private view = asView(this.bytes);
  private length = 0;
  private destinations: number[] = [];
  private ends: number[] = [];
  private scratch: Int32Array = new Int32Array(0);

  constructor(readonly kernel: Kernel) {}

  /** Sends each row to the shard of its key in `column`, keeping their order. */
  writeByShard(rows: Rows, column: number, shards: number): void {
    const offsets = this.scratchOf(2 * rows.count + shards);
    const ends = offsets.subarray(2 * rows.count);
    rows.orderByShard(column, offsets, ends);
    for (let shard = 0, start = 0; shard < shards; start = ends[shard++]) {
      if (ends[shard] > start) this.write(shard, rows, offsets.subarray(start, ends[shard]), Infinity);
    }
  }

  /** Writes results in the order of their ids, for the reducer to merge. Gives the longest id's length in bytes. */
  writeSorted(table: number, rows: Rows): number {
    const { count, width } = rows;
    const offsets = this.scratchOf(count);
    for (let row = 0; row < count; row++) offsets[row] = row * width;
    const digits = rows.commonIdLength();
    if (digits > 0) rows.sortBy(0);
    const ids = digits > 0 ? [] : Array.from({ length: count }, (_, row) => sortText(rows, row));
    if (digits === 0) offsets.sort((left, right) => compareText(ids[left / width], ids[right / width]));
    this.write(table, rows, offsets, RESULT_FRAME_CELLS / width);
    return ids.reduce((most, id) => Math.max(most, Buffer.byteLength(id)), digits);
  }

  finish(): Batch {
    const batch = { bytes: this.bytes.subarray(0, this.length), destinations: this.destinations, ends: this.ends };
    this.length = 0;
    this.destinations = [];
    this.ends = [];
    return batch;
  }

  private write(destination: number, rows: Rows, offsets: Int32Array, mostRows: number): void {
    let rowBytes = rows.width * MOST_BYTES_PER_CELL;
    // The pieces of a block can be longer than any id, and a character takes up to 3 bytes.
    const textBytes = Math.max(MOST_ID_BYTES, 3 * this.kernel.texts.longest);
    for (const { packing, columns } of rows.layout.runs) {
      if (packing === "key" && this.kernel.texts.size > 0) rowBytes += columns * textBytes;
    }
    const step = Math.max(1, Math.floor(Math.min(mostRows, MOST_FRAME_BYTES / rowBytes)));
    for (let first = 0; first < offsets.length; first += step) {
      const part = offsets.length <= step ? offsets : offsets.subarray(first, first + step);
      this.reserve(HEAD_BYTES + part.length * rowBytes);
      this.length = writeFrame(this.view, this.length, rows, part);
      this.destinations.push(destination);
      this.ends.push(this.length);
    }
  }

  private scratchOf(length: number): Int32Array {
    if (length > this.scratch.length) this.scratch = this.kernel.integers(Math.ceil(1.25 * length));
    return this.scratch.subarray(0, length);
  }

  private reserve(room: number): void {
    if (this.length + room <= this.bytes.length) return;
    const larger = this.kernel.bytes(2 * (this.length + room));
    copyBytes(this.bytes.subarray(0, this.length), larger);
    this.bytes = larger;
    this.view = asView(larger);
  }
}
