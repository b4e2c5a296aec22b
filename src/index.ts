export { BlockwalkError, type ErrorCode } from "./errors.js";
export type { Job } from "./job/schema.js";
export { harmonize, interpolate, type RunResult, rollup, run } from "./operations.js";
export type { CommonOptions, HarmonizeOptions, InterpolateOptions, RunOptions } from "./options.js";
export type { Progress } from "./runtime/progress.js";
export type { Report } from "./sinks/report.js";
