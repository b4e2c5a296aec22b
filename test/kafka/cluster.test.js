/** What only a replicated cluster shows. faults.test.js has the faults that come in the middle of a release. */
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { status } from "../../dist/index.js";
import { quietPorts } from "../../scripts/kafka/layout.mjs";
import { describeWithKafka, retried, until, useBrokers, withAdmin } from "../support/broker.js";
import { Cluster, embeddedBytes, jobOf, running } from "../support/cluster.js";
import { smallNation } from "../support/nation.js";
import { range } from "../support/random.js";
import { blockwalk, ROOT, readFolder, start, workspace } from "../support/workspace.js";

describeWithKafka("three brokers", () => {
  const suite = useBrokers();

  test("topics get the broker's three replicas, of which two must be in sync", async () => {
    const cluster = await Cluster.open(suite.broker, { isFollowed: false });
    const produced = await cluster.command("produce", jobOf(["A,1"])).done;
    expect(produced).toMatchObject({ status: 0, stderr: "job 2000: published\n" });
    for (const name of ["releases", "frames", "results", "dead"]) {
      expect((await suite.broker.partitionsOf(cluster.topic(name)))[0].replicas).toHaveLength(3);
      await retried(async () => expect((await cluster.settingsOf(name))["min.insync.replicas"], name).toBe("2"));
    }
  });

  test("topics that ask for one replica in sync, as the last release made them, draw a warning", async () => {
    const cluster = await Cluster.open(suite.broker, { isFollowed: false });
    await cluster.create("results", { "cleanup.policy": "compact" });
    expect(await cluster.command("produce", jobOf(["A,1"])).done).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(
        /^warning: the topic \S+results has min.insync.replicas=1, .*\njob 2000: published\n$/,
      ),
    });
  });

  test("partitions that are added while the services idle are used by the next release", async () => {
    const { cluster, publish } = await running(suite.broker, { partitions: 4 });
    const [first, second] = smallNation(0.002);
    await publish(first, "nation");
    const topicPartitions = [
      { topic: cluster.topic("frames"), count: 8 },
      { topic: cluster.topic("releases"), count: 2 },
      { topic: cluster.topic("results"), count: 2 },
    ];
    await cluster.admin((admin) => admin.createPartitions({ topicPartitions }));
    await until(async () => (await suite.broker.partitionsOf(cluster.topic("frames"))).length === 8);
    expect((await publish(second, "nation")).state).toBe("complete");
    expect(cluster.output("nation")).toEqual(await embeddedBytes(second));
    const { high } = await cluster.control.session.watermarks("frames");
    expect(high.map((offset) => offset > 0)).toEqual(range(8).map(() => true));
  });

  test("every message of a send arrives while the leaders move", async () => {
    const cluster = await Cluster.open(suite.broker, { partitions: 3 });
    let [moves, sent] = [0, 0];
    const moving = (async () => {
      for (; moves < 6; moves++) await suite.broker.moveLeaders([cluster.topic("frames")]);
    })();
    while (moves < 6) {
      const messages = range(3).map((partition) => ({ key: String(sent++), value: Buffer.alloc(100), partition }));
      await cluster.control.session.send("frames", messages);
    }
    await moving;
    expect(new Set((await cluster.messages("frames")).map(({ key }) => String(key))).size).toBe(sent);
  });

  test("a hung broker at the head of the list is passed over", async () => {
    const cluster = await Cluster.open(suite.broker);
    const job = jobOf(["A,1"]);
    await suite.broker.freeze(suite.broker.nodes[0], async () => {
      expect(await cluster.command("status").done).toMatchObject({ status: 0 });
      await Promise.all([cluster.worker("worker"), cluster.reducer()]);
      expect((await cluster.publish(job)).state).toBe("complete");
    });
    expect(cluster.output("job")).toEqual(await embeddedBytes(job));
    await suite.broker.healthy([cluster.topic("frames")]);
  });

  test("a dead broker stops neither those who knew only it, nor anyone for its stranger's topic", async () => {
    const doomed = suite.broker.nodes[2];
    const cluster = await Cluster.open(suite.broker);
    const topics = [{ topic: "foreign", replicaAssignment: [{ partition: 0, replicas: [doomed.id] }] }];
    await cluster.admin((admin) => admin.createTopics({ topics, waitForLeaders: false }));
    const usual = cluster.flags;
    cluster.flags = ["--brokers", doomed.address, ...usual.slice(2)];
    await (await cluster.reducer()).ready();
    cluster.flags = usual;
    await doomed.stop("SIGTERM");
    await retried(() =>
      expect(
        withAdmin(suite.broker.address, (admin) => admin.fetchTopicMetadata({ topics: ["foreign"] })),
      ).rejects.toThrow(/no leader/),
    );
    await cluster.worker("worker");
    const job = jobOf(["A,1"]);
    await cluster.produce(job);
    await cluster.settled("job");
    expect(await status(cluster.options)).toMatchObject([{ state: "complete" }]);
    expect(cluster.output("job")).toEqual(await embeddedBytes(job));
  });
});

describeWithKafka("npm run kafka -- --nodes 3", () => {
  test("starts a cluster that runs a job without one of its nodes, and stops them all", async () => {
    const port = await quietPorts(3);
    const script = start(process.execPath, [join(ROOT, "scripts/kafka.mjs"), "--nodes", "3", "--port", port]);
    onTestFinished(() => script.child.kill() && script.done);
    const [, brokers] = await until(() => /is ready on (\S+)\n/.exec(script.output.stdout));
    expect(brokers).toBe(
      range(3)
        .map((index) => `127.0.0.1:${port + index}`)
        .join(),
    );
    const pids = [...script.output.stdout.matchAll(/process (\d+)/g)].map(([, pid]) => Number(pid));
    const run = async (job) => {
      const out = workspace();
      expect(await blockwalk(["run", job, "--out", out, "--brokers", brokers])).toMatchObject({ status: 0 });
      expect(readFolder(out)).toEqual(await embeddedBytes(job));
    };
    await run(jobOf(["A,1"]));
    process.kill(pids[0], "SIGTERM");
    await run(jobOf(["A,2"]));
    script.child.kill();
    expect((await script.done).status).toBe(0);
    for (const pid of pids) expect(() => process.kill(pid, 0)).toThrow(/ESRCH/);
  });
});
