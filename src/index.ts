export { BlockwalkError, type ErrorCode } from "./errors.js";
export type { Job } from "./job/schema.js";
export { type ProduceResult, produce, reducer, status, watch, worker } from "./kafka-operations.js";
export type { BrokerOptions, ProduceOptions, ReducerOptions, WatchOptions, WorkerOptions } from "./kafka-options.js";
export { harmonize, interpolate, type RunResult, rollup, run } from "./operations.js";
export type { CommonOptions, HarmonizeOptions, InterpolateOptions, RunOptions } from "./options.js";
export type { ReleaseStatus } from "./runtime/kafka/status.js";
export type { Progress } from "./runtime/progress.js";
export type { Report } from "./sinks/report.js";
