import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, vi } from "vitest";
import { ROOT, start } from "./workspace.js";

/** Whether tests that need these commands must be skipped, which is said aloud. In CI they run, and fail. */
export function lacks(subject, ...commands) {
  const missing = commands.filter((command) => spawnSync(command, ["--version"]).error);
  if (missing.length === 0 || process.env.CI) return false;
  process.stderr.write(`Skipping the ${subject} tests: ${missing.join(" and ")} is not on the path.\n`);
  return true;
}

export const describeWithKafka = describe.skipIf(lacks("Kafka", "java", "mvn"));

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

export function until(condition, timeout = 90_000) {
  return vi.waitUntil(condition, { timeout, interval: 10 });
}

/** A real broker, from the script behind `npm run kafka`. It keeps its log across restarts. */
class Broker {
  folder = mkdtempSync(join(tmpdir(), "blockwalk-test-"));

  async start(...args) {
    this.port ??= await freePort();
    this.address = `127.0.0.1:${this.port}`;
    const script = join(ROOT, "scripts/kafka.mjs");
    this.process = start(process.execPath, [script, "--port", this.port, "--data", join(this.folder, "log"), ...args]);
    const { output, child } = this.process;
    await until(() => output.stdout.includes("is ready") || child.exitCode !== null, 300_000);
    if (child.exitCode !== null) throw new Error(`Kafka did not start:\n${output.stderr}`);
    this.javaPid = Number(/process (\d+)/.exec(output.stdout)[1]);
    return this;
  }

  async stop(signal = "SIGKILL") {
    if (this.process?.child.exitCode === null) process.kill(this.javaPid ?? this.process.child.pid, signal);
    await this.process?.done;
  }

  wipe() {
    rmSync(join(this.folder, "log"), { recursive: true });
  }

  async remove() {
    await this.stop();
    rmSync(this.folder, { recursive: true });
  }
}

/** One broker for all tests of a suite. `prepare` may give more arguments for it. */
export function useBroker(prepare = () => []) {
  const suite = {};
  beforeAll(async () => {
    suite.broker = new Broker();
    await suite.broker.start(...(await prepare(suite.broker)));
  }, 320_000);
  afterAll(() => suite.broker?.remove());
  return suite;
}
