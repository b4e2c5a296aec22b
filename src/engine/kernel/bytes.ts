import { RETURN, SPACE, TAB } from "./characters.js";

export function isPadding(byte: number): boolean {
  return byte === SPACE || byte === RETURN || byte === TAB;
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function asView(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Like `set`, which copies shared memory a byte at a time. `fill` is the one method that uses memcpy there. */
export function copyBytes(bytes: Uint8Array, into: Buffer, offset = 0): void {
  if (bytes.length > 0) into.fill(bytes, offset, offset + bytes.length);
}

const ZEROS = new Uint8Array(4096);

/** Like `fill(0)`, which goes through shared memory one element at a time. */
export function clearBytes(bytes: Uint8Array): void {
  asBuffer(bytes).fill(ZEROS);
}
