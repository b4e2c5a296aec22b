import { closeSync, openSync, readSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Batch, framesOf } from "../frames/batch.js";
import type { SpillStore } from "./spill-store.js";

/** A frame in the file, or without a position, in a group of the store that has its name. */
interface KeptFrame {
  name: string;
  length: number;
  position?: number;
}

/**
 * Frames of results, until the reducer takes them one by one. Those that do not fit the store's budget go to a plain
 * file beside its LevelDB, which takes five times as long for bytes that are only written and read once.
 */
export class ResultStore {
  bytes = 0;
  spilledBytes = 0;
  private readonly runs = new Map<string, KeptFrame[]>();
  private descriptor?: number;

  constructor(private readonly store: SpillStore) {}

  /** `runOf` names the run that a table's frames belong to. */
  add(batch: Batch, runOf: (table: number) => string): Promise<void> {
    let position = this.store.hasRoomFor(batch.bytes.length) ? undefined : this.write(batch.bytes);
    for (const [table, frame] of framesOf(batch)) {
      const places = this.runs.get(runOf(table)) ?? [];
      const name = `results ${runOf(table)}/${places.length}`;
      places.push({ name, length: frame.length, position });
      if (position === undefined) this.store.append(name, frame);
      else position += frame.length;
      this.runs.set(runOf(table), places);
    }
    this.bytes += batch.bytes.length;
    return this.store.settle();
  }

  /** Each frame lasts until the next is asked for. */
  async *read(run: string): AsyncGenerator<Uint8Array> {
    let buffer = Buffer.alloc(0);
    for (const { name, length, position } of this.runs.get(run) ?? []) {
      if (length > buffer.length) buffer = Buffer.allocUnsafe(Math.ceil(1.5 * length));
      const frame = buffer.subarray(0, length);
      if (position === undefined) await this.store.copy(name, frame);
      else if (readSync(this.descriptor as number, frame, 0, length, position) < length)
        throw new Error("the temporary file of results is cut short");
      yield frame;
    }
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  /** Gives the position of the bytes. */
  private write(bytes: Uint8Array): number {
    try {
      this.descriptor ??= openSync(join(this.store.scratch(), "results"), "wx+");
      writeFileSync(this.descriptor, bytes);
    } catch (error) {
      throw this.store.explain(error);
    }
    this.spilledBytes += bytes.length;
    return this.spilledBytes - bytes.length;
  }
}
