import { parentPort } from "node:worker_threads";
import { type Fault, toFault } from "../../errors.js";
import { type Outcome, type Task, TaskRunner } from "./tasks.js";

export type Reply = { outcome: Outcome } | { fault: Fault };

const runner = new TaskRunner();

parentPort?.on("message", (task: Task) => {
  let reply: Reply;
  try {
    reply = { outcome: runner.run(task) };
  } catch (error) {
    reply = { fault: toFault(error) };
  }
  parentPort?.postMessage(reply);
});
