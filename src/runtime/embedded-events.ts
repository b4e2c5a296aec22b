import { EVENT_SHARDS } from "../events/frames.js";
import type { EventInput } from "../events/input.js";
import type { EventFacts } from "../events/ledger.js";
import type { ShardRows } from "../events/output.js";
import { framesOf } from "../frames/batch.js";
import { SpillStore } from "../state/spill-store.js";
import type { MachineSettings } from "./embedded.js";
import { ProgressMeter } from "./progress.js";
import { Dispatcher, type TaskInput } from "./threads/dispatcher.js";
import { produceEvents } from "./threads/event-producer.js";
import { createPool, threadsFor } from "./threads/pool.js";

/** Runs the events topology in this process. The rows last until `sink` resolves. */
export async function runEventsEmbedded(
  input: EventInput,
  settings: MachineSettings,
  sink: (rowsOf: ShardRows) => Promise<void>,
): Promise<EventFacts> {
  const pool = createPool(settings.threads ?? threadsFor(input.bytes));
  const store = new SpillStore(settings.memoryBytes, settings.tempDir);
  const dispatcher = new Dispatcher(pool, settings.signal);
  const meter = new ProgressMeter(input.bytes, settings.onProgress);
  async function* shards(): AsyncGenerator<TaskInput> {
    for (let shard = 0; shard < EVENT_SHARDS; shard++) {
      const length = store.lengthOf(`cells/${shard}`);
      const buffer = dispatcher.allocate(length);
      await store.copy(`cells/${shard}`, Buffer.from(buffer));
      store.drop(`cells/${shard}`);
      yield { buffer, parts: [["source", length]] };
    }
  }
  try {
    const facts = await produceEvents(
      dispatcher,
      input,
      ({ batch }) => {
        for (const [shard, frame] of framesOf(batch)) store.append(`cells/${shard}`, frame);
        return store.settle();
      },
      (bytes) => meter.advance("read", input.tables[0].file, bytes),
    );
    await dispatcher.stream({ summing: input.summing }, shards(), ({ batch }, shard) => {
      for (const [index, [, frame]] of [...framesOf(batch)].entries()) store.append(`rows ${shard}/${index}`, frame);
      return store.settle();
    });
    await sink(async function* (shard) {
      for (let index = 0; store.lengthOf(`rows ${shard}/${index}`) > 0; index++) {
        settings.signal?.throwIfAborted();
        const frame = Buffer.allocUnsafe(store.lengthOf(`rows ${shard}/${index}`));
        await store.copy(`rows ${shard}/${index}`, frame);
        yield frame;
      }
    });
    meter.finish();
    return facts;
  } finally {
    await pool.close();
    await store.close();
  }
}
