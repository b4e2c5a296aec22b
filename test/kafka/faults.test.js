/**
 * Real processes are broken in the middle of a release, which must still end in the embedded run's bytes.
 * `npm run soak` goes on for over 100 faults. BLOCKWALK_SEED picks their order and timing.
 */
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { expect, test } from "vitest";
import { describeWithKafka, until, useBroker } from "../support/broker.js";
import { Cluster, embeddedBytes } from "../support/cluster.js";
import { smallNation } from "../support/nation.js";
import { range, seeded } from "../support/random.js";
import { workspace } from "../support/workspace.js";

const SEED = process.env.BLOCKWALK_SEED ?? "1";
const ROUNDS = import.meta.env.MODE === "soak" ? 10 : 1;
const WORKERS = 3;

class Rig {
  static async start(broker) {
    const rig = Object.assign(new Rig(), { broker, random: seeded(SEED), twiceFlag: join(workspace(), "twice") });
    const nodeArgs = ["--import", new URL("../support/send-twice.js", import.meta.url).href];
    rig.cluster = await Cluster.open(broker, { nodeArgs, env: { SEND_TWICE: rig.twiceFlag } });
    rig.workers = await Promise.all(range(WORKERS).map((index) => rig.startWorker(index)));
    rig.reducer = await rig.cluster.reducer();
    return rig;
  }

  startWorker(index) {
    return this.cluster.worker(`worker${index}`, "--session-timeout", "4");
  }

  get attempt() {
    return this.cluster.control.catalog.latest("nation", "2000");
  }

  /** Starts the producer, and resolves once the release is announced. */
  async announce(job) {
    const before = this.attempt?.id;
    this.producer = this.cluster.command("produce", job);
    await until(() => this.attempt?.id !== before && this.attempt);
  }

  /** Resolves, with a worker's index, just after that worker has started a cogroup. */
  async midShard(job) {
    await this.announce(job);
    const { id } = this.attempt;
    const stage = this.random.pick(["rollup", "final"]);
    const isBusy = (worker) => {
      const last = worker.logs().findLast(({ msg }) => msg.startsWith("cogroup"));
      return last?.attempt === id && last.msg === "cogroup started" && (last.stage === stage || stage === "rollup");
    };
    const order = this.random.shuffle(range(WORKERS));
    const [index] = await until(() => {
      const busy = order.filter((each) => isBusy(this.workers[each]));
      return busy.length > 0 && busy;
    });
    await delay(this.random.int(0, 30));
    return index;
  }

  async replaceWorker(job, signal, losesState) {
    const index = await this.midShard(job);
    const { status } = await this.workers[index].stop(signal);
    if (signal === "SIGTERM") expect(status).toBe(0);
    if (losesState) rmSync(join(this.cluster.folder, `worker${index}`), { recursive: true });
    this.workers[index] = await this.startWorker(index);
  }

  async replaceReducer(job, losesState) {
    await this.announce(job);
    const done = this.random.int(1, 7);
    await until(
      () => this.attempt.partitions.filter((partition) => this.attempt.processed("final", partition)).length >= done,
    );
    await delay(done === 7 ? this.random.int(0, 150) : 0);
    await this.reducer.stop("SIGKILL");
    if (losesState) rmSync(join(this.cluster.folder, "reducer"), { recursive: true });
    this.reducer = await this.cluster.reducer();
  }

  async restartBroker(job, signal) {
    if (this.random.chance(0.5)) await this.announce(job);
    else await this.midShard(job);
    await this.broker.stop(signal);
    await this.broker.start();
  }
}

