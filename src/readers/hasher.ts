/** The script of a thread of checksums.ts, which hashes one large file. */
import { createHash } from "node:crypto";
import { parentPort, workerData } from "node:worker_threads";
import { hashFile } from "./bytes/hash-file.js";

parentPort?.postMessage(hashFile(workerData as string, createHash("sha256")).digest("hex"));
