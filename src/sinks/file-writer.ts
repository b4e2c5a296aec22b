import { createHash } from "node:crypto";
import { closeSync, fsyncSync, openSync, writeFileSync } from "node:fs";
import { asView } from "../engine/kernel/bytes.js";
import { ZERO } from "../engine/kernel/characters.js";
import type { OutputFile } from "./report.js";

const BUFFER_BYTES = 1 << 18;

/** Writes one file through a buffer that the caller may fill directly. */
export class FileWriter {
  buffer: Buffer = Buffer.allocUnsafe(BUFFER_BYTES);
  view = asView(this.buffer);
  length = 0;
  private descriptor: number | undefined;
  private readonly hash = createHash("sha256");

  constructor(
    readonly name: string,
    readonly path: string,
  ) {
    this.descriptor = openSync(path, "wx");
  }

  /** Makes room for this many bytes after `length`. It may replace `buffer` and `view`. */
  reserve(bytes: number): void {
    if (this.length + bytes <= this.buffer.length) return;
    this.flush();
    if (bytes <= this.buffer.length) return;
    this.buffer = Buffer.allocUnsafe(2 * bytes);
    this.view = asView(this.buffer);
  }

  write(text: string): void {
    this.reserve(3 * text.length);
    this.length += this.buffer.write(text, this.length);
  }

  /** Most ids are digits, which need no quoting and no call to encode them. Gives false for any other text. */
  writeIfDigits(text: string): boolean {
    this.reserve(text.length);
    const { buffer, length } = this;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if ((code ^ ZERO) > 9) return false;
      buffer[length + at] = code;
    }
    this.length += text.length;
    return true;
  }

  writeBytes(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
  }

  finish(rows?: number): OutputFile {
    this.flush();
    if (this.descriptor !== undefined) fsyncSync(this.descriptor);
    this.close();
    return { name: this.name, rows, sha256: this.hash.digest("hex") };
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private flush(): void {
    if (this.descriptor === undefined) throw new Error(`${this.name} is closed`);
    const bytes = this.buffer.subarray(0, this.length);
    this.hash.update(bytes);
    writeFileSync(this.descriptor, bytes);
    this.length = 0;
  }
}
