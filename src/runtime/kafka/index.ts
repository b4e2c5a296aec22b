export { publishJob, readStatus } from "./commands.js";
export { runReducer } from "./reducer.js";
export { runOnKafka } from "./run.js";
export { runEventsOnKafka } from "./run-events.js";
export { runWatcher } from "./watch.js";
export { runWorker } from "./worker.js";
