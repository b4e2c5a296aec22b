/** The work that a runtime hands to a thread. */
import { type Batch, BatchWriter } from "../../frames/batch.js";
import type { LinkFacts } from "../../frames/tally.js";
import type { SealedJoin } from "../../job/plan.js";
import type { Port } from "../../job/stages.js";
import type { ShardFrames } from "../../processors/processor.js";
import { createProcessor } from "../../processors/stages.js";
import { Producer } from "../../producers/producer.js";
import type { ChunkFacts } from "../../producers/row-reader.js";
import type { Recipe } from "../../producers/table.js";

export type StageSpec = { recipe: Recipe } | { sealed: SealedJoin; name: string };

export interface Task {
  /** Tasks of one stage share a number, so that a thread can keep its scratch memory. */
  stageNumber: number;
  stage: StageSpec;
  /** The number of the chunk or shard. */
  sequence: number;
  /** Holds the input, and afterwards the output if it fits. Shared memory crosses threads without a copy. */
  buffer: SharedArrayBuffer;
  /** The length of each input in `buffer`, in order. */
  parts: [Port, number][];
}

export interface Outcome<Facts = ChunkFacts | LinkFacts> {
  batch: Batch;
  facts: Facts;
}

type Step = (frames: ShardFrames, sequence: number) => Outcome;

export class TaskRunner {
  private readonly writer = new BatchWriter();
  private current?: { stageNumber: number; step: Step };

  run({ stageNumber, stage, sequence, buffer, parts }: Task): Outcome {
    if (this.current?.stageNumber !== stageNumber) this.current = { stageNumber, step: this.createStep(stage) };
    const frames: ShardFrames = {};
    let offset = 0;
    for (const [port, length] of parts) {
      frames[port] = new Uint8Array(buffer, offset, length);
      offset += length;
    }
    const { batch, facts } = this.current.step(frames, sequence);
    const { length } = batch.bytes;
    const bytes = length <= buffer.byteLength ? new Uint8Array(buffer, 0, length) : new Uint8Array(length);
    bytes.set(batch.bytes);
    return { batch: { ...batch, bytes }, facts };
  }

  private createStep(stage: StageSpec): Step {
    if ("recipe" in stage) {
      const producer = new Producer(stage.recipe, this.writer);
      return (frames, sequence) => producer.produce(frames[stage.recipe.input.role] as Uint8Array, sequence);
    }
    const processor = createProcessor(stage.sealed, stage.name, this.writer);
    return (frames) => processor.process(frames);
  }
}
