/** The operations of the Kafka service. The runtime is loaded on first use, so that embedded runs do not pay for it. */
import { checkThreads, insist, insistOnFolder, insistOnKnown, isWhole } from "./insist.js";
import { loadJob } from "./job/load.js";
import { planRun } from "./job/plan.js";
import type { Job } from "./job/schema.js";
import {
  BROKER_OPTIONS,
  type BrokerOptions,
  checkLogLevel,
  type ProduceOptions,
  type ReducerOptions,
  SERVICE_OPTIONS,
  type ServiceOptions,
  settleCluster,
  settleWorker,
  TOPIC_OPTIONS,
  type TopicOptions,
  type WatchOptions,
  type WorkerOptions,
} from "./kafka-options.js";
import type { ServiceRole } from "./observe/metrics.js";
import { settleOutput, TABLE_OPTIONS } from "./options.js";
import type { MachineSettings } from "./runtime/embedded.js";
import type { LocalSettings } from "./runtime/kafka/local-services.js";
import type { Publication } from "./runtime/kafka/publication.js";
import type { ReleaseStatus } from "./runtime/kafka/status.js";
import type { Context } from "./runtime/kafka/supervisor.js";

type Runtime = typeof import("./runtime/kafka/index.js");

const loadRuntime = (): Promise<Runtime> => import("./runtime/kafka/index.js");

export interface ProduceResult {
  job: string;
  releases: Publication[];
}

/** Publishes a job's releases, and does not wait for their results. One that fails does not stop the others. */
export async function produce(job: string | Job, options: ProduceOptions): Promise<ProduceResult> {
  insistOnKnown(options, [...TOPIC_OPTIONS, "baseDir", "threads"]);
  checkThreads(options.threads);
  const context = await quietContext(options);
  const loaded = await loadJob(job, options.baseDir);
  const releases = await (await loadRuntime()).publishJob(loaded.name, planRun(loaded), context, options.threads);
  return { job: loaded.name, releases };
}

/** The progress of each release, or why it failed. */
export async function status(options: BrokerOptions): Promise<ReleaseStatus[]> {
  insistOnKnown(options, BROKER_OPTIONS);
  const context = await quietContext(options);
  return (await loadRuntime()).readStatus(context);
}

/** Publishes the job files that appear in a folder, until the signal is aborted. */
export async function watch(folder: string, options: WatchOptions): Promise<void> {
  insistOnKnown(options, [...SERVICE_OPTIONS, "settle", "threads"]);
  insistOnFolder("watch", folder);
  const { settle = 2, threads } = options;
  checkThreads(threads);
  insist(settle >= 0, "settle must be a number of seconds");
  await serve("producer", options, (runtime, context) =>
    runtime.runWatcher(context, { folder, threads, settleMilliseconds: settle * 1000 }),
  );
}

/** Works as one member of the processors' consumer group, until the signal is aborted. */
export async function worker(options: WorkerOptions): Promise<void> {
  insistOnKnown(options, [...SERVICE_OPTIONS, "state", "threads", "sessionTimeout", "abandonAfter"]);
  insistOnFolder("state", options.state);
  const settings = { ...settleWorker(options), state: options.state };
  await serve("worker", options, (runtime, context) => runtime.runWorker(context, settings));
}

/** Writes each job's time series whenever one of its releases completes, until the signal is aborted. */
export async function reducer(options: ReducerOptions): Promise<void> {
  insistOnKnown(options, [...SERVICE_OPTIONS, ...TABLE_OPTIONS, "state"]);
  insistOnFolder("state", options.state);
  const settings = { ...settleOutput(options), state: options.state };
  await serve("reducer", options, (runtime, context) => runtime.runReducer(context, settings));
}

/** With `brokers` the work goes through Kafka. */
export interface BrokerRunOptions extends Partial<TopicOptions> {
  /** Worker processes to start for the run. The default is 1, and with 0 those already running do the work. */
  workers?: number;
}

export const KAFKA_RUN_OPTIONS = ["brokers", "prefix", "partitions", "replication", "retention", "workers"] as const;

/** What a command needs in order to run through Kafka, or nothing if it is to run embedded. */
export async function openKafka(
  options: BrokerRunOptions,
): Promise<{ runtime: Runtime; context: Context; settings: Omit<LocalSettings, keyof MachineSettings> } | undefined> {
  const { brokers, workers = 1 } = options;
  const needless = KAFKA_RUN_OPTIONS.find((name) => options[name] !== undefined);
  insist(brokers !== undefined || !needless, `${needless} needs brokers`);
  if (brokers === undefined) return undefined;
  insist(isWhole(workers, 0, 64), "workers must be a whole number from 0 to 64");
  const context = await quietContext({ ...options, brokers });
  return { runtime: await loadRuntime(), context, settings: { ...settleWorker({}), workers } };
}

/** For a command, which reports by its result and not by a log. */
async function quietContext(options: TopicOptions): Promise<Context> {
  const cluster = settleCluster(options);
  const { Observer } = await import("./observe/observer.js");
  return { cluster, observer: new Observer("producer", "silent"), signal: options.signal };
}

async function serve(
  role: ServiceRole,
  options: ServiceOptions,
  body: (runtime: Runtime, context: Context) => Promise<void>,
): Promise<void> {
  const { metricsPort, metricsHost = "127.0.0.1", logLevel = "info", signal } = options;
  const cluster = settleCluster(options);
  insist(isWhole(metricsPort ?? 0, 0, 65_535), "the metrics port must be a port number");
  checkLogLevel(logLevel);
  const [{ Observer }, { serveObserver }] = await Promise.all([
    import("./observe/observer.js"),
    import("./observe/server.js"),
  ]);
  const observer = new Observer(role, logLevel);
  const stopServing = metricsPort === undefined ? undefined : await serveObserver(observer, metricsHost, metricsPort);
  try {
    await body(await loadRuntime(), { cluster, observer, signal });
  } finally {
    stopServing?.();
  }
}