const FAULTS = {
  "a worker is killed mid-shard": (rig, job) => rig.replaceWorker(job, "SIGKILL", false),
  "a worker is killed and loses its state": (rig, job) => rig.replaceWorker(job, "SIGKILL", true),
  "a worker leaves and another joins": (rig, job) => rig.replaceWorker(job, "SIGTERM", true),
  "a worker is frozen past its session timeout": async (rig, job) => {
    const frozen = rig.workers[await rig.midShard(job)];
    const rebalances = () => rig.workers.reduce((sum, worker) => sum + worker.count("partitions assigned"), 0);
    const before = rebalances();
    frozen.child.kill("SIGSTOP");
    await delay(4500);
    await until(() => rebalances() > before);
    await delay(rig.random.int(0, 1500));
    frozen.child.kill("SIGCONT");
  },
  "the reducer is killed": (rig, job) => rig.replaceReducer(job, false),
  "the reducer is killed and loses its state": (rig, job) => rig.replaceReducer(job, true),
  "the producer is killed and run again": async (rig, job) => {
    const before = rig.cluster.output("nation");
    const role = rig.random.pick(["header", "crosswalk"]);
    await rig.announce(job);
    await until(() => rig.attempt.find("sealed", role));
    await rig.producer.stop("SIGKILL");
    await delay(1000);
    expect([rig.attempt.isPublished, rig.cluster.output("nation")]).toEqual([false, before]);
    await rig.announce(job);
  },
  "the broker is restarted": (rig, job) => rig.restartBroker(job, "SIGTERM"),
  "the broker is killed": (rig, job) => rig.restartBroker(job, "SIGKILL"),
  "every message comes twice": async (rig, job) => {
    const sent = async () =>
      (await rig.cluster.control.session.watermarks("frames")).high.reduce((sum, high) => sum + high);
    const before = await sent();
    writeFileSync(rig.twiceFlag, "");
    await rig.announce(job);
    await rig.cluster.settled("nation");
    rmSync(rig.twiceFlag);
    const manifests = [...rig.attempt.sidesOf("rollup"), ...rig.attempt.sidesOf("final")].flatMap(({ streams }) =>
      streams.flatMap(({ manifest }) => manifest),
    );
    expect((await sent()) - before).toBeGreaterThanOrEqual(2 * manifests.reduce((sum, { count }) => sum + count, 0));
  },
};

describeWithKafka("faults", () => {
  const suite = useBroker();
  const count = ROUNDS * Object.keys(FAULTS).length;

  test(`${count} faults each end in the embedded bytes (seed ${SEED})`, { timeout: count * 60_000 }, async () => {
    const jobs = smallNation(0.02);
    const expected = [await embeddedBytes(jobs[0]), await embeddedBytes(jobs[1])];
    expect(expected[0]).not.toEqual(expected[1]);
    const rig = await Rig.start(suite.broker);
    const { cluster, random } = rig;
    const names = range(ROUNDS).flatMap(() => random.shuffle(Object.keys(FAULTS)));

    for (const [index, name] of names.entries()) {
      process.stderr.write(`fault ${index + 1} of ${count}: ${name}\n`);
      await FAULTS[name](rig, jobs[index % 2]);
      const { status, stderr } = await rig.producer.done;
      expect(status, stderr).toBe(0);
      await until(() =>
        cluster.control.catchUp().then(
          () => true,
          () => false,
        ),
      );
      expect(await cluster.settled("nation"), name).toMatchObject({ state: "complete" });
      await until(() => Object.keys(cluster.output("nation")).every((file) => !file.startsWith(".")), 30_000);
      expect(cluster.output("nation"), name).toEqual(expected[index % 2]);
      expect(
        [...rig.workers, rig.reducer].map(({ child }) => child.exitCode),
        name,
      ).toEqual([null, null, null, null]);
    }
    expect(await cluster.messages("dead")).toEqual([]);
  });

  test("services carry on with a broker that comes back empty", async () => {
    const cluster = await Cluster.open(suite.broker);
    const jobs = smallNation(0.001);
    const services = [await cluster.worker("worker"), await cluster.reducer()];
    await cluster.produce(jobs[0]);
    await cluster.settled("nation");
    await suite.broker.stop();
    suite.broker.wipe();
    await suite.broker.start();
    await until(() => services.every((service) => service.count("ready") > 1) && !cluster.release("nation"));
    await cluster.produce(jobs[1]);
    await cluster.settled("nation");
    expect(cluster.output("nation")).toEqual(await embeddedBytes(jobs[1]));
  });
});
