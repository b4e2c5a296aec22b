import { Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import type { Seal } from "../../frames/seal.js";
import type { Role } from "../../job/plan.js";
import { Sealer } from "../../producers/sealer.js";
import { readChunks, recipeOf, type Table } from "../../producers/table.js";
import { CHUNK_BUFFER_BYTES } from "../../producers/text/chunks.js";
import { inOrder } from "./ordered.js";
import type { Pool } from "./pool.js";
import type { FactsOf, Outcome, StageSpec, Task } from "./tasks.js";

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

  async stream<Stage extends StageSpec>(
    stage: Stage,
    inputs: AsyncIterable<TaskInput>,
    consume: Consumer<FactsOf[Stage["kind"]]>,
  ): Promise<void> {
    const stageNumber = stageCount++;
    const work = inOrder(this.pool.concurrency, async (input: TaskInput, sequence) => {
      const outcome = (await this.pool.run({ stageNumber, stage, sequence, ...input })) as Outcome<
        FactsOf[Stage["kind"]]
      >;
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

  /** Reads a whole input into frames. */
  async produce(table: Table, consume: Consumer<FactsOf["produce"]>, onRead: (bytes: number) => void): Promise<Seal> {
    const sealer = new Sealer(table);
    const allocate = (): Buffer => Buffer.from(this.allocate(CHUNK_BUFFER_BYTES));
    const chunks = asTaskInputs(readChunks(table, { allocate, onRead }), table.input.role);
    try {
      await this.stream({ kind: "produce", recipe: recipeOf(table) }, chunks, (outcome, sequence) => {
        sealer.add(outcome.facts);
        return consume(outcome, sequence);
      });
    } catch (error) {
      throw sealer.place(error);
    }
    return sealer.finish();
  }
}

async function* asTaskInputs(chunks: AsyncIterable<Buffer>, role: Role): AsyncGenerator<TaskInput> {
  for await (const chunk of chunks) yield { buffer: chunk.buffer as SharedArrayBuffer, parts: [[role, chunk.length]] };
}
