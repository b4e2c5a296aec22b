/** What an operator can do and see, and what must not undo it. */
import { cpSync, existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { deadLetters, retire, status } from "../../dist/index.js";
import { describeWithKafka, until, useSharedBroker } from "../support/broker.js";
import { Cluster, embeddedBytes, jobOf, running } from "../support/cluster.js";
import { latestValues, rebuildTables, tablesOf } from "../support/figures.js";
import { smallNation } from "../support/nation.js";
import { range } from "../support/random.js";
import { dataRows, failureOf, ROOT, simpleFiles, simpleJob, workspace, writeFiles } from "../support/workspace.js";

describeWithKafka("steering", () => {
  const suite = useSharedBroker();
  const rowsOf = (cluster) => cluster.isAtRest("job") && dataRows(cluster.output("job")["unit.csv"]).join(" ");
  const isGone = (cluster, job) => !existsSync(join(cluster.out, job));

  describe("retire", () => {
    test("takes a year and then its job out of the tables, the topics and the state", async () => {
      const { cluster, reducer, publish } = await running(suite.broker);
      const job = jobOf(["A,1", "B,2"]);
      await publish(job);
      await publish(jobOf(["A,5"], { year: 2090 }), "job", "2090");
      await publish(jobOf(["A,5"], { name: "other" }), "other");
      expect(await cluster.command("retire", "job", "--year", "2090").done).toMatchObject({
        status: 0,
        stderr: "job 2090: retired\n",
      });
      await until(() => rowsOf(cluster) === "X,2.00,1,3 Y,1.00,0,2");
      expect(cluster.output("job")).toEqual(await embeddedBytes(job));

      writeFiles(cluster.out, { "other/mine.txt": "notes" });
      await reducer.stop();
      expect(await retire("job", cluster.options)).toEqual({ releases: ["2000"] });
      await retire("other", cluster.options);
      expect(await status(cluster.options)).toEqual([]);
      expect((await cluster.command("status").done).stdout).toMatch(/^REDUCER +BEHIND ON.*\n\S+ +job .*\n\S+ +other /m);
      rmSync(join(cluster.folder, "reducer"), { recursive: true });
      await cluster.reducer();
      await until(() => isGone(cluster, "job") && readdirSync(join(cluster.out, "other")).join() === "mine.txt");
      const liveKeys = async (topic) => {
        const last = new Map((await cluster.messages(topic)).map(({ key, value }) => [String(key), value]));
        return [...last].flatMap(([key, value]) => (value ? key.split("/")[0] : []));
      };
      await until(async () => (await liveKeys("releases")).sort().join() === "reducer,retired,retired,retired");
      await until(async () => (await liveKeys("results")).length === 0);

      expect((await cluster.command("retire", "job").done).stderr).toBe("job: retired already\n");
      expect((await publish(job)).outcomes).toEqual(["published"]);
      expect(cluster.output("job")).toEqual(await embeddedBytes(job));
    });

    test("clears a failure's alert, stops a producer, and frees a stuck release's frames", async () => {
      const { cluster, worker, publish } = await running(suite.broker);
      await publish(jobOf(["A,1", "A,2"]));
      expect(await worker.metric("release_failure")).toBe(1);
      await retire("job", cluster.options);
      await until(async () => Number.isNaN(await worker.metric("release_failure")));

      const producer = cluster.command("produce", smallNation(0.02)[0]);
      await until(() => cluster.control.catalog.latest("nation", "2000")?.find("sealed", "header"));
      producer.child.kill("SIGSTOP");
      await retire("nation", cluster.options);
      await until(async () => (await cluster.hasNoFrames()) && (await worker.metric("state_bytes")) < 300_000);
      producer.child.kill("SIGCONT");
      expect(await producer.done).toMatchObject({ status: 1, stderr: expect.stringContaining("was retired") });
      expect([await status(cluster.options), isGone(cluster, "nation")]).toEqual([[], true]);
    });

    test("names what there is when it is given something else", async () => {
      const cluster = await Cluster.open(suite.broker);
      await cluster.produce(jobOf(["A,1"], { name: "towns" }));
      expect((await failureOf(retire("town", cluster.options))).message).toMatch(/"town".* Did you mean "towns"/);
      expect(await cluster.command("retire", "towns", "--year", "1990").done).toMatchObject({
        status: 1,
        stderr: 'error: the job "towns" has no year 1990. It has 2000.\n',
      });
      expect((await cluster.command("retire").done).status).toBe(2);
    });
  });

  describe("a watcher", () => {
    async function watching() {
      const { cluster, publish } = await running(suite.broker);
      const folder = dirname(jobOf(["A,1"]));
      const watch = (path = folder) => cluster.service("produce", "--watch", path, "--settle", "0.1");
      return { cluster, publish, folder, watch };
    }

    test("leaves a later correction alone, even when its folder is copied anew, until its files change", async () => {
      const { cluster, publish, folder, watch } = await watching();
      const first = await watch();
      await cluster.settled("job");
      await publish(jobOf(["A,2"]));
      await first.stop();
      const copy = workspace();
      cpSync(folder, copy, { recursive: true });
      const second = await watch(copy);
      await until(() => second.count("release is left alone, as another revision") === 1);
      expect([rowsOf(cluster), second.count("release published")]).toEqual(["X,2.00,2,2", 0]);
      writeFiles(copy, { "source.csv": "id,n\nA,3\n" });
      await until(() => rowsOf(cluster) === "X,3.00,3,3");
    });

    test("leaves alone a correction that is later than a file which it has never seen", async () => {
      const { cluster, publish, watch } = await watching();
      await publish(jobOf(["A,2"]));
      const watcher = await watch();
      await until(() => watcher.count("release is left alone") === 1);
      expect(rowsOf(cluster)).toBe("X,2.00,2,2");
    });

    test("does not go back to an older file when the one that corrected it is tidied away", async () => {
      const { cluster, folder, watch } = await watching();
      const first = await watch();
      await cluster.settled("job");
      writeFiles(folder, {
        "fixed.csv": "id,n\nA,2\n",
        "later.json": simpleJob({ name: "job", source: { file: "fixed.csv" } }),
      });
      await until(() => rowsOf(cluster) === "X,2.00,2,2");
      await first.stop();
      rmSync(join(folder, "later.json"));
      const second = await watch();
      await until(() => second.count("release is left alone") === 1);
      expect(rowsOf(cluster)).toBe("X,2.00,2,2");
    });

    test("does not bring back what was retired", async () => {
      const { cluster, folder, watch } = await watching();
      const first = await watch();
      await cluster.settled("job");
      await retire("job", cluster.options);
      await until(() => isGone(cluster, "job"));
      writeFiles(folder, { "source.csv": readFileSync(join(folder, "source.csv")) });
      await until(() => first.count("release is left alone, as it has been retired") === 1);
      await first.stop();
      const second = await watch();
      await until(() => second.count("release is left alone, as it has been retired") === 1);
      expect([await status(cluster.options), isGone(cluster, "job")]).toEqual([[], true]);
      writeFiles(folder, { "source.csv": "id,n\nA,3\n" });
      await cluster.settled("job");
      expect(rowsOf(cluster)).toBe("X,3.00,3,3");
    });

    test("publishes again a release whose frames were lost", async () => {
      const cluster = await Cluster.open(suite.broker);
      const watcher = await cluster.service("produce", "--watch", dirname(jobOf(["A,1"])), "--settle", "0.1");
      await until(() => watcher.count("release published") === 1);
      const { high } = await cluster.control.session.watermarks("frames");
      await cluster.control.session.deleteBefore("frames", new Map(high.entries()));
      await Promise.all([cluster.worker("worker"), cluster.reducer()]);
      expect((await cluster.settled("job")).error.code).toBe("FRAMES_LOST");
      await until(() => cluster.release("job").state === "complete");
      expect(rowsOf(cluster)).toBe("X,1.00,1,1");
    });
  });

  test("status and the metrics show a reducer that cannot write, or is stopped, when others have written", async () => {
    const { cluster, worker, publish } = await running(suite.broker);
    const start = (name, out) => cluster.service("reducer", "--state", workspace(), "--out", out, "--name", name);
    const own = workspace();
    const [, third] = [await start("second", cluster.out), await start("third", own)];
    await publish(jobOf(["A,1"]));
    await until(() => third.count("output written") === 1 && !cluster.release("job").behind);
    writeFiles(own, { "job/town.csv": "mine" });
    await publish(jobOf(["A,2"], { levels: { unit: "target", town: "target" } }));
    await until(() => cluster.release("job").behind?.join() === "third" && cluster.release("job").error);
    const shown = JSON.parse((await cluster.command("status", "--json").done).stdout);
    expect(shown.releases).toMatchObject([{ state: "failed", behind: ["third"], error: { code: "FOREIGN_FILE" } }]);
    expect(shown.reducers.filter(({ behind }) => behind.length > 0)).toMatchObject([
      { name: "third", out: own, behind: [{ job: "job", error: { code: "FOREIGN_FILE" } }] },
    ]);
    expect((await cluster.command("status").done).stdout).toMatch(/^third +job .*town.csv: the results would/m);
    expect([
      await worker.metric("release_failure"),
      await worker.metric('reducer_jobs_behind{reducer="third"'),
    ]).toEqual([1, 1]);
    rmSync(join(own, "job/town.csv"));
    await until(() => cluster.release("job").state === "complete" && !cluster.release("job").behind);

    await third.stop();
    await publish(jobOf(["A,3"]));
    await until(() => cluster.release("job").behind?.join() === "third" && cluster.release("job").state === "complete");
    expect((await cluster.command("retire", "--reducer", "third").done).stderr).toBe("third: forgotten\n");
    expect((await cluster.command("status").done).stdout).not.toContain("REDUCER");
  });

  test("dead letters are listed once, with their place and reason", async () => {
    const { cluster, reducer, publish } = await running(suite.broker);
    expect(await cluster.command("dead-letters").done).toMatchObject({ status: 0, stdout: "" });
    await cluster.control.session.send("results", [{ key: "x", value: Buffer.from("hello") }]);
    await cluster.reducer("--state", workspace(), "--out", workspace());
    await publish(jobOf(["A,1"]));
    await until(async () => (await cluster.messages("dead")).length === 2 && reducer.count("sent a message") === 1);
    const letter = { topic: cluster.topic("results"), partition: 0, offset: 0, key: "x", bytes: 5 };
    expect(await deadLetters(cluster.options)).toMatchObject([letter]);
    expect(JSON.parse((await cluster.command("dead-letters", "--json").done).stdout).deadLetters).toHaveLength(1);
    expect((await cluster.command("dead-letters").done).stdout).toMatch(
      /REASON\n\S+ +\S+results +0 +0 +5 .*too short\n$/,
    );
  });

  test("a small release overtakes a large one that was queued before it", async () => {
    const cluster = await Cluster.open(suite.broker, { partitions: 12 });
    const [large, small] = [smallNation(0.036)[0], jobOf(["A,1"])];
    for (const job of [large, small]) await cluster.produce(job);
    const [worker] = await Promise.all([cluster.worker("worker"), cluster.reducer()]);
    await Promise.all([cluster.settled("nation"), cluster.settled("job")]);
    const order = worker.logs().flatMap(({ msg, job }) => (msg === "cogroup done" ? job : []));
    const overtaken = order.slice(order.lastIndexOf("job") + 1);
    expect(overtaken.length).toBeGreaterThan(order.filter((job) => job === "nation").length / 2);
    expect([cluster.output("nation"), cluster.output("job")]).toEqual([
      await embeddedBytes(large),
      await embeddedBytes(small),
    ]);
  });

  test("a worker and a reducer hold under 300 MB through 60 small releases", async () => {
    const cluster = await Cluster.open(suite.broker, { partitions: 12 });
    const services = [
      await cluster.service("worker", "--state", workspace(), "--threads", "2"),
      await cluster.reducer(),
    ];
    for (const count of range(60)) {
      await cluster.publish(jobOf([`A,${count}`], { shards: 48 }));
      for (const service of services) {
        const [, bytes] = /^process_resident_memory_bytes\S* (\d+)/m.exec(await (await service.get("/metrics")).text());
        expect(Number(bytes)).toBeLessThan(300e6);
      }
    }
  });

  test("a producer that is overtaken by one that dies still gets its release into Kafka", async () => {
    const { cluster } = await running(suite.broker);
    const [job] = smallNation(0.02);
    const latest = () => cluster.control.catalog.latest("nation", "2000");
    const first = cluster.command("produce", job);
    const { id } = await until(latest);
    first.child.kill("SIGSTOP");
    const second = cluster.command("produce", job);
    await until(() => latest().id !== id);
    await second.stop("SIGKILL");
    expect(latest().isPublished).toBe(false);
    first.child.kill("SIGCONT");
    expect(await first.done).toMatchObject({ status: 0, stderr: "nation 2000: published\n" });
    await cluster.catchUp();
    expect(latest().isPublished).toBe(true);
    await cluster.settled("nation");
    expect(cluster.output("nation")).toEqual(await embeddedBytes(job));
  });

  describe("the figures topic", () => {
    const rebuilt = async (cluster, job) => rebuildTables(await cluster.messages("figures"), job);

    test("rebuilds the CSV, drops units that go, and follows a retirement", async () => {
      const { cluster, reducer, publish } = await running(suite.broker, {}, "--publish");
      const example = join(ROOT, "examples/annexation/job.json");
      await publish(example, "annexation");
      await until(() => cluster.control.catalog.releases().every(([attempt]) => attempt.isCompleted));
      expect(await rebuilt(cluster, "annexation")).toEqual(tablesOf(await embeddedBytes(example)));
      expect((await cluster.settingsOf("figures"))["cleanup.policy"]).toBe("compact");

      const awkward = (rows) => {
        const settings = { header: { file: "h.csv", id: "b" }, levels: { town: { columns: "t", name: "n" } } };
        const header = 'b,t,n\nX,"Añasco, ""old""",Tab\there\nY,9,\nZ,10,Ten\n';
        return join(
          workspace(simpleFiles(rows, ["A,X,1,1", "B,Y,.333,.5", "C,Z,1,1"], settings, { "h.csv": header })),
          "job.json",
        );
      };
      await publish(awkward(["A,-1.5", "B,2", "C,"]));
      expect(await rebuilt(cluster, "job")).toEqual(tablesOf(cluster.output("job")));
      const before = (await cluster.messages("figures")).length;

      await reducer.stop("SIGKILL");
      rmSync(join(cluster.folder, "reducer"), { recursive: true });
      await cluster.reducer("--publish");
      await publish(awkward(["A,7"]));
      const added = (await cluster.messages("figures")).slice(before);
      expect(added.map(({ key, value }) => [JSON.parse(key).unit, value !== null])).toEqual([
        ['Añasco, "old"', true],
        ["10", false],
        ["9", false],
        [undefined, true],
      ]);
      expect(await rebuilt(cluster, "job")).toEqual(tablesOf(cluster.output("job")));

      await retire("job", cluster.options);
      await until(async () => latestValues(await cluster.messages("figures")).every(({ job }) => job === "annexation"));
    });

    test("gets what was finished before it was asked for, or before it was deleted, in any layout", async () => {
      const { cluster, reducer, publish } = await running(suite.broker);
      const job = jobOf(["A,1", "B,3"]);
      const expected = tablesOf(await embeddedBytes(job, { decimals: 0 }));
      await publish(job);
      await reducer.stop();
      const publishing = await cluster.reducer(
        "--publish",
        "--layout",
        "row",
        "--format",
        "parquet",
        "--decimals",
        "0",
      );
      await until(() => publishing.count("figures published") === 1);
      expect(await rebuilt(cluster, "job")).toEqual(expected);
      await cluster.admin((admin) => admin.deleteTopics({ topics: [cluster.topic("figures")] }));
      await until(() => publishing.count("figures published") === 2);
      expect(await rebuilt(cluster, "job")).toEqual(expected);
    });
  });
});
