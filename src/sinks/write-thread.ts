/** The script of the thread of write-behind.ts. */
import { createHash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { workerData } from "node:worker_threads";
import { hashFile } from "../readers/bytes/hash-file.js";
import {
  END_OF_FILE,
  type Handover,
  LENGTHS,
  PIECE_BYTES,
  PIECES,
  READY,
  SENT,
  WRITTEN,
  type WriteOutcome,
} from "./write-ring.js";

const { path, descriptor, state, ring, port } = workerData as Handover;
const hash = createHash("sha256");
const report = (outcome: WriteOutcome): void => port.postMessage(outcome);

function take(count: number): void {
  // A hash cannot be handed to another thread, so what is in the file already is read back.
  if (count === 0) hashFile(path, hash);
  const length = Atomics.load(state, LENGTHS + (count % PIECES));
  if (length === END_OF_FILE) {
    report({ sha256: hash.digest("hex") });
    return;
  }
  const piece = new Uint8Array(ring, (count % PIECES) * PIECE_BYTES, length);
  hash.update(piece);
  writeFileSync(descriptor, piece);
}

Atomics.store(state, READY, 1);
// After a failure it still counts the pieces, so that the sender never waits in vain.
for (let count = 0, hasFailed = false; ; count++) {
  while (Atomics.load(state, SENT) === count) Atomics.wait(state, SENT, count);
  try {
    if (!hasFailed) take(count);
  } catch (error) {
    hasFailed = true;
    const { message, code, syscall } = error as NodeJS.ErrnoException;
    report({ message, code, syscall });
  }
  Atomics.store(state, WRITTEN, count + 1);
  Atomics.notify(state, WRITTEN);
}
