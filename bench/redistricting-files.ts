/** Lays the zips of the made-up states in a cache, as `series` leaves them once they are downloaded. */
import { createHash } from "node:crypto";
import { once } from "node:events";
import { createWriteStream, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { isMainThread, Worker, workerData } from "node:worker_threads";
import { ZipFile } from "yazl";
import { relationshipsOf, releaseOf } from "./redistricting-records.js";
import { groundOf, type MadeUpState, STATES } from "./redistricting-states.js";

const PIECE_CHARACTERS = 1 << 18;
const MOST_THREADS = 4;

interface Order {
  folder: string;
  scale: number;
  /** The number of states that threads have taken. */
  taken: Int32Array;
}

/** States whose files are there already are passed over. */
export async function generateStates(cache: string, scale: number): Promise<void> {
  const order: Order = { folder: join(cache, "census"), scale, taken: new Int32Array(new SharedArrayBuffer(4)) };
  mkdirSync(order.folder, { recursive: true });
  const start = (): Promise<unknown> => once(new Worker(new URL(import.meta.url), { workerData: order }), "exit");
  await Promise.all(Array.from({ length: Math.min(MOST_THREADS, availableParallelism()) }, start));
}

async function writeState(state: MadeUpState, { folder, scale }: Order): Promise<void> {
  const [postal, last] = [state.postal.toLowerCase(), join(folder, `TAB2010_TAB2020_ST${state.fips}.zip`)];
  if (existsSync(`${last}.record`)) return;
  const { blocks, pieces } = groundOf(state, scale);
  for (const year of [2010, 2020] as const) {
    const members = releaseOf(state, year, blocks[year]).map((lines, at): [string, Iterable<string>] => [
      `${postal}${at === 0 ? "geo" : `0000${at}`}${year}.pl`,
      lines,
    ]);
    const listed = members.map(([name]) => `File Name: ${name}`);
    if (year === 2010) members.push([`${postal}2010.pl.prd.packinglist.txt`, [`STUSAB: ${state.postal}`, ...listed]]);
    await writeZip(join(folder, `${postal}${year}.pl.zip`), members);
  }
  await writeZip(last, [[`tab2010_tab2020_st${state.fips}_${postal}.txt`, relationshipsOf(state, pieces)]]);
}

async function writeZip(path: string, members: [name: string, lines: Iterable<string>][]): Promise<void> {
  const zip = new ZipFile();
  for (const [name, lines] of members)
    zip.addReadStream(Readable.from(inPieces(lines), { objectMode: false }), name, { mtime: new Date(2021, 7, 12) });
  zip.end();
  await pipeline(zip.outputStream, createWriteStream(path));
  const sha256 = createHash("sha256").update(readFileSync(path)).digest("hex");
  writeFileSync(`${path}.record`, `${JSON.stringify({ version: 1, sha256 })}\n`);
}

function* inPieces(lines: Iterable<string>): Generator<Buffer> {
  let piece = "";
  for (const line of lines) {
    piece += `${line}\n`;
    if (piece.length < PIECE_CHARACTERS) continue;
    yield Buffer.from(piece, "latin1");
    piece = "";
  }
  yield Buffer.from(piece, "latin1");
}

if (!isMainThread) {
  const order = workerData as Order;
  const take = (): MadeUpState | undefined => STATES[Atomics.add(order.taken, 0, 1)];
  for (let state = take(); state; state = take()) await writeState(state, order);
}
