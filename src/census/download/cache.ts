/** Downloads on disk. Each has a record beside it, with its checksum and what tells a server which version it is. */
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, join } from "node:path";
import * as z from "zod";
import { systemCode } from "../../common/errors.js";
import { isRunning } from "../../common/processes.js";
import { checksumOf } from "../../readers/checksums.js";

const RECORD_ENDING = ".record";

const recordSchema = z.object({
  version: z.literal(1),
  sha256: z.string().optional(),
  etag: z.string().optional(),
  lastModified: z.string().optional(),
  /** The number of an extract that was ordered. */
  extract: z.int().optional(),
});

export type DownloadRecord = z.infer<typeof recordSchema>;

/** The parts that this process is writing. */
const partsInUse = new Set<string>();
let partCount = 0;

export function usualCache(): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  return join(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), ".cache"), "blockwalk");
}

/** A file in the cache, or the part of one that has come so far. */
export class CachedFile {
  constructor(readonly path: string) {}

  get exists(): boolean {
    return existsSync(this.path);
  }

  get size(): number {
    return statSync(this.path, { throwIfNoEntry: false })?.size ?? 0;
  }

  /** A file that was saved by hand has none. */
  get record(): DownloadRecord | undefined {
    try {
      return recordSchema.parse(JSON.parse(readFileSync(this.path + RECORD_ENDING, "utf8")));
    } catch {
      return undefined;
    }
  }

  note(record: Omit<DownloadRecord, "version">): void {
    mkdirSync(dirname(this.path), { recursive: true });
    writeFileSync(this.path + RECORD_ENDING, `${JSON.stringify({ version: 1, ...record })}\n`);
  }

  checksum(signal?: AbortSignal): Promise<string> {
    return checksumOf(this.path, signal);
  }

  remove(): void {
    for (const ending of [RECORD_ENDING, ""]) rmSync(this.path + ending, { force: true });
  }

  /** The record goes last, so a crash between leaves a file that is checked as one saved by hand. */
  moveTo({ path }: CachedFile): void {
    rmSync(path + RECORD_ENDING, { force: true });
    renameSync(this.path, path);
    if (existsSync(this.path + RECORD_ENDING)) renameSync(this.path + RECORD_ENDING, path + RECORD_ENDING);
  }

  /** Lends a part that no other download writes. It starts as what an earlier one left. */
  async withPart<Result>(work: (part: CachedFile) => Promise<Result>): Promise<Result> {
    const [folder, prefix] = [dirname(this.path), `${basename(this.path)}.part-`];
    mkdirSync(folder, { recursive: true });
    const part = new CachedFile(join(folder, `${prefix}${process.pid}-${partCount++}`));
    for (const name of readdirSync(folder).filter((each) => each.startsWith(prefix) && !each.endsWith(RECORD_ENDING))) {
      const [earlier, owner] = [new CachedFile(join(folder, name)), Number.parseInt(name.slice(prefix.length), 10)];
      if (owner === process.pid ? partsInUse.has(earlier.path) : isRunning(owner)) continue;
      try {
        if (earlier.path !== part.path) earlier.moveTo(part);
      } catch (error) {
        // Another process took it first.
        if (systemCode(error) !== "ENOENT") throw error;
      }
    }
    partsInUse.add(part.path);
    return work(part).finally(() => {
      partsInUse.delete(part.path);
      if (part.size === 0) part.remove();
    });
  }
}
