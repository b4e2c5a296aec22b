import { Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import type { OnRead } from "../../readers/bytes/file.js";
import type { ScannedTable } from "../../readers/scanning.js";
import { placeError, readChunks } from "../../readers/scanning.js";
import { CHUNK_BUFFER_BYTES } from "../../readers/text/chunks.js";
import { inOrder } from "./ordered.js";
import type { Pool } from "./pool.js";
import type { Outcome, StageSpec, Task } from "./tasks.js";

export type TaskInput = Pick<Task, "buffer" | "parts">;
/** An outcome's bytes last until this resolves. */
export type Consumer<Facts> = (outcome: Outcome<Facts>) => Promise<void>;

interface TableReading {
  table: ScannedTable;
  stage: StageSpec;
  /** The number of the table's first chunk within its input. */
  firstChunk?: number;
  onRead: OnRead;
}

/** Counted across dispatchers, because they may share a pool, whose threads tell stages apart by this number. */
let stageCount = 0;

/**
 * Buffers that dispatchers are done with. V8 does not count shared memory when it decides to collect, so a service
 * that made new ones for each piece of work would grow by gigabytes.
 */
const idleBuffers: SharedArrayBuffer[] = [];
const MOST_IDLE_BUFFERS = 64;

/** Streams a stage's tasks through the pool. A slow consumer holds back the reading of more input. */
export class Dispatcher {
  private readonly spareBuffers: SharedArrayBuffer[] = [];
  private readonly ownBuffers = new Set<SharedArrayBuffer>();
  /** An output that does not fit its task's buffer is copied twice, so later buffers have room for one as long. */
  private longestOutput = 0;

  constructor(
    private readonly pool: Pool,
    readonly signal?: AbortSignal,
  ) {}

  get threads(): number {
    return this.pool.threads;
  }

  /** A buffer of at least this length, which is reused once its task is over. */
  allocate(inputLength: number): SharedArrayBuffer {
    const length = Math.max(inputLength, this.longestOutput);
    const spare = this.spareBuffers.pop() ?? idleBuffers.pop();
    const fits = spare !== undefined && spare.byteLength >= length;
    if (spare && !fits) this.ownBuffers.delete(spare);
    const size = length <= CHUNK_BUFFER_BYTES ? CHUNK_BUFFER_BYTES : Math.ceil(1.5 * length);
    const buffer = fits ? spare : new SharedArrayBuffer(size);
    this.ownBuffers.add(buffer);
    return buffer;
  }

  /** Leaves the buffers to later dispatchers. After a failure a thread may still be using one, so it is not called. */
  release(): void {
    idleBuffers.push(...this.ownBuffers);
    idleBuffers.splice(MOST_IDLE_BUFFERS);
    this.ownBuffers.clear();
    this.spareBuffers.length = 0;
  }

  /** Runs a producer on a table's chunks. `consume` also gets the line on which each chunk starts. */
  async read<Facts extends { lines: number }>(
    { table, stage, firstChunk, onRead }: TableReading,
    consume: (outcome: Outcome<Facts>, firstLine: number) => Promise<void>,
  ): Promise<void> {
    let line = table.firstLine;
    const chunks = readChunks(table, () => Buffer.from(this.allocate(CHUNK_BUFFER_BYTES)), onRead);
    const take = async (outcome: Outcome<Facts>): Promise<void> => {
      await consume(outcome, line);
      line += outcome.facts.lines;
    };
    await this.stream(stage, asTaskInputs(chunks), take, firstChunk).catch((error: unknown) => {
      throw placeError(error, table, line);
    });
  }

  /** Runs a stage on each input. The facts of a join's final cogroup are a `Tally`. */
  async stream<Facts>(
    stage: StageSpec,
    inputs: AsyncIterable<TaskInput>,
    consume: Consumer<Facts>,
    firstSequence = 0,
  ): Promise<void> {
    const stageNumber = stageCount++;
    const work = inOrder(this.pool.concurrency, async (input: TaskInput, index) => {
      const sequence = firstSequence + index;
      const outcome = (await this.pool.run({ stageNumber, stage, sequence, ...input })) as Outcome<Facts>;
      this.longestOutput = Math.max(this.longestOutput, outcome.batch.bytes.length);
      return async (): Promise<void> => {
        await consume(outcome);
        this.spareBuffers.push(input.buffer);
      };
    });
    let consuming = Promise.resolve();
    const sink = new Writable({
      objectMode: true,
      highWaterMark: 1,
      write(deliver: () => Promise<void>, _encoding, done) {
        consuming = deliver().then(() => done(), done);
      },
    });
    try {
      await pipeline(work(inputs), sink, { signal: this.signal });
    } finally {
      await consuming;
    }
  }
}

async function* asTaskInputs(chunks: AsyncIterable<Buffer>): AsyncGenerator<TaskInput> {
  for await (const chunk of chunks)
    yield { buffer: chunk.buffer as SharedArrayBuffer, parts: [["source", chunk.length]] };
}
