/** What an earlier release stored opens in this one. */
import { execFileSync } from "node:child_process";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { keyOfText } from "../../dist/census/id-spelling.js";
import { BatchWriter } from "../../dist/engine/frames/batch.js";
import { harmonizedLayout } from "../../dist/engine/frames/layouts.js";
import { Rows } from "../../dist/engine/frames/rows.js";
import { Kernel } from "../../dist/engine/kernel/kernel.js";
import { Inbox } from "../../dist/engine/state/inbox.js";
import { events, interpolate, run, tabulate } from "../../dist/index.js";
import { readEventFrames, sumShard } from "../../dist/places/events/frames.js";
import { unwrap } from "../../dist/runtime/kafka/broker/envelope.js";
import { describeWithKafka, lacks, until, useSharedBroker } from "../support/broker.js";
import { Cluster, running } from "../support/cluster.js";
import { latestValues, tablesOf } from "../support/figures.js";
import { unzip } from "../support/microdata.js";
import { startServer } from "../support/server.js";
import { ROOT, readFolder, workspace } from "../support/workspace.js";

describe("version 1", () => {
  const path = (name) => join(ROOT, "test/formats/v1", name);
  const json = (name) => JSON.parse(readFileSync(path(name), "utf8"));
  const copyOf = (name, folder = workspace()) => {
    cpSync(path(name), folder, { recursive: true });
    return folder;
  };
  /** The codebook names the release that wrote it. */
  const withoutCodebook = ({ "codebook.txt": _, ...files }) => files;
  const results = withoutCodebook(readFolder(path("results")));
  const messagesOf = (messages) => messages.map((each) => ({ ...each, value: Buffer.from(each.value, "base64") }));

  test("a job file gives the same results, and the report says which files may be replaced", async () => {
    const out = copyOf("results");
    await run(path("job/job.json"), { out, layout: "file" });
    expect(Object.keys(readFolder(out))).not.toContain("place.csv");
    await run(path("job/job.json"), { out });
    expect(withoutCodebook(readFolder(out))).toEqual(results);
  });

  test("the steps' files and their fixed-width layout give the same tables", async () => {
    const out = copyOf("steps");
    await interpolate(path("job/job.json"), { out });
    expect(readFolder(out)).toMatchObject({ "place.csv": results["place.csv"], "tract.csv": results["tract.csv"] });
  });

  test.each(json("shards.json"))("$id is in shard $shard", ({ id, scheme, shard }) => {
    const kernel = new Kernel();
    const [rows, writer] = [new Rows(harmonizedLayout(0), kernel), new BatchWriter(kernel)];
    rows.add();
    rows.cells[0] = keyOfText(id, scheme, kernel);
    writer.writeByShard(rows, 0, 256);
    expect(writer.finish().destinations).toEqual([shard]);
  });

  test("an inbox gives back every parcel", async () => {
    const inbox = await Inbox.open(copyOf("state"), "worker");
    const sent = messagesOf(json("kafka-published.json").frames);
    expect(inbox.attempts().flatMap((id) => [...inbox.all(id)])).toHaveLength(sent.length);
    for (const { partition, value } of sent) {
      const { heading, body } = unwrap(value);
      const parcel = inbox.parcels(heading.attempt, partition, heading.stream, heading.shard)[heading.sequence];
      expect(Buffer.concat(await inbox.read([parcel]))).toEqual(body);
    }
    await inbox.close();
  });

  test("a spec of events and its frames give the same rows", async () => {
    const [out, expected] = [join(workspace(), "out.csv"), readFileSync(path("events/expected.csv"), "utf8")];
    await events(path("events/trips.json"), { out });
    expect(readFileSync(out, "utf8")).toBe(expected);
    const summed = sumShard(readFileSync(path("events/cells.frames")), {
      resolution: "day",
      methods: ["count", "mean"],
    });
    for (const frames of [summed.bytes, readFileSync(path("events/rows.frames"))]) {
      const bodies = [...readEventFrames(frames)].map(([, body]) => body);
      expect(`time,region,trips,fare\n${Buffer.concat(bodies)}`).toBe(expected);
    }
  });

  test("a request on an imported dataset has its labels and exact sums", async () => {
    const { rows } = await tabulate(path("server/request.json"), { data: path("server/data/people.parquet") });
    expect(rows).toEqual([
      ["Male", "1.15"],
      ["Female", "105.5"],
    ]);
  });

  test("a finished extract can still be downloaded", async () => {
    const folder = copyOf("server");
    const server = await startServer(folder, ["--state", join(folder, "state")]);
    const extract = json("server/extract.json");
    expect((await server.call(`/api/extracts/${extract.id}`)).json).toEqual(extract);
    expect(unzip((await server.call(extract.download)).bytes)["data.csv"]).toBe("AGE,SEX\n5,1\n17,2\n");
  });

  test.skipIf(lacks("Python", "python3"))("the manual's consumer rebuilds the tables from the figures topic", () => {
    const [, consumer] = /```python\n(.*?)```/s.exec(readFileSync(join(ROOT, "docs/figures.md"), "utf8"));
    const call = `import sys\nwrite_tables([(m["key"], m["value"]) for m in json.load(open(sys.argv[1], "rb"))], "towns")`;
    const cwd = workspace();
    execFileSync("python3", ["-c", consumer + call, path("../figures-v1/messages.json")], { cwd });
    expect(readFolder(cwd)).toEqual(tablesOf(results));
  });

  describeWithKafka("on Kafka", () => {
    const suite = useSharedBroker();

    test("the figures topic still has every field that it had", async () => {
      const { cluster, publish } = await running(suite.broker, {}, "--publish");
      await publish(path("job/job.json"), "towns");
      await until(() => cluster.control.catalog.releases().every(([attempt]) => attempt.isCompleted));
      // A version's name changes with Blockwalk's own.
      const before = latestValues(json("../figures-v1/messages.json")).map(({ version: _, ...fields }) => fields);
      const byUnit = (values) => Object.fromEntries(values.map((value) => [`${value.level} ${value.unit}`, value]));
      expect(byUnit(latestValues(await cluster.messages("figures")))).toMatchObject(byUnit(before));
    });

    test("a retirement, a watcher's findings and a reducer's progress still count", async () => {
      const cluster = await Cluster.open(suite.broker, { partitions: 2 });
      for (const [topic, messages] of Object.entries(json("../memos-v1/kafka.json")))
        await cluster.control.session.send(topic, messagesOf(messages));
      expect((await cluster.command("status").done).stdout).toMatch(
        /DETAIL\ntowns +2000 .*\ntowns +2010 .*\n\n.*\nmain +towns/,
      );
      const watcher = await cluster.service("produce", "--watch", copyOf("job"), "--settle", "0.1");
      await cluster.reducer("--name", "main");
      await until(() => watcher.count("release is unchanged") === 2);
      const towns = await cluster.writtenOutput("towns");
      expect(watcher.count("release is left alone, as it has been retired")).toBe(1);
      expect(towns["tract.csv"]).toMatch(/^id,POP_2000,/);
    });

    test.each([
      ["published", "without state"],
      ["published", "with its inbox"],
      ["processed", "without state"],
    ])("a job that was %s is finished by a worker %s", async (stage, state) => {
      const cluster = await Cluster.open(suite.broker, { partitions: 2 });
      for (const [topic, messages] of Object.entries(json(`kafka-${stage}.json`)))
        await cluster.control.session.send(topic, messagesOf(messages));
      if (state === "with its inbox") copyOf("state", join(cluster.folder, "worker"));
      const services = [await cluster.worker("worker"), await cluster.reducer()];
      await until(() => ["1990", "2000", "2010"].every((year) => cluster.release("towns", year)?.state === "complete"));
      expect(withoutCodebook(cluster.output("towns"))).toEqual(results);
      expect(services.flatMap((service) => service.logs()).filter(({ level }) => level === "error")).toEqual([]);
      expect(await cluster.command("produce", path("job/job.json")).done).toMatchObject({
        stderr: "towns 1990: unchanged\ntowns 2000: unchanged\ntowns 2010: unchanged\n",
      });
    });
  });
});
