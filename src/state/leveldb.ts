import type { Level } from "level";

export type Database = Level<string, Uint8Array>;

/** LevelDB set up for large values that are packed already. The library is loaded only when it is needed. */
export async function openDatabase(folder: string): Promise<Database> {
  const { Level } = await import("level");
  const database = new Level<string, Uint8Array>(folder, {
    valueEncoding: "view",
    compression: false,
    writeBufferSize: 16 << 20,
    maxFileSize: 16 << 20,
    // LevelDB maps each open file into memory, so few stay open.
    maxOpenFiles: 74,
  });
  await database.open();
  return database;
}
