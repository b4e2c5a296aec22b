import { join } from "node:path";
import { explain } from "../../common/errors.js";
import { copyBytes } from "../kernel/bytes.js";
import { type Entry, type LevelDatabase, openDatabase, putAll } from "./leveldb.js";
import { bytesTakenBy, type PagedBytes, Pages } from "./pages.js";
import { makeSweptScratch, removeScratch } from "./scratch.js";

const SCRATCH_PREFIX = "blockwalk-spill";
const MOST_SPILL_BYTES = 8 << 20;
/** A value is never split between files, and large files would be large mappings in memory. */
const MOST_VALUE_BYTES = 1 << 17;
const NO_BYTES = Buffer.alloc(0);

interface Group extends PagedBytes {
  /** The keys of the earlier bytes, which are on disk. */
  spilled: string[];
  spilledLength: number;
}

/**
 * Frames waiting for the next stage, in named groups. They stay in memory up to a budget, and past it the largest
 * groups move to a LevelDB that lasts as long as the store.
 */
export class SpillStore {
  spilledBytes = 0;
  private readonly pages: Pages;
  private readonly groups = new Map<string, Group>();
  private folder?: string;
  private database?: LevelDatabase;
  private spillCount = 0;
  /** For bytes on their way to disk. A new one for each write would keep the collector busy. */
  private spare: Buffer = NO_BYTES;
  /** Reads wait for this, since their bytes may be on the way to disk. */
  private writing: Promise<void> = Promise.resolve();

  constructor(
    private readonly budget: number,
    private readonly tempDir: string,
    expectedBytes: number,
  ) {
    this.pages = new Pages(Math.min(budget, expectedBytes));
  }

  append(name: string, frame: Uint8Array): void {
    let group = this.groups.get(name);
    if (!group) {
      group = { pages: [], length: 0, spilled: [], spilledLength: 0 };
      this.groups.set(name, group);
    }
    this.pages.append(group, frame);
  }

  /** Resolves once memory is within the budget, but for one write. Waiting for it is what holds the producers back. */
  async settle(): Promise<void> {
    while (this.pages.usedBytes > this.budget) {
      await this.writing;
      const groups = this.largestGroups();
      const length = groups.reduce((sum, group) => sum + group.length, 0);
      const buffer = this.spare.length >= length ? this.spare : Buffer.allocUnsafeSlow(Math.ceil(1.25 * length));
      this.spare = NO_BYTES;
      const entries = this.evict(groups, buffer);
      this.writing = this.writing.then(async () => {
        await this.write(entries);
        this.spare = buffer;
      });
      // The next write, or the reading of these bytes, reports it.
      this.writing.catch(() => {});
    }
  }

  hasRoomFor(bytes: number): boolean {
    return this.pages.usedBytes + bytes <= this.budget;
  }

  /** A folder that lasts as long as the store. */
  scratch(): string {
    this.folder ??= makeSweptScratch(this.tempDir, SCRATCH_PREFIX);
    return this.folder;
  }

  /** For a failure to write in that folder. */
  explain(error: unknown): unknown {
    return explain(error, "WRITE_FAILED", "cannot spill state here (see --temp-dir and --memory)", this.tempDir);
  }

  lengthOf(name: string): number {
    const group = this.groups.get(name);
    return group ? group.spilledLength + group.length : 0;
  }

  /** Copies a group's frames, in the order of their arrival. The group may be dropped as soon as this is called. */
  async copy(name: string, into: Buffer): Promise<void> {
    const group = this.groups.get(name);
    if (!group) return;
    this.pages.copy(group, into, group.spilledLength);
    const keys = [...group.spilled];
    if (keys.length === 0) return;
    await this.writing;
    let offset = 0;
    for (const part of (await this.database?.getMany(keys, { fillCache: false })) ?? []) {
      copyBytes(part, into, offset);
      offset += part.length;
    }
  }

  /** Disk space comes back when the store closes: deleting keys would only set LevelDB compacting. */
  drop(name: string): void {
    const group = this.groups.get(name);
    if (group) this.pages.release(group);
    this.groups.delete(name);
  }

  /** Gives back the memory that is not in use. */
  trim(): void {
    this.pages.trim();
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.writing]);
    await this.database?.close();
    if (this.folder) removeScratch(this.folder);
  }

  /** Enough of them to bring memory some way under the budget. */
  private largestGroups(): Group[] {
    const goal = this.budget - Math.min(this.budget / 4, MOST_SPILL_BYTES);
    const largestFirst = [...this.groups.values()]
      .filter(({ length }) => length > 0)
      .sort((a, b) => b.length - a.length);
    let count = 0;
    for (let left = this.pages.usedBytes; left > goal && count < largestFirst.length; count++)
      left -= bytesTakenBy(largestFirst[count]);
    return largestFirst.slice(0, count);
  }

  private evict(groups: Group[], buffer: Buffer): Entry[] {
    const entries: Entry[] = [];
    let start = 0;
    for (const group of groups) {
      const bytes = buffer.subarray(start, start + group.length);
      start += group.length;
      this.pages.copy(group, bytes, 0);
      this.pages.release(group);
      group.spilledLength += bytes.length;
      this.spilledBytes += bytes.length;
      for (let at = 0; at < bytes.length; at += MOST_VALUE_BYTES) {
        // Rising keys never overlap on disk, so LevelDB moves its files down without rewriting them.
        const key = String(this.spillCount++).padStart(12, "0");
        group.spilled.push(key);
        entries.push({ key, value: bytes.subarray(at, at + MOST_VALUE_BYTES) });
      }
    }
    return entries;
  }

  private async write(entries: Entry[]): Promise<void> {
    try {
      this.database ??= await openDatabase(join(this.scratch(), "state"));
      await putAll(this.database, entries);
    } catch (error) {
      throw this.explain(error);
    }
  }
}
