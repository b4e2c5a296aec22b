import { tmpdir } from "node:os";
import { BlockwalkError } from "./errors.js";
import { MOST_ROW_BYTES } from "./limits.js";
import type { EmbeddedSettings } from "./runtime/embedded/run.js";
import type { Progress } from "./runtime/progress.js";
import { MOST_DECIMALS } from "./sinks/decimal.js";
import { FIXED_DECIMALS } from "./sinks/fixed.js";
import { suggest } from "./words.js";

const DEFAULT_MEMORY_MB = 600;
const MOST_THREADS = 256;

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

export interface RunOptions extends HarmonizeOptions {
  /** Decimals of the estimates. The default is 2. */
  decimals?: number;
  /** Fail if any data is lost, where the default is to warn. */
  strict?: boolean;
}

export interface InterpolateOptions extends RunOptions {
  /** The folder that `harmonize` wrote. The default is `out`. */
  harmonized?: string;
  /** The folder that `rollup` wrote. The default is `out`. */
  crosswalks?: string;
}

export const COMMON_OPTIONS = ["out", "baseDir", "threads", "memory", "tempDir", "onProgress", "signal"];
export const HARMONIZE_OPTIONS = [...COMMON_OPTIONS, "format"];
export const RUN_OPTIONS = [...HARMONIZE_OPTIONS, "decimals", "strict"];
export const INTERPOLATE_OPTIONS = [...RUN_OPTIONS, "harmonized", "crosswalks"];

/** Checks options that may come from untyped code, and fills in the defaults. */
export function settle(options: RunOptions, known: string[]): EmbeddedSettings {
  insist(typeof options?.out === "string" && options.out !== "", "out must name a folder");
  for (const name of Object.keys(options))
    insist(known.includes(name), `${name} is not an option here.${suggest(name, known)}`);
  const { out, threads, memory = DEFAULT_MEMORY_MB, format = "csv", decimals = 2, strict = false } = options;
  insist(format === "csv" || format === "fixed", 'format must be "csv" or "fixed"');
  insist(isWhole(decimals, 0, MOST_DECIMALS), `decimals must be a whole number from 0 to ${MOST_DECIMALS}`);
  insist(format === "csv" || decimals === FIXED_DECIMALS, "the fixed format always has two decimals");
  insist(isWhole(threads ?? 1, 1, MOST_THREADS), `threads must be a whole number from 1 to ${MOST_THREADS}`);
  insist(typeof memory === "number" && memory >= 0, "memory must be a number of megabytes");
  insist(typeof strict === "boolean", "strict must be true or false");
  const { tempDir = tmpdir(), signal, onProgress } = options;
  const memoryBytes = memory * 2 ** 20;
  return {
    out,
    format,
    decimals,
    strict,
    threads,
    memoryBytes,
    chunkBytes: MOST_ROW_BYTES,
    tempDir,
    signal,
    onProgress,
  };
}

function isWhole(value: number, least: number, most: number): boolean {
  return Number.isInteger(value) && value >= least && value <= most;
}

function insist(holds: boolean, reason: string): void {
  if (!holds) throw new BlockwalkError("BAD_OPTION", reason);
}
