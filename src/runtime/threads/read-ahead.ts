/**
 * Turning P.L. 94-171 releases into rows takes longer than all that follows, so threads do it for the next few states
 * at once. The rows are still taken in order.
 */
import { Worker } from "node:worker_threads";
import type { OpenTable } from "../../producers/open-table.js";
import type { OnRead } from "../../readers/bytes/file.js";
import { ByteReader, drain } from "../../readers/bytes/reader.js";
import type { Conversion, ConvertedPiece } from "./converter.js";
import { Spares } from "./spares.js";

/** Less than this is read before a thread could start. */
const LEAST_BYTES = 32 << 20;
/** Enough small states to keep a thread busy while another has a large one. */
const TABLES_AHEAD = 6;
const MOST_THREADS = 4;
const PIECE_BYTES = 1 << 20;
const PIECES_AHEAD = 24;

export function isWorthReadingAhead(tables: OpenTable[]): boolean {
  const bytes = tables.reduce((sum, { member }) => sum + member.size, 0);
  return tables.length > 1 && bytes >= LEAST_BYTES && tables.every(({ member }) => member.kind === "redistricting");
}

/** V8 does not count shared memory when it decides to collect, so it is kept for the next input. */
const spareRings = new Spares<SharedArrayBuffer[][]>();

function takeRings(): SharedArrayBuffer[][] {
  const ring = (): SharedArrayBuffer[] =>
    Array.from({ length: PIECES_AHEAD }, () => new SharedArrayBuffer(PIECE_BYTES));
  return spareRings.take() ?? Array.from({ length: TABLES_AHEAD }, ring);
}

/** They have compiled their code, which takes half a second. */
const spareThreads = new Spares<Worker>((worker) => void worker.terminate());

function takeConverter(): Worker {
  const worker =
    spareThreads.take() ??
    new Worker(new URL("./converter.js", import.meta.url), { execArgv: [] }).on("error", () => {});
  // One that has ended has no id.
  if (worker.threadId < 0) return takeConverter();
  worker.ref();
  return worker;
}

export class ReadAhead {
  private readonly workers: Worker[];
  private readonly idle: Worker[];
  private readonly pieces: ConvertedPiece[][];
  /** The buffers of the tables that are being read. New ones for each piece would keep the collector busy. */
  private readonly rings = takeRings();
  private readonly unread: Int32Array;
  private started = 0;
  private current = 0;
  private isBroken = false;
  private wake = (): void => {};
  private readonly giveUp = (): void => {
    this.isBroken = true;
    this.wake();
  };

  constructor(
    private readonly tables: OpenTable[],
    threads: number,
  ) {
    this.pieces = tables.map(() => []);
    this.unread = new Int32Array(new SharedArrayBuffer(4 * tables.length));
    this.workers = Array.from({ length: Math.min(threads, MOST_THREADS) }, () => this.startThread());
    this.idle = [...this.workers];
  }

  /** The table with this number, whose text then comes from a thread. Each may be opened once, in their order. */
  tableAt(index: number): OpenTable {
    const table = this.tables[index];
    const open = async (onRead?: OnRead): Promise<ByteReader> =>
      ByteReader.from(this.textOf(index, onRead), async () => {});
    return { ...table, member: { ...table.member, open } };
  }

  async close(): Promise<void> {
    for (const worker of this.workers) worker.removeAllListeners("message").off("exit", this.giveUp);
    const busy = this.workers.filter((worker) => !this.idle.includes(worker));
    for (const worker of this.idle.splice(0)) {
      worker.unref();
      spareThreads.keep(worker);
    }
    await Promise.all(busy.map((worker) => worker.terminate()));
    spareRings.keep(this.rings);
  }

  private startThread(): Worker {
    const worker = takeConverter();
    worker.on("message", (piece: ConvertedPiece) => {
      this.pieces[piece.index].push(piece);
      if (piece.outcome) this.idle.push(worker);
      this.startMore();
      this.wake();
    });
    return worker.on("exit", this.giveUp);
  }

  private startMore(): void {
    const { tables, unread } = this;
    while (this.idle.length > 0 && this.started < Math.min(tables.length, this.current + TABLES_AHEAD)) {
      const { origin, member } = tables[this.started];
      const ring = this.rings[this.started % TABLES_AHEAD];
      const conversion: Conversion = { index: this.started++, origin, name: member.name, ring, unread };
      this.idle.pop()?.postMessage(conversion);
    }
  }

  private async *textOf(index: number, onRead?: OnRead): AsyncGenerator<Uint8Array> {
    this.current = index;
    this.startMore();
    const ring = this.rings[index % TABLES_AHEAD];
    let [count, given] = [0, 0];
    for (let piece = await this.next(index); piece && piece.outcome !== "failed"; piece = await this.next(index)) {
      onRead?.(piece.bytesRead);
      given += piece.length;
      yield new Uint8Array(ring[count++ % ring.length], 0, piece.length);
      Atomics.sub(this.unread, index, 1);
      Atomics.notify(this.unread, index);
      if (piece.outcome === "done") return;
    }
    // Reading it here gives the very error that it would have given without threads, after the same rows.
    for await (const bytes of drain(await this.tables[index].member.open())) {
      yield bytes.subarray(Math.min(given, bytes.length));
      given = Math.max(0, given - bytes.length);
    }
  }

  private async next(index: number): Promise<ConvertedPiece | undefined> {
    while (this.pieces[index].length === 0 && !this.isBroken) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    return this.pieces[index].shift();
  }
}
