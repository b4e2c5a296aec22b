import { tmpdir } from "node:os";
import { checkThreads, insist, insistOnFolder, insistOnKnown, isWhole } from "./insist.js";
import type { TopicOptions } from "./kafka-options.js";
import type { EmbeddedSettings } from "./runtime/embedded.js";
import type { Progress } from "./runtime/progress.js";
import { MOST_DECIMALS } from "./sinks/decimal.js";
import { FIXED_DECIMALS } from "./sinks/fixed.js";
import type { OutputSettings } from "./sinks/reducer.js";

const DEFAULT_MEMORY_MB = 600;

/** The options of every operation. */
export interface CommonOptions {
  /** The folder for the results. It is created if need be. */
  out: string;
  /** The folder that paths are relative to when the job is an object. The default is the working folder. */
  baseDir?: string;
  /** Worker threads. The default is one for each core, and none for a small job. */
  threads?: number;
  /** Megabytes of rows to hold in memory before spilling to disk. The default is 600. */
  memory?: number;
  /** Where to spill. The default is the system's temporary folder. */
  tempDir?: string;
  onProgress?: (progress: Progress) => void;
  /** Aborting rejects with the signal's reason, and leaves `out` as it was. */
  signal?: AbortSignal;
}

export interface HarmonizeOptions extends CommonOptions {
  format?: "csv" | "fixed";
}

interface SeriesOptions extends HarmonizeOptions {
  /** Decimals of the estimates. The default is 2. */
  decimals?: number;
  /** Fail if any data is lost, where the default is to warn. */
  strict?: boolean;
}

/** With `brokers` the job goes through Kafka. */
export interface RunOptions extends SeriesOptions, Partial<TopicOptions> {
  /** Worker processes to start for the run. The default is 1, and with 0 those already running do the work. */
  workers?: number;
}

export interface InterpolateOptions extends SeriesOptions {
  /** The folder that `harmonize` wrote. The default is `out`. */
  harmonized?: string;
  /** The folder that `rollup` wrote. The default is `out`. */
  crosswalks?: string;
}

export const COMMON_OPTIONS = ["out", "baseDir", "threads", "memory", "tempDir", "onProgress", "signal"];
export const HARMONIZE_OPTIONS = [...COMMON_OPTIONS, "format"];
const SERIES_OPTIONS = [...HARMONIZE_OPTIONS, "decimals", "strict"];
export const KAFKA_RUN_OPTIONS = ["brokers", "prefix", "partitions", "replication", "retention", "workers"] as const;
export const RUN_OPTIONS = [...SERIES_OPTIONS, ...KAFKA_RUN_OPTIONS];
export const INTERPOLATE_OPTIONS = [...SERIES_OPTIONS, "harmonized", "crosswalks"];

/** Checks the options, and fills in the defaults. */
export function settle(options: RunOptions, known: string[]): EmbeddedSettings {
  insistOnKnown(options, known);
  const { threads, memory = DEFAULT_MEMORY_MB, tempDir = tmpdir(), signal, onProgress } = options;
  checkThreads(threads);
  insist(typeof memory === "number" && memory >= 0, "memory must be a number of megabytes");
  return { ...settleOutput(options), threads, memoryBytes: memory * 2 ** 20, tempDir, signal, onProgress };
}

export function settleOutput({
  out,
  format = "csv",
  decimals = 2,
  strict = false,
}: RunOptions): OutputSettings & { out: string } {
  insistOnFolder("out", out);
  insist(format === "csv" || format === "fixed", 'format must be "csv" or "fixed"');
  insist(isWhole(decimals, 0, MOST_DECIMALS), `decimals must be a whole number from 0 to ${MOST_DECIMALS}`);
  insist(format === "csv" || decimals === FIXED_DECIMALS, "the fixed format always has two decimals");
  insist(typeof strict === "boolean", "strict must be true or false");
  return { out, format, decimals, strict };
}
