import { insist } from "./insist.js";
import { loadJob } from "./job/load.js";
import { type Plan, planRun } from "./job/plan.js";
import type { Job } from "./job/schema.js";
import { planHarmonize, planInterpolate, planRollUp } from "./job/steps.js";
import { runThroughKafka } from "./kafka-operations.js";
import {
  COMMON_OPTIONS,
  type CommonOptions,
  HARMONIZE_OPTIONS,
  type HarmonizeOptions,
  INTERPOLATE_OPTIONS,
  type InterpolateOptions,
  KAFKA_RUN_OPTIONS,
  RUN_OPTIONS,
  type RunOptions,
  settle,
} from "./options.js";
import { runEmbedded } from "./runtime/embedded.js";
import type { Report } from "./sinks/report.js";

export interface RunResult {
  /** The same as the report file. It lists the files written, the warnings and the ledger. */
  report: Report;
  seconds: number;
  /** The bytes that went to disk because they did not fit the memory budget. */
  spilledBytes: number;
}

/** Puts a job's releases on its target geography. `job` is the path of a job file, or its content. */
export function run(job: string | Job, options: RunOptions): Promise<RunResult> {
  return perform(job, options, RUN_OPTIONS, (plan) => plan);
}

/** The first step alone: writes each release's variables, block by block. */
export function harmonize(job: string | Job, options: HarmonizeOptions): Promise<RunResult> {
  return perform(job, options, HARMONIZE_OPTIONS, planHarmonize);
}

/** The second step alone: writes each release's crosswalk, rolled up to each level. */
export function rollup(job: string | Job, options: CommonOptions): Promise<RunResult> {
  return perform(job, options, COMMON_OPTIONS, planRollUp);
}

/** The third step alone: gives the tables of `run` from the files of `harmonize` and `rollup`. */
export function interpolate(job: string | Job, options: InterpolateOptions): Promise<RunResult> {
  return perform(job, options, INTERPOLATE_OPTIONS, (plan) =>
    planInterpolate(plan, options.harmonized ?? options.out, options.crosswalks ?? options.out),
  );
}

async function perform(
  job: string | Job,
  options: RunOptions,
  known: string[],
  adapt: (plan: Plan) => Plan,
): Promise<RunResult> {
  const start = performance.now();
  const settings = settle(options, known);
  const { brokers } = options;
  const needless = KAFKA_RUN_OPTIONS.find((name) => options[name] !== undefined);
  insist(brokers !== undefined || !needless, `${needless} needs brokers`);
  try {
    options.signal?.throwIfAborted();
    const loaded = await loadJob(job, options.baseDir);
    const result =
      brokers === undefined
        ? await runEmbedded(adapt(planRun(loaded)), settings)
        : { report: await runThroughKafka(loaded, { ...options, brokers }, settings), spilledBytes: 0 };
    return { ...result, seconds: (performance.now() - start) / 1000 };
  } catch (error) {
    // Streams wrap the reason in an error of their own.
    throw options.signal?.aborted ? options.signal.reason : error;
  }
}
