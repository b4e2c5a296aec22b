import { createHash, type Hash } from "node:crypto";
import { once } from "node:events";
import { closeSync, openSync, readSync } from "node:fs";
import { open, stat } from "node:fs/promises";
import { Worker } from "node:worker_threads";
import { explain } from "../common/errors.js";
import type { FilePiece } from "./bytes/file.js";
import { type DiskFile, stampOf } from "./files.js";

interface Hashing extends DiskFile {
  hash: Hash;
  position: number;
}

/** Hashes a whole file on another thread. Where it gives nothing, this one does the work, and finds any error. */
export type FileHasher = (path: string, signal?: AbortSignal) => Promise<string | undefined>;

/** What stands before an archive's table, such as its header and a codebook, is read in passing. */
const MOST_GAP_BYTES = 1 << 20;
/** Less is hashed before a thread could start. */
const LEAST_THREAD_BYTES = 128 << 20;
/** A file's times are this coarse on some systems, so one that is younger could change and keep its stamp. */
const SETTLING_MILLISECONDS = 2000;

/** By path, what `checksumOf` has found. */
const remembered = new Map<string, { stamp: string; sha256: string }>();

/** Always reads the file. A job of this process need not hash it again while it keeps its stamp. */
export async function checksumOf(path: string, signal?: AbortSignal): Promise<string> {
  const [now, stamp] = [Date.now(), await stampOf(path)];
  // Otherwise `digestOf` would answer from memory.
  remembered.delete(path);
  const sha256 = await digestOf({ file: path, path, hash: createHash("sha256"), position: 0 }, hashIfLarge, signal);
  if ((await stat(path)).ctimeMs < now - SETTLING_MILLISECONDS) remembered.set(path, { stamp, sha256 });
  return sha256;
}

/** The SHA-256 of files as they are on disk. What is offered while they are parsed need not be read a second time. */
export class Checksums {
  private readonly files: Hashing[];
  private known?: { file: string; sha256: string }[];

  constructor(files: DiskFile[]) {
    this.files = files.map(({ file, path }) => ({ file, path, hash: createHash("sha256"), position: 0 }));
  }

  get areKnown(): boolean {
    return this.known !== undefined;
  }

  offer({ path, position, bytes }: FilePiece): void {
    for (const hashing of this.areKnown ? [] : this.files) {
      if (hashing.path !== path || remembered.has(path)) continue;
      if (position > hashing.position && position - hashing.position <= MOST_GAP_BYTES) addGap(hashing, position);
      if (hashing.position === position) add(hashing, bytes);
    }
  }

  async finish(signal?: AbortSignal, elsewhere: FileHasher = hashIfLarge): Promise<{ file: string; sha256: string }[]> {
    if (this.known) return this.known;
    const known = [];
    for (const hashing of this.files)
      known.push({ file: hashing.file, sha256: await digestOf(hashing, elsewhere, signal) });
    this.known = known;
    return this.known;
  }
}

async function digestOf(hashing: Hashing, elsewhere: FileHasher, signal?: AbortSignal): Promise<string> {
  const earlier = remembered.get(hashing.path);
  if (earlier && earlier.stamp === (await stampOf(hashing.path))) return earlier.sha256;
  const fromThread = hashing.position === 0 && (await elsewhere(hashing.path, signal));
  if (fromThread) return fromThread;
  await addRest(hashing, signal).catch((error: unknown) => {
    signal?.throwIfAborted();
    throw explain(error, "UNREADABLE_FILE", "cannot be read", hashing.file);
  });
  // A copy, so that this can be tried again if a later file fails.
  return hashing.hash.copy().digest("hex");
}

/** On a thread, so that several files can be hashed at once. */
async function hashIfLarge(path: string, signal?: AbortSignal): Promise<string | undefined> {
  let worker: Worker | undefined;
  try {
    if ((await stat(path)).size < LEAST_THREAD_BYTES) return undefined;
    worker = new Worker(new URL("./hasher.js", import.meta.url), { workerData: path, execArgv: [] });
    const [sha256] = (await once(worker, "message", { signal })) as [string];
    return sha256;
  } catch {
    return undefined;
  } finally {
    await worker?.terminate();
  }
}

function add(hashing: Hashing, bytes: Uint8Array): void {
  hashing.hash.update(bytes);
  hashing.position += bytes.length;
}

function addGap(hashing: Hashing, end: number): void {
  const gap = Buffer.allocUnsafe(end - hashing.position);
  const descriptor = openSync(hashing.path, "r");
  try {
    add(hashing, gap.subarray(0, readSync(descriptor, gap, 0, gap.length, hashing.position)));
  } finally {
    closeSync(descriptor);
  }
}

async function addRest(hashing: Hashing, signal?: AbortSignal): Promise<void> {
  const buffer = Buffer.allocUnsafe(1 << 20);
  const handle = await open(hashing.path);
  try {
    for (let length = 1; length > 0; ) {
      signal?.throwIfAborted();
      length = (await handle.read(buffer, 0, buffer.length, hashing.position)).bytesRead;
      add(hashing, buffer.subarray(0, length));
    }
  } finally {
    await handle.close();
  }
}
