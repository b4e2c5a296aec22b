/** The script of a worker that `run --brokers` starts. It ends with its parent, however that ends. */
import { rmSync } from "node:fs";
import { toFault } from "../../../common/errors.js";
import { collectLessOften } from "../../../common/heap.js";
import { Observer } from "../../../common/observer.js";
import { readSecurity } from "../broker/security.js";
import { WORK } from "../broker/supervisor.js";
import { runWorker } from "../worker/worker.js";
import type { ChildSettings } from "./local-workers.js";

collectLessOften();
const { cluster, worker } = JSON.parse(process.argv[3]) as ChildSettings;
const controller = new AbortController();
for (const event of ["disconnect", "SIGTERM", "SIGINT", "SIGHUP"]) process.on(event, () => controller.abort());
if (!process.connected) controller.abort();

try {
  const observer = new Observer("worker", "silent");
  const context = { cluster: { ...cluster, security: readSecurity() }, observer, signal: controller.signal };
  await runWorker({ ...context, pollMilliseconds: WORK.pollMilliseconds }, worker);
} catch (error) {
  await new Promise((resolve) => process.send?.(toFault(error), resolve));
}
rmSync(worker.state, { recursive: true, force: true });
process.exit();
