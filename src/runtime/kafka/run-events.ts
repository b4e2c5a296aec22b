import { randomBytes } from "node:crypto";
import { fromFault } from "../../errors.js";
import { EVENT_SHARDS } from "../../events/frames.js";
import type { EventInput } from "../../events/input.js";
import type { EventFacts } from "../../events/ledger.js";
import type { ShardRows } from "../../events/output.js";
import { ProgressMeter } from "../progress.js";
import { produceEvents } from "../threads/event-producer.js";
import { type LocalSettings, withLocalServices } from "./local-services.js";
import { type Edition, publishEdition, replacedError } from "./publication.js";
import type { Context } from "./supervisor.js";

/** The events topology through Kafka, as one release of `job`. It is removed from the topics once it is written. */
export function runEventsOnKafka(
  job: string,
  input: EventInput,
  context: Context,
  settings: LocalSettings,
  sink: (rowsOf: ShardRows) => Promise<void>,
): Promise<EventFacts> {
  const meter = new ProgressMeter(input.bytes, settings.onProgress);
  return withLocalServices(job, context, settings, async (control, collector) => {
    let facts: EventFacts | undefined;
    // Never the same as before, since only reading the files gives the ledger.
    const revision = randomBytes(16).toString("hex");
    const edition: Edition = {
      job,
      revision,
      targetYear: 0,
      join: { release: "events", year: 0, shards: EVENT_SHARDS, inputs: { source: "file" }, summing: input.summing },
      bytes: input.bytes,
      produce: async (_role, dispatcher, consume, onRead) => {
        facts = await produceEvents(dispatcher, input, consume, (bytes) => onRead(input.tables[0].file, bytes));
        return undefined;
      },
    };
    const { error } = await publishEdition(control, edition, {
      threads: settings.threads,
      onRead: (file, bytes) => meter.advance("read", file, bytes),
    });
    for (; ; await control.bell.wait(1000)) {
      const attempt = control.catalog.latest(job, "events");
      if (attempt?.announcement.revision !== revision) throw replacedError(job, "events");
      const failure = error ?? (attempt.failure && fromFault(attempt.failure));
      if (!failure && !(attempt.isProcessed && (await collector.hasAll(attempt)))) continue;
      if (!failure) await sink((shard) => collector.framesOf(attempt, 0, shard));
      await collector.purge(attempt);
      if (failure) throw failure;
      meter.finish();
      return facts as EventFacts;
    }
  });
}
