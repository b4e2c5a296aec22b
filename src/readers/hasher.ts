/** The script of a thread of checksums.ts, which hashes one large file. */
import { createHash } from "node:crypto";
import { closeSync, openSync, readSync } from "node:fs";
import { parentPort, workerData } from "node:worker_threads";

const [hash, buffer] = [createHash("sha256"), Buffer.allocUnsafe(1 << 18)];
const descriptor = openSync(workerData as string, "r");
try {
  for (let length = readSync(descriptor, buffer); length > 0; length = readSync(descriptor, buffer))
    hash.update(buffer.subarray(0, length));
} finally {
  closeSync(descriptor);
}
parentPort?.postMessage(hash.digest("hex"));
