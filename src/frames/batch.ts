import type { Texts } from "../ids/key.js";
import { shardOf } from "../ids/shard.js";
import { MOST_ID_BYTES } from "../limits.js";
import { compareText } from "../words.js";
import { HEAD_BYTES, writeFrame } from "./frame.js";
import { MOST_BYTES_PER_CELL, viewBytes } from "./packing.js";
import { atLeast, type Rows, sortText } from "./rows.js";

/** Well under a Kafka broker's default limit of 1 MB. */
const MOST_FRAME_BYTES = 700_000;
/** The reducer holds one frame of results from every shard at once, so these are small. */
const RESULT_FRAME_CELLS = 8192;

/** The frames that one task makes. An address is a shard, or for results the number of the output table. */
export interface Batch {
  bytes: Uint8Array;
  addresses: number[];
  /** Where each frame ends in `bytes`. */
  ends: number[];
}

export function* framesOf({ bytes, addresses, ends }: Batch): Generator<[address: number, frame: Uint8Array]> {
  for (let index = 0; index < ends.length; index++) {
    yield [addresses[index], bytes.subarray(index === 0 ? 0 : ends[index - 1], ends[index])];
  }
}

/** Encodes rows into batches. A batch's bytes last until the writer is used again. */
export class BatchWriter {
  private bytes = viewBytes(new Uint8Array(0));
  private length = 0;
  private addresses: number[] = [];
  private ends: number[] = [];
  private shardOfRow: Int32Array = new Int32Array(0);
  private offsets: Int32Array = new Int32Array(0);

  /** Sends each row to the shard of its key in `column`, keeping their order. */
  writeByShard(rows: Rows, column: number, texts: Texts, shards: number): void {
    const { cells, count, width } = rows;
    this.shardOfRow = atLeast(this.shardOfRow, count);
    this.offsets = atLeast(this.offsets, count);
    const { shardOfRow, offsets } = this;
    const next = new Int32Array(shards + 1);
    for (let row = 0; row < count; row++) {
      shardOfRow[row] = shardOf(cells[row * width + column], texts, shards);
      next[shardOfRow[row] + 1]++;
    }
    for (let shard = 0; shard < shards; shard++) next[shard + 1] += next[shard];
    const starts = next.slice();
    for (let row = 0; row < count; row++) offsets[next[shardOfRow[row]]++] = row * width;
    for (let shard = 0; shard < shards; shard++) {
      this.write(shard, rows, offsets.subarray(starts[shard], starts[shard + 1]), texts, Infinity);
    }
  }

  /** Writes results in the order of their ids, for the reducer to merge. Gives the longest id's length in bytes. */
  writeSorted(table: number, rows: Rows, texts: Texts): number {
    const ids = Array.from({ length: rows.count }, (_, row) => sortText(rows, row, texts));
    const order = ids.map((_, row) => row).sort((left, right) => compareText(ids[left], ids[right]));
    const offsets = new Int32Array(order.map((row) => row * rows.width));
    this.write(table, rows, offsets, texts, RESULT_FRAME_CELLS / rows.width);
    return ids.reduce((most, id) => Math.max(most, texts.size === 0 ? id.length : Buffer.byteLength(id)), 0);
  }

  finish(): Batch {
    const batch = { bytes: this.bytes.buffer.subarray(0, this.length), addresses: this.addresses, ends: this.ends };
    this.length = 0;
    this.addresses = [];
    this.ends = [];
    return batch;
  }

  private write(address: number, rows: Rows, offsets: Int32Array, texts: Texts, mostRows: number): void {
    let rowBytes = rows.width * MOST_BYTES_PER_CELL;
    for (const { packing, columns } of rows.layout.runs) {
      if (packing === "key" && texts.size > 0) rowBytes += columns * MOST_ID_BYTES;
    }
    const step = Math.max(1, Math.floor(Math.min(mostRows, MOST_FRAME_BYTES / rowBytes)));
    for (let first = 0; first < offsets.length; first += step) {
      const part = offsets.subarray(first, first + step);
      this.reserve(HEAD_BYTES + part.length * rowBytes);
      this.length = writeFrame(this.bytes, this.length, rows, part, texts);
      this.addresses.push(address);
      this.ends.push(this.length);
    }
  }

  private reserve(room: number): void {
    if (this.length + room <= this.bytes.buffer.length) return;
    const larger = new Uint8Array(2 * (this.length + room));
    larger.set(this.bytes.buffer.subarray(0, this.length));
    this.bytes = viewBytes(larger);
  }
}
