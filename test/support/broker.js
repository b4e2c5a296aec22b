import { spawnSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import kafkajs from "kafkajs";
import { afterAll, beforeAll, describe, expect, inject, vi } from "vitest";
import { Client } from "../../dist/runtime/kafka/broker/client.js";
import { quietPorts } from "../../scripts/kafka/layout.mjs";
import { range } from "./random.js";
import { ROOT, start, writeFiles } from "./workspace.js";

/** Whether tests that need these commands must be skipped, which is said aloud. In CI they run, and fail. */
export function lacks(subject, ...commands) {
  const missing = commands.filter((command) => spawnSync(command, ["--version"]).error);
  if (missing.length === 0 || process.env.CI) return false;
  process.stderr.write(`Skipping the ${subject} tests: ${missing.join(" and ")} is not on the path.\n`);
  return true;
}

export const describeWithKafka = describe.skipIf(lacks("Kafka", "java", "mvn"));

export const freePort = () => quietPorts(1);

export function until(condition, timeout = 180_000) {
  return vi.waitUntil(condition, { timeout, interval: 20 });
}

/** Repeats an action until it does not throw. */
export function retried(action, timeout = 180_000) {
  return vi.waitFor(action, { timeout, interval: 200 });
}

/** kafkajs's own admin client, for looking and acting behind the product's back. It shares the product's mends. */
export async function withAdmin(addresses, action) {
  const settings = { logLevel: kafkajs.logLevel.NOTHING, retry: { retries: 0 }, requestTimeout: 10_000 };
  const admin = new kafkajs.Kafka({ clientId: "blockwalk", brokers: addresses.split(","), ...settings }).admin();
  try {
    await admin.connect();
    return await action(admin);
  } finally {
    void admin.disconnect().catch(() => {});
  }
}

/** A real broker, from the script behind `npm run kafka`. It keeps its log across restarts. */
class Broker {
  env = {};

  constructor(folder = mkdtempSync(join(tmpdir(), "blockwalk-test-"))) {
    this.folder = folder;
  }

  /** Without arguments it starts as it did before. */
  async start(...args) {
    if (args.length > 0 || !this.args) this.args = args;
    this.port ??= await freePort();
    const script = [join(ROOT, "scripts/kafka.mjs"), "--port", this.port, "--data", join(this.folder, "log")];
    this.process = start(process.execPath, [...script, ...this.args], { env: { ...process.env, ...this.env } });
    const { output, child } = this.process;
    this.javaPid = undefined;
    await until(() => output.stdout.includes("is ready") || child.exitCode !== null, 300_000);
    if (child.exitCode !== null) throw new Error(`Kafka did not start:\n${output.stderr}`);
    const [, address, pid] = /ready on (\S+) \(process (\d+)/.exec(output.stdout);
    return Object.assign(this, { address, javaPid: Number(pid) });
  }

  get isUp() {
    return this.process?.child.exitCode === null;
  }

  signal(signal) {
    if (!this.isUp) return;
    if (this.javaPid) process.kill(this.javaPid, signal);
    else this.process.child.kill();
  }

  async stop(signal = "SIGKILL") {
    this.signal(signal);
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

/** Topics that no other test has. */
export const freshPrefix = () => `test${randomUUID().slice(0, 8)}`;

/** The broker of shared-broker.js, for suites that never stop it and keep to fresh prefixes. */
export const useSharedBroker = () => ({ broker: inject("broker") });

/** A broker of its own for all tests of a suite. `prepare` may give more arguments for it. */
export function useBroker(prepare = () => []) {
  const suite = {};
  beforeAll(async () => {
    suite.broker = new Broker();
    await suite.broker.start(...(await prepare(suite.broker)));
  }, 320_000);
  afterAll(() => suite.broker?.remove());
  return suite;
}

/** Three replicated brokers, each of which can be stopped by itself. */
class Brokers {
  folder = mkdtempSync(join(tmpdir(), "blockwalk-test-"));
  nodes = range(3).map(() => new Broker(this.folder));

  async start(properties) {
    const config = join(writeFiles(this.folder, { "more.properties": properties }), "more.properties");
    const port = await quietPorts(3);
    const startNode = (node, index) =>
      Object.assign(node, { port, id: index + 1 }).start("--nodes", "3", "--node", index + 1, "--config", config);
    await Promise.all(this.nodes.map(startNode));
    this.address = this.nodes.map(({ address }) => address).join();
  }

  admin(action) {
    const awake = this.nodes.filter((node) => node.isUp && !node.isFrozen);
    return retried(() => withAdmin(awake.map(({ address }) => address).join(), action));
  }

  async partitionsOf(topic) {
    const { topics } = await this.admin((admin) => admin.fetchTopicMetadata({ topics: [topic] }));
    return topics[0].partitions.sort((left, right) => left.partitionId - right.partitionId);
  }

  /** Waits until every partition has all its replicas in sync, as an operator does between restarts. */
  async healthy(topics) {
    for (const topic of topics)
      await retried(async () => {
        if (!(await this.partitionsOf(topic)).every(({ isr }) => isr.length === 3)) throw new Error(`${topic} lags`);
      });
  }

  /** Hands each partition of the topics to its next replica. */
  async moveLeaders(topics) {
    const moves = [];
    for (const topic of topics) {
      const partitionAssignment = (await this.partitionsOf(topic)).map(({ partitionId, leader }) => ({
        partition: partitionId,
        replicas: [1, 2, 3].map((step) => ((leader + step - 1) % 3) + 1),
      }));
      moves.push({ topic, partitionAssignment });
    }
    await this.admin((admin) => admin.alterPartitionReassignments({ topics: moves }));
    await electPreferredLeaders(this.nodes.find((node) => node.isUp && !node.isFrozen).address);
  }

  /** Stops a broker's process until the others have taken over and `meanwhile` is done. */
  async freeze(node, meanwhile) {
    node.signal("SIGSTOP");
    node.isFrozen = true;
    try {
      const { address } = this.nodes.find((other) => other !== node);
      await retried(async () => {
        const client = new Client([address], {}, 5000);
        expect((await client.connect().finally(() => client.destroy())).brokers).not.toContain(node.address);
      });
      return await meanwhile();
    } finally {
      node.signal("SIGCONT");
      node.isFrozen = false;
    }
  }

  async remove() {
    await Promise.all(this.nodes.map((node) => node.stop()));
    rmSync(this.folder, { recursive: true });
  }
}

/** kafkajs lacks this request: ElectLeaders, version 0, with no client id and for all topics. */
async function electPreferredLeaders(address) {
  const request = Buffer.alloc(22);
  request.writeInt32BE(18);
  request.writeInt16BE(43, 4);
  request.writeInt16BE(-1, 12);
  request.writeInt32BE(-1, 14);
  request.writeInt32BE(30_000, 18);
  const [host, port] = address.split(":");
  const socket = connect(Number(port), host);
  socket.write(request);
  await once(socket, "data").finally(() => socket.destroy());
}

export function useBrokers(properties = "") {
  const suite = {};
  beforeAll(async () => {
    suite.broker = new Brokers();
    await suite.broker.start(properties);
  }, 320_000);
  afterAll(() => suite.broker?.remove());
  return suite;
}
