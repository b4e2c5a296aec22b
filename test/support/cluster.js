import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import kafkajs from "kafkajs";
import { expect, onTestFailed, onTestFinished } from "vitest";
import { settleCluster } from "../../dist/api/kafka-options.js";
import { Observer } from "../../dist/common/observer.js";
import { produce, run } from "../../dist/index.js";
import { runService } from "../../dist/runtime/kafka/broker/supervisor.js";
import { openTopics } from "../../dist/runtime/kafka/broker/topic-setup.js";
import { Control } from "../../dist/runtime/kafka/releases/control.js";
import { describeReleases } from "../../dist/runtime/kafka/releases/status.js";
import { freePort, freshPrefix, retried, until, withAdmin } from "./broker.js";
import { CLI, readFolder, simpleFiles, start, workspace } from "./workspace.js";

let launchCount = 0;

/** The files that the embedded runtime writes for a job. */
export async function embeddedBytes(job, options) {
  const out = workspace();
  await run(job, { out, ...options });
  return readFolder(out);
}

/** A Blockwalk process that ends with its test. */
export function launch(args, options) {
  const running = start(process.execPath, [...(options?.nodeArgs ?? []), options?.cli ?? CLI, ...args], options);
  let endedAt = Infinity;
  running.child.on("exit", () => {
    endedAt = Date.now();
  });
  const logs = () =>
    running.output.stderr
      .split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  const count = (message) => running.output.stderr.split(`"msg":"${message}`).length - 1;
  const stop = (signal = "SIGTERM") => {
    running.child.kill(signal);
    return running.done;
  };
  onTestFinished(() => stop("SIGKILL"));
  const launchedAt = ++launchCount;
  onTestFailed(() => {
    // A soak starts thousands.
    if (launchCount - launchedAt > 10 && Date.now() - endedAt > 60_000) return;
    console.error(`${args.join(" ")}\n${running.output.stderr.split("\n").slice(-15).join("\n")}`);
  });
  return { ...running, logs, stop, count };
}

/** Topics of their own on a broker, with real processes around them. `control` is a live view of the releases. */
export class Cluster {
  folder = workspace();
  out = join(this.folder, "out");

  /** With `isFollowed` false it creates nothing. `like` gives it the topics and folders of another. */
  static async open(broker, { partitions = 7, nodeArgs, env, cli, like, isFollowed = true } = {}) {
    const cluster = Object.assign(new Cluster(), { broker }, like && { folder: like.folder, out: like.out });
    cluster.options = { brokers: broker.address, prefix: like?.options.prefix ?? freshPrefix() };
    cluster.flags = ["--brokers", broker.address, "--prefix", cluster.options.prefix];
    cluster.processOptions = { nodeArgs, cli, env: { ...process.env, ...env } };
    if (!isFollowed) return cluster;
    const controller = new AbortController();
    const context = {
      cluster: settleCluster({ ...cluster.options, partitions }),
      observer: new Observer("producer", "silent"),
      signal: controller.signal,
    };
    const following = runService(context, async (session) => {
      await openTopics(session);
      cluster.control = await Control.follow(session);
      for (;;) await cluster.control.wakeup.wait(1000);
    });
    onTestFinished(() => {
      controller.abort();
      return following;
    });
    await until(() => cluster.control);
    return cluster;
  }

  command(...args) {
    return launch([...args, ...this.flags], this.processOptions);
  }

  async service(...args) {
    const port = await freePort();
    const service = this.command(...args, "--metrics-port", port, "--log-level", "debug");
    const get = (path) => fetch(`http://127.0.0.1:${port}${path}`);
    const metric = async (pattern) =>
      Number(new RegExp(`^blockwalk_${pattern}.* (\\S+)$`, "m").exec(await (await get("/metrics")).text())?.[1]);
    return { ...service, get, metric, ready: () => until(() => service.count("ready") > 0) };
  }

  worker(name, ...args) {
    return this.service("worker", "--state", join(this.folder, name), "--threads", "1", ...args);
  }

  reducer(...args) {
    return this.service("reducer", "--state", join(this.folder, "reducer"), "--out", this.out, ...args);
  }

  async produce(job) {
    const { status, stderr } = await this.command("produce", job).done;
    expect(status, stderr).toBe(0);
    await this.catchUp();
    return stderr;
  }

  catchUp() {
    return retried(() => this.control.catchUp());
  }

