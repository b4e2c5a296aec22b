import { mkdir, readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { BlockwalkError, explain, systemCode } from "../errors.js";
import { compact, type Database, type Entry, openDatabase, putAll } from "./leveldb.js";

/** Part of the folder's name. All of an inbox can be fetched again, so a later version starts a new one. */
const INBOX_VERSION = 1;
const PARCEL = "p";
const NOTE = "z";

/** The identity of a parcel of frames. Storing it a second time changes nothing. */
export interface Label {
  attempt: string;
  /** Who sent it: an input's producer, or one partition's roll-up or final stage. */
  stream: string;
  shard: number;
  sequence: number;
  /** For results, the output table. */
  table?: number;
}

export interface Receipt extends Label {
  partition: number;
  offset: number;
  length: number;
  checksum: number;
}

export type Stored = Receipt & { key: string };

/** What a stream has brought to one partition. */
export interface Total {
  count: number;
  /** The sum of the parcels' checksums, modulo 2^32. */
  checksum: number;
}

interface Holding extends Total {
  shards: Map<number, Map<number, Stored>>;
}

/** The parcels that a worker or reducer has received and not yet used up, in LevelDB. It survives a restart. */
export class Inbox {
  /** By attempt, then by partition and stream. */
  private readonly holdings = new Map<string, Map<string, Holding>>();
  /** By attempt and partition: the offsets of the first and the last parcel. */
  private readonly spans = new Map<string, Map<number, { first: number; last: number }>>();
  private nextNumber = 0;
  private changes: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly database: Database,
    private readonly folder: string,
  ) {}

  static async open(stateDir: string, owner: "worker" | "reducer"): Promise<Inbox> {
    const folder = join(stateDir, `${owner}-v${INBOX_VERSION}`);
    try {
      await mkdir(folder, { recursive: true });
      const inbox = new Inbox(await openDatabase(folder), folder);
      for await (const key of inbox.database.keys({ gt: PARCEL, lt: NOTE })) {
        const [, number, receipt] = /^.(\d+)(.*)$/s.exec(key) as string[];
        inbox.nextNumber = Number(number) + 1;
        inbox.index({ ...(JSON.parse(receipt) as Receipt), key });
      }
      return inbox;
    } catch (error) {
      const cause = error instanceof Error && error.cause ? error.cause : error;
      if (systemCode(cause) !== "LEVEL_LOCKED") throw stateError(cause, folder);
      throw new BlockwalkError("STATE_FAILED", `another ${owner} is using this state. Give each its own --state.`, {
        file: stateDir,
        cause,
      });
    }
  }

  /** Parcels must come in the order of their offsets, so that what is stored has no gaps. */
  add(parcels: { receipt: Receipt; bytes: Uint8Array }[]): Promise<void> {
    return this.change(async () => {
      const fresh = new Map<string, Entry & { receipt: Receipt }>();
      for (const { receipt, bytes } of parcels) {
        const { attempt, partition, stream, shard, sequence } = receipt;
        const identity = [attempt, partition, stream, shard, sequence].join();
        if (fresh.has(identity) || this.holding(attempt, partition, stream)?.shards.get(shard)?.has(sequence)) continue;
        // Rising keys never overlap on disk, so LevelDB moves its files down without rewriting them.
        const key = PARCEL + String(this.nextNumber++).padStart(15, "0") + JSON.stringify(receipt);
        fresh.set(identity, { key, value: bytes, receipt });
      }
      await putAll(this.database, [...fresh.values()]);
      for (const { key, receipt } of fresh.values()) this.index({ ...receipt, key });
    });
  }

  attempts(): string[] {
    return [...this.holdings.keys()];
  }

  total(attempt: string, partition: number, stream: string): Total {
    return this.holding(attempt, partition, stream) ?? { count: 0, checksum: 0 };
  }

  /** One shard's parcels from one stream, in the order in which they were made. */
  parcels(attempt: string, partition: number, stream: string, shard: number): Stored[] {
    const stored = this.holding(attempt, partition, stream)?.shards.get(shard)?.values() ?? [];
    return [...stored].sort((left, right) => left.sequence - right.sequence);
  }

  *all(attempt: string): Generator<Stored> {
    for (const { shards } of this.holdings.get(attempt)?.values() ?? []) {
      for (const parcels of shards.values()) yield* parcels.values();
    }
  }

  /** The offset after the last parcel held from a partition. Everything wanted from before it is here. */
  cursor(partition: number): number | undefined {
    const ends = [...this.spans.values()].flatMap((spans) => spans.get(partition)?.last ?? []);
    return ends.length === 0 ? undefined : ends.reduce((most, end) => Math.max(most, end)) + 1;
  }

  /** The offset of an attempt's first parcel from a partition, or Infinity if none is held. */
  firstOffset(attempt: string, partition: number): number {
    return this.spans.get(attempt)?.get(partition)?.first ?? Infinity;
  }

  async read(parcels: Stored[]): Promise<Uint8Array[]> {
    const values = await this.guard(
      this.database.getMany(
        parcels.map(({ key }) => key),
        { fillCache: false },
      ),
    );
    if (values.some((value, index) => value?.length !== parcels[index].length)) {
      throw stateError(new Error("a parcel is missing"), this.folder);
    }
    return values;
  }

  /** Removes an attempt's parcels, and frees their disk space. `isNeeded` is asked after any add that is under way. */
  drop(attempt: string, isNeeded = (): boolean => false): Promise<void> {
    return this.change(async () => {
      if (isNeeded()) return;
      const keys = [...this.all(attempt)].map(({ key }) => key).sort();
      this.holdings.delete(attempt);
      this.spans.delete(attempt);
      if (keys.length === 0) return;
      await this.database.batch(keys.map((key) => ({ type: "del", key })));
      await compact(this.database, keys[0], keys[keys.length - 1]);
    });
  }

  async note(name: string): Promise<string | undefined> {
    return this.guard(this.database.get<string, string>(NOTE + name, { valueEncoding: "utf8" }));
  }

  setNote(name: string, text: string): Promise<void> {
    return this.change(() => this.database.put(NOTE + name, Buffer.from(text)));
  }

  async bytesOnDisk(): Promise<number> {
    // LevelDB may remove a file between the listing and the look at it.
    const sizeOf = (name: string): Promise<number> =>
      stat(join(this.folder, name)).then(
        ({ size }) => size,
        () => 0,
      );
    const sizes = await Promise.all((await readdir(this.folder).catch(() => [])).map(sizeOf));
    return sizes.reduce((sum, size) => sum + size, 0);
  }

  async clear(): Promise<void> {
    await this.changes;
    for (const attempt of this.attempts()) await this.drop(attempt);
  }

  async close(): Promise<void> {
    await this.changes;
    await this.database.close();
  }

  private holding(attempt: string, partition: number, stream: string): Holding | undefined {
    return this.holdings.get(attempt)?.get(`${partition} ${stream}`);
  }

  private index(stored: Stored): void {
    const { attempt, partition, stream, shard, sequence, offset } = stored;
    const streams = this.holdings.get(attempt) ?? new Map<string, Holding>();
    const holding = this.holding(attempt, partition, stream) ?? { count: 0, checksum: 0, shards: new Map() };
    this.holdings.set(attempt, streams.set(`${partition} ${stream}`, holding));
    holding.shards.set(shard, (holding.shards.get(shard) ?? new Map()).set(sequence, stored));
    addToTotal(holding, stored.checksum);

    const spans = this.spans.get(attempt) ?? new Map<number, { first: number; last: number }>();
    const { first, last } = spans.get(partition) ?? { first: offset, last: offset };
    this.spans.set(attempt, spans.set(partition, { first: Math.min(first, offset), last: Math.max(last, offset) }));
  }

  private change(action: () => Promise<void>): Promise<void> {
    const done = this.guard(this.changes.then(action));
    this.changes = done.catch(() => {});
    return done;
  }

  private guard<Result>(operation: Promise<Result>): Promise<Result> {
    return operation.catch((error: unknown) => {
      throw stateError(error, this.folder);
    });
  }
}

export function addToTotal(total: Total, checksum: number): void {
  total.count++;
  total.checksum = (total.checksum + checksum) >>> 0;
}

function stateError(error: unknown, folder: string): BlockwalkError {
  return explain(error, "STATE_FAILED", "cannot use this state (it is safe to delete)", folder);
}
