import { Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import type { Seal } from "../../frames/seal.js";
import type { Port } from "../../job/stages.js";
import type { OpenInput } from "../../producers/input.js";
import type { ChunkFacts } from "../../producers/row-reader.js";
import { Sealer } from "../../producers/sealer.js";
import { readChunks, recipeOf } from "../../producers/table.js";
import { CHUNK_BUFFER_BYTES } from "../../producers/text/chunks.js";
import { inOrder } from "./ordered.js";
import type { Pool } from "./pool.js";
import type { Outcome, StageSpec, Task } from "./tasks.js";

export type TaskInput = Pick<Task, "buffer" | "parts">;
/** An outcome's bytes last until this resolves. */
export type Consumer<Facts> = (outcome: Outcome<Facts>, sequence: number) => Promise<void>;

/** Counted across dispatchers, because they may share a pool, whose threads tell stages apart by this number. */
let stageCount = 0;

/** Streams a stage's tasks through the pool. A slow consumer holds back the reading of more input. */
export class Dispatcher {
  private readonly spareBuffers: SharedArrayBuffer[] = [];

  constructor(
    private readonly pool: Pool,
    private readonly signal?: AbortSignal,
  ) {}

  /** A buffer of at least this length, which is reused once its task is over. */
  allocate(length: number): SharedArrayBuffer {
    const spare = this.spareBuffers.pop();
    if (spare && spare.byteLength >= length) return spare;
    return new SharedArrayBuffer(length <= CHUNK_BUFFER_BYTES ? CHUNK_BUFFER_BYTES : Math.ceil(1.5 * length));
  }

  readonly allocateChunk = (): Buffer => Buffer.from(this.allocate(CHUNK_BUFFER_BYTES));

  /** Reads a whole input into frames. */
  async produce(opened: OpenInput, consume: Consumer<ChunkFacts>, onRead: (bytes: number) => void): Promise<Seal> {
    const sealer = new Sealer(opened);
    const take: Consumer<ChunkFacts> = (outcome, sequence) => {
      sealer.add(outcome.facts);
      return consume(outcome, sequence);
    };
    for (const table of opened.tables) {
      const chunks = readChunks(table, { allocate: this.allocateChunk, onRead });
      await this.read({ recipe: recipeOf(table) }, chunks, opened.input.role, take, sealer.begin(table)).catch(
        (error: unknown) => {
          throw sealer.place(error);
        },
      );
    }
    return sealer.finish();
  }

  /** Runs a producer on chunks from `allocateChunk`. */
  read<Facts>(
    stage: StageSpec,
    chunks: AsyncIterable<Buffer>,
    port: Port,
    consume: Consumer<Facts>,
    firstSequence = 0,
  ): Promise<void> {
    return this.stream(stage, asTaskInputs(chunks, port), consume, firstSequence);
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
      return async (): Promise<void> => {
        await consume(outcome, sequence);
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

async function* asTaskInputs(chunks: AsyncIterable<Buffer>, port: Port): AsyncGenerator<TaskInput> {
  for await (const chunk of chunks) yield { buffer: chunk.buffer as SharedArrayBuffer, parts: [[port, chunk.length]] };
}
