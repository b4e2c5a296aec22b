import type { Hash } from "node:crypto";
import { closeSync, openSync, readSync } from "node:fs";

/** Adds a whole file to the hash, one piece at each step. */
export function* hashPieces(path: string, hash: Hash): Generator<void> {
  const [descriptor, buffer] = [openSync(path, "r"), Buffer.allocUnsafe(1 << 18)];
  try {
    for (let length = readSync(descriptor, buffer); length > 0; length = readSync(descriptor, buffer)) {
      hash.update(buffer.subarray(0, length));
      yield;
    }
  } finally {
    closeSync(descriptor);
  }
}

/** All at once, which blocks the thread. */
export function hashFile(path: string, hash: Hash): Hash {
  for (const _ of hashPieces(path, hash));
  return hash;
}
