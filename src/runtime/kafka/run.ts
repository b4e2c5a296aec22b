import { BlockwalkError, fromFault, toFault } from "../../errors.js";
import type { Plan } from "../../job/plan.js";
import { pathsOf, totalBytes } from "../../producers/input.js";
import { type OutputSettings, Reducer } from "../../sinks/reducer.js";
import type { Report } from "../../sinks/report.js";
import type { JoinResult } from "../../sinks/results.js";
import { ProgressMeter } from "../progress.js";
import type { Attempt } from "./attempt.js";
import { BrokerError } from "./client.js";
import type { Collector } from "./collector.js";
import type { Control } from "./control.js";
import { type LocalSettings, withLocalServices } from "./local-services.js";
import { type Publication, replacedError } from "./publication.js";
import { Publisher } from "./publisher.js";
import { describeAttempt } from "./status.js";
import type { Context } from "./supervisor.js";

/** For the progress bar: the workers' time, and the reducer's, for each byte published. */
const PROCESS_COST = 0.6;
const WRITE_COST = 0.1;

type KafkaRunSettings = LocalSettings & OutputSettings;

/** The whole job through Kafka: this process publishes and reduces, and worker processes do the rest. */
export async function runOnKafka(
  name: string,
  plan: Plan,
  context: Context,
  settings: KafkaRunSettings,
): Promise<Report> {
  const publisher = await Publisher.open(name, plan);
  const createReducer = (): Reducer => new Reducer(plan.joins, settings, pathsOf(publisher.inputs));
  // Fails now, and not at the end, if the results cannot be written.
  createReducer();
  const bytes = plan.joins.reduce(
    (sum, { inputs }) =>
      sum + totalBytes(Object.values(inputs).flatMap((field) => publisher.inputs.get(field ?? "") ?? [])),
    0,
  );
  const meter = new ProgressMeter(bytes * (1 + PROCESS_COST + WRITE_COST), settings.onProgress);
  const report = await withLocalServices(name, context, settings, (control, collector) =>
    new KafkaRun(control, collector, publisher, meter, bytes * PROCESS_COST).complete(createReducer(), settings),
  );
  meter.finish();
  return report;
}

class KafkaRun {
  constructor(
    private readonly control: Control,
    private readonly collector: Collector,
    private readonly publisher: Publisher,
    private readonly meter: ProgressMeter,
    private readonly processCost: number,
  ) {}

  async complete(reducer: Reducer, { threads, out }: KafkaRunSettings): Promise<Report> {
    const { control, collector, publisher, meter } = this;
    const { joins, targetYear } = publisher.plan;
    const publications: Publication[] = [];
    for (const join of joins) {
      const onRead = (file: string, bytes: number): void => meter.advance("read", file, bytes);
      publications.push(await publisher.publish(control, join, { threads, onRead }));
      if (publications.at(-1)?.error) break;
    }
    // Errors come in the order of the years, as they do without Kafka.
    const done: [Attempt, JoinResult][] = [];
    for (const publication of publications) done.push(await this.awaitResult(publication));

    meter.advance("write", out, 0);
    try {
      return await reducer.write(
        done.map(([, result]) => result),
        targetYear,
        async () => {
          // Nothing may follow the renames that could still fail the run.
          for (const [attempt, result] of done) await collector.markCompleted(attempt, result);
          await collector.tidy();
          control.session.signal.throwIfAborted();
        },
      );
    } catch (error) {
      if (!(error instanceof BlockwalkError) || error instanceof BrokerError) throw error;
      for (const [attempt] of done) await control.emit(attempt.id, { type: "unwritten", fault: toFault(error) });
      throw error;
    }
  }

  private async awaitResult({ release, revision, error }: Publication): Promise<[Attempt, JoinResult]> {
    const { control, publisher } = this;
    if (error) throw error;
    for (let shown = 0; ; await control.bell.wait(1000)) {
      const attempt = control.catalog.latest(publisher.job, release);
      if (attempt?.announcement.revision !== revision) throw replacedError(publisher.job, release);
      const result = attempt.isProcessed && (await this.collector.resultOf(attempt));
      if (result) return [attempt, result];
      if (attempt.failure) throw fromFault(attempt.failure);
      const processed = Math.max(shown, describeAttempt(attempt).processed);
      this.meter.advance(
        "interpolate",
        release,
        ((processed - shown) * this.processCost) / publisher.plan.joins.length,
      );
      shown = processed;
    }
  }
}
