import { createHash } from "node:crypto";
import { closeSync, fsyncSync, openSync, writeFileSync } from "node:fs";
import { copyBytes } from "../engine/kernel/bytes.js";
import type { OutputFile } from "./report.js";
import { WriteBehind } from "./write-behind.js";

const BUFFER_BYTES = 1 << 18;
/** A smaller file would be finished before a thread had made up for its start. */
const THREAD_FROM_BYTES = 48 << 20;

/** Writes one file through a buffer that the caller may fill directly. */
export class FileWriter {
  buffer: Buffer = Buffer.allocUnsafe(BUFFER_BYTES);
  length = 0;
  private descriptor: number | undefined;
  private readonly hash = createHash("sha256");
  private ownBytes = 0;
  private thread?: WriteBehind;

  constructor(
    readonly name: string,
    readonly path: string,
  ) {
    this.descriptor = openSync(path, "wx");
  }

  /** Makes room for this many bytes after `length`. It may replace `buffer`. */
  reserve(bytes: number): void {
    if (this.length + bytes <= this.buffer.length) return;
    this.flush();
    if (bytes > this.buffer.length) this.buffer = Buffer.allocUnsafe(2 * bytes);
  }

  write(text: string): void {
    this.reserve(3 * text.length);
    this.length += this.buffer.write(text, this.length);
  }

  writeBytes(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    copyBytes(bytes, this.buffer, this.length);
    this.length += bytes.length;
  }

  finish(rows?: number): OutputFile {
    this.flush();
    const sha256 = this.thread?.hasTakenOver ? this.thread.finish() : this.hash.digest("hex");
    if (this.descriptor !== undefined) fsyncSync(this.descriptor);
    this.close();
    return { name: this.name, rows, sha256 };
  }

  close(): void {
    this.thread?.close();
    this.thread = undefined;
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private flush(): void {
    if (this.descriptor === undefined) throw new Error(`${this.name} is closed`);
    const bytes = this.buffer.subarray(0, this.length);
    if (this.thread?.isReady) {
      this.thread.write(bytes);
    } else {
      this.hash.update(bytes);
      writeFileSync(this.descriptor, bytes);
      this.ownBytes += bytes.length;
      if (this.ownBytes >= THREAD_FROM_BYTES) this.thread ??= new WriteBehind(this.path, this.descriptor);
    }
    this.length = 0;
  }
}
