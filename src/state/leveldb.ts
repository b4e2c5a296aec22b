import type { Level } from "level";

export type Database = Level<string, Uint8Array>;

export interface Entry {
  key: string;
  value: Uint8Array;
}

const FILE_BYTES = 1 << 20;

/** LevelDB set up for large values that are packed already. The library is loaded only when it is needed. */
export async function openDatabase(folder: string): Promise<Database> {
  const { Level } = await import("level");
  const database = new Level<string, Uint8Array>(folder, {
    valueEncoding: "view",
    compression: false,
    // LevelDB maps each open file into memory, so files are small, and as few stay open as it allows.
    writeBufferSize: FILE_BYTES,
    maxFileSize: FILE_BYTES,
    maxOpenFiles: 74,
  });
  await database.open();
  return database;
}

/** Writes in order, in batches of about one file: a batch is never split, so a large one would make a large file. */
export async function putAll(database: Database, entries: Entry[]): Promise<void> {
  for (let next = 0; next < entries.length; ) {
    const batch: (Entry & { type: "put" })[] = [];
    for (let bytes = 0; next < entries.length && bytes < FILE_BYTES; bytes += entries[next++].value.length) {
      batch.push({ type: "put", ...entries[next] });
    }
    await database.batch(batch);
  }
}

/** Rewrites a range of keys, which frees the space of deleted ones. In Node, `level` has this beyond its types. */
export function compact(database: Database, first: string, last: string): Promise<void> {
  return (database as Database & { compactRange(start: string, end: string): Promise<void> }).compactRange(first, last);
}
