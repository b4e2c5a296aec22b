/** One broker for the whole run, since each takes seconds to start. `useSharedBroker` gives its address. */
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { quietPorts } from "../../scripts/kafka/layout.mjs";

const SCRIPT = fileURLToPath(new URL("../../scripts/kafka.mjs", import.meta.url));

export default async function startSharedBroker(project) {
  // The tests are then skipped, and say so.
  if (!process.env.CI && ["java", "mvn"].some((command) => spawnSync(command, ["--version"]).error)) return undefined;
  spawnSync(process.execPath, [SCRIPT, "--fetch"], { stdio: "inherit" });
  const child = spawn(process.execPath, [SCRIPT, "--port", await quietPorts(1)], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const ended = once(child, "exit");
  process.on("exit", () => child.kill());
  for await (const line of createInterface(child.stdout)) {
    const [, address, pid] = /ready on (\S+) \(process (\d+)/.exec(line) ?? [];
    if (!address) continue;
    project.provide("broker", { address });
    return async () => {
      // Its log is thrown away, so it need not be closed well.
      if (child.exitCode === null) process.kill(Number(pid), "SIGKILL");
      await ended;
    };
  }
  throw new Error("Kafka did not start");
}
