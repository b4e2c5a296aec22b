export { publishJob, readStatus } from "./commands.js";
export { runReducer } from "./reducer.js";
export { kafkaRuntime } from "./run.js";
export { runWatcher } from "./watch.js";
export { runWorker } from "./worker.js";
