import { createHash } from "node:crypto";
import { setImmediate } from "node:timers/promises";
import { parentPort } from "node:worker_threads";
import { type Fault, toFault } from "../../common/errors.js";
import { hashPieces } from "../../readers/bytes/hash-file.js";
import { type Outcome, type Task, TaskRunner } from "./tasks.js";

export type Reply = { outcome: Outcome } | { fault: Fault } | { sha256: string | undefined };

const runner = new TaskRunner();
let previous = Promise.resolve();
let previousHash = Promise.resolve();

/** Tasks that have come meanwhile go before the next piece. */
async function hashWhenIdle(path: string): Promise<string> {
  const hash = createHash("sha256");
  for (const _ of hashPieces(path, hash)) await setImmediate();
  return hash.digest("hex");
}

const send = (reply: Reply): void => parentPort?.postMessage(reply);

parentPort?.on("message", (task: Task | { pathToHash: string }) => {
  if ("pathToHash" in task) {
    previousHash = previousHash
      .then(() => hashWhenIdle(task.pathToHash))
      .catch(() => undefined)
      .then((sha256) => send({ sha256 }));
    return;
  }
  previous = previous
    .then(() => runner.run(task))
    .then(
      (outcome): Reply => ({ outcome }),
      (error: unknown): Reply => ({ fault: toFault(error) }),
    )
    .then(send);
});