  /** Publishes a job from this process, and waits for one of its releases. */
  async publish(job, name = "job", release = "2000") {
    const { releases } = await produce(job, this.options);
    await this.catchUp();
    return { outcomes: releases.map(({ outcome }) => outcome), ...(await this.settled(name, release)) };
  }

  release(job, release = "2000") {
    return describeReleases(this.control.catalog).find((each) => each.job === job && each.release === release);
  }

  /** Waits for a release to complete or fail. */
  settled(job, release, timeout = 240_000) {
    return until(
      () => ["complete", "failed"].includes(this.release(job, release)?.state) && this.release(job, release),
      timeout,
    );
  }

  /** Whether no reducer is in the middle of writing a job's folder. */
  isAtRest(job) {
    return readdirSync(join(this.out, job)).every((name) => !name.startsWith("."));
  }

  output(job) {
    return existsSync(join(this.out, job, "report.json")) ? readFolder(join(this.out, job)) : undefined;
  }

  /** Waits for a job's files where no event tells that they are written. The report lands before its stage has gone. */
  writtenOutput(job) {
    return until(() => existsSync(join(this.out, job, "report.json")) && this.isAtRest(job) && this.output(job));
  }

  admin(action) {
    return this.broker.admin?.(action) ?? retried(() => withAdmin(this.broker.address, action));
  }

  topic(name) {
    return `${this.options.prefix}.${name}`;
  }

  /** Replaces all of a topic's own settings. */
  configure(name, settings) {
    const resources = [{ type: 2, name: this.topic(name), configEntries: entriesOf(settings) }];
    return this.admin((admin) => admin.alterConfigs({ resources }));
  }

  async settingsOf(name) {
    const asked = { resources: [{ type: 2, name: this.topic(name) }] };
    const { resources } = await this.admin((admin) => admin.describeConfigs(asked));
    return Object.fromEntries(resources[0].configEntries.map((entry) => [entry.configName, entry.configValue]));
  }

  /** Makes a topic as an administrator would, before Blockwalk has run. */
  create(name, settings = {}, shape = {}) {
    const topics = [{ topic: this.topic(name), configEntries: entriesOf(settings), ...shape }];
    return this.admin((admin) => admin.createTopics({ topics, waitForLeaders: false }));
  }

  /** All that a topic holds now, read by kafkajs's own consumer. */
  async messages(name) {
    const topic = this.topic(name);
    const ends = await this.admin((admin) => admin.fetchTopicOffsets(topic));
    const reached = new Map(ends.map(({ partition, low }) => [partition, Number(low)]));
    const kafka = new kafkajs.Kafka({ brokers: this.broker.address.split(","), logLevel: kafkajs.logLevel.NOTHING });
    const consumer = kafka.consumer({ groupId: `reader-${Math.random()}`, maxWaitTimeInMs: 50, retry: { retries: 9 } });
    const found = [];
    await consumer.connect();
    await consumer.subscribe({ topic, fromBeginning: true });
    await consumer.run({
      autoCommit: false,
      eachBatch: async ({ batch: { partition, messages } }) => {
        for (const message of messages) found.push({ ...message, partition });
        reached.set(partition, Number(messages.at(-1).offset) + 1);
      },
    });
    await until(() => ends.every(({ partition, high }) => reached.get(partition) >= Number(high)));
    await consumer.disconnect();
    return found;
  }

  /** The codec of the first batch that a single broker has stored, from its log. */
  codecOf(name) {
    const segment = readFileSync(join(this.broker.folder, "log", `${this.topic(name)}-0`, `${"0".repeat(20)}.log`));
    return ["none", "gzip", "snappy", "lz4", "zstd"][segment[22] & 7];
  }

  /** Whether the brokers have deleted every frame. */
  async hasNoFrames() {
    const { low, high } = await retried(() => this.control.session.watermarks("frames"));
    return low.join() === high.join();
  }
}

function entriesOf(settings) {
  return Object.entries(settings).map(([name, value]) => ({ name, value }));
}

/** A worker and a reducer on topics of their own. */
export async function running(broker, options, ...reducerFlags) {
  const cluster = await Cluster.open(broker, options);
  const [worker, reducer] = [await cluster.worker("worker"), await cluster.reducer(...reducerFlags)];
  return { cluster, worker, reducer, publish: cluster.publish.bind(cluster) };
}

export const LINKS = ["A,X,1,1", "B,X,.5,.5", "B,Y,.5,.5"];

/** The path of a tiny job with these source rows. */
export const jobOf = (source, settings) => join(workspace(simpleFiles(source, LINKS, settings)), "job.json");
