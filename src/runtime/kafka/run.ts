import { availableParallelism } from "node:os";
import { join as joinPath } from "node:path";
import { BlockwalkError, fromFault, toFault } from "../../errors.js";
import type { Plan } from "../../job/plan.js";
import { pathsOf, totalBytes } from "../../producers/input.js";
import { type OutputSettings, Reducer } from "../../sinks/reducer.js";
import type { Report } from "../../sinks/report.js";
import type { JoinResult } from "../../sinks/results.js";
import { Inbox } from "../../state/inbox.js";
import { makeSweptScratch, removeScratch } from "../../state/scratch.js";
import type { MachineSettings } from "../embedded.js";
import { ProgressMeter } from "../progress.js";
import type { Attempt } from "./attempt.js";
import { BrokerError } from "./client.js";
import { Collector } from "./collector.js";
import { Control } from "./control.js";
import { LossHandler } from "./intake.js";
import { LocalWorkers } from "./local-workers.js";
import { type Publication, Publisher, replacedError } from "./publisher.js";
import { describeAttempt } from "./status.js";
import { type Context, runCommand } from "./supervisor.js";
import type { WorkerSettings } from "./worker.js";

/** For the progress bar: the workers' time, and the reducer's, for each byte published. */
const PROCESS_COST = 0.6;
const WRITE_COST = 0.1;

export interface KafkaRunSettings extends MachineSettings, OutputSettings, Omit<WorkerSettings, "state" | "threads"> {
  /** Worker processes to start. With 0, those that are running already do the work. */
  workers: number;
}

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
  const scratch = makeSweptScratch(settings.tempDir, "blockwalk-run");
  const bytes = plan.joins.reduce(
    (sum, { inputs }) =>
      sum + totalBytes(Object.values(inputs).flatMap((field) => publisher.inputs.get(field ?? "") ?? [])),
    0,
  );
  const meter = new ProgressMeter(bytes * (1 + PROCESS_COST + WRITE_COST), settings.onProgress);
  let workers: LocalWorkers | undefined;
  const noWorkers = new AbortController();
  const signal = AbortSignal.any([noWorkers.signal, ...(context.signal ? [context.signal] : [])]);
  const inboxes: Inbox[] = [];
  try {
    const report = await runCommand({ ...context, signal }, async (session) => {
      await session.createTopics();
      const { sessionMilliseconds, abandonMilliseconds } = settings;
      const threads = settings.threads ?? Math.ceil(availableParallelism() / Math.max(1, settings.workers));
      const worker = { state: joinPath(scratch, "workers"), threads, sessionMilliseconds, abandonMilliseconds };
      workers ??= new LocalWorkers(settings.workers, context.cluster, worker, (error) => noWorkers.abort(error));
      const control = await Control.follow(session);
      const inbox = await Inbox.open(joinPath(scratch, String(inboxes.length)), "reducer");
      inboxes.push(inbox);
      const run = new KafkaRun(control, await collectJob(control, inbox, name), publisher, meter, bytes * PROCESS_COST);
      return run.complete(createReducer(), settings);
    });
    meter.finish();
    return report;
  } finally {
    await workers?.stop();
    for (const inbox of inboxes) await inbox.close();
    removeScratch(scratch);
  }
}

/** Reads the results topic only from where this job's own can begin. */
async function collectJob(control: Control, inbox: Inbox, job: string): Promise<Collector> {
  const { high } = await control.session.watermarks("results");
  await control.catchUp();
  const earlier = control.catalog
    .releases()
    .flat()
    .filter(({ announcement }) => announcement.job === job);
  const from = Math.min(high[0], ...earlier.map(({ announcement }) => announcement.resultsFrom));
  const collector = new Collector(control, inbox, new LossHandler(inbox), from, job);
  await collector.start();
  return collector;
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
