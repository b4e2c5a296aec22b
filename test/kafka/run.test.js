import { once } from "node:events";
import { existsSync, readdirSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { run, status } from "../../dist/index.js";
import { describeWithKafka, freePort, freshPrefix, until, useSharedBroker } from "../support/broker.js";
import { embeddedBytes, launch } from "../support/cluster.js";
import { gatheredFiles } from "../support/gathered.js";
import { smallNation } from "../support/nation.js";
import { range } from "../support/random.js";
import { CONNECTICUT, describeWithData, WYOMING } from "../support/real-data.js";
import { blockwalk, failureOf, readFolder, simpleFiles, simpleJob, workspace } from "../support/workspace.js";
import { makeWorld } from "../support/world.js";

describeWithKafka("run --brokers", () => {
  const suite = useSharedBroker();
  /** New topics each time, or a repeated job would only be fetched. */
  const flags = () => ["--brokers", suite.broker.address, "--prefix", freshPrefix(), "--partitions", "7"];

  async function expectEmbeddedBytes(job) {
    const expected = await embeddedBytes(job, { decimals: 12 });
    for (const workers of ["1", "2", "3"]) {
      const [out, temp] = [workspace(), workspace()];
      const args = ["run", job, "--out", out, "--decimals", "12", "--temp-dir", temp, "--workers", workers];
      const { status, stderr } = await blockwalk([...args, ...flags()]);
      expect(status, stderr).toBe(0);
      expect(readFolder(out)).toEqual(expected);
      expect(readdirSync(temp)).toEqual([]);
    }
  }

  describeWithData("on real files", () => {
    test.each(Object.entries({ WYOMING, CONNECTICUT }))(
      "%s gives the embedded bytes with 1, 2 and 3 workers",
      (_, job) => expectEmbeddedBytes(join(workspace({ "job.json": job }), "job.json")),
    );
  });

  test("a generated job gives the embedded bytes with 1, 2 and 3 workers", () =>
    expectEmbeddedBytes(smallNation(0.005)[0]));

  test("long tables, margins in their own file and absent sources give the embedded bytes", () =>
    expectEmbeddedBytes(join(workspace(gatheredFiles(1)), "job.json")));

  test("random jobs of one name follow each other on the same topics, with standing workers", async () => {
    const options = { brokers: suite.broker.address, prefix: freshPrefix(), partitions: 7 };
    for (const state of [workspace(), workspace()])
      launch([
        "worker",
        "--state",
        state,
        "--brokers",
        options.brokers,
        "--prefix",
        options.prefix,
        "--partitions",
        "7",
      ]);
    for (const seed of [1, 2, 3, 4, 5, 6, 7, 8, 1, 1]) {
      const folder = workspace(makeWorld(seed).files());
      const [job, out, fractions] = [join(folder, "job.json"), join(folder, "out"), []];
      await run(job, {
        ...options,
        out,
        workers: 0,
        decimals: 12,
        onProgress: ({ fraction }) => fractions.push(fraction),
      });
      expect(readFolder(out)).toEqual(await embeddedBytes(job, { decimals: 12 }));
      expect(fractions).toEqual([...fractions.toSorted((a, b) => a - b).slice(0, -1), 1]);
    }
  });

  test("chains, several files, weights, margins and names give the embedded bytes", async () => {
    const job = simpleJob({
      source: { file: "source*.csv" },
      header: { file: "h.csv", id: "b" },
      levels: { town: { columns: "t", name: "name" } },
      variables: {
        N: { columns: ["n"], moe: ["m"] },
        H: { columns: ["m"], weight: "hh" },
        R: { ratio: ["N", "H"] },
        M: { mean: "n", by: "H" },
      },
    });
    job.releases[0].crosswalk = [{ file: ["first.csv", "again.csv"] }, { file: "second.csv" }];
    const hop = (from, to) =>
      [
        "from,to,weight,hh,area",
        ...range(900).flatMap((block) => [
          `${from}${block},${to}${block},.3,.6,.5`,
          `${from}${block},${to}${(block * 7) % 900},.7,.4,.5`,
        ]),
      ].join("\n");
    const source = (first) =>
      ["id,n,m", ...range(450).map((block) => `a${first + block},${block},${block % 9}`)].join("\n");
    const header = ["b,t,name", ...range(900).map((block) => `c${block},${block % 13},Town ${block % 13}`)].join("\n");
    const files = {
      "job.json": job,
      "first.csv": hop("a", "b"),
      "again.csv": hop("a", "b"),
      "second.csv": hop("b", "c"),
      "source1.csv": source(0),
      "source2.csv": source(450),
      "h.csv": header,
    };
    const [path, out] = [join(workspace(files), "job.json"), workspace()];
    const { status, stderr } = await blockwalk([
      "run",
      path,
      "--out",
      out,
      "--integers",
      "--layout",
      "row",
      "--workers",
      "2",
      "--strict",
      ...flags(),
    ]);
    expect(status, stderr).toBe(0);
    expect(readFolder(out)).toEqual(await embeddedBytes(path, { integers: true, layout: "row" }));
  });

  const links = ["A1,X,1,1", "B1,Y,1,1", "C1,Y,1,1", "D1,Y,1,1"];
  const towns = { header: { file: "h.csv", id: "b" }, levels: { town: { columns: "t" } } };
  test.each([
    ["the producer", simpleFiles(["A1,many"], links)],
    ["a roll-up", simpleFiles(["A1,1"], links, towns, { "h.csv": "b,t\nX,x\nX,y\n" })],
    ["several workers at once", simpleFiles(["A1,1", "B1,1", "C1,1", "D1,1", "D1,1", "C1,1", "B1,1", "A1,1"], links)],
    ["the reducer", simpleFiles(["Q,1"], links)],
  ])("an error found by %s has the embedded message, in status too", async (_, files) => {
    const folder = workspace(files);
    const [job, out] = [join(folder, "job.json"), join(folder, "out")];
    const { code, message } = await failureOf(run(job, { out }));
    const cluster = flags();
    expect(await blockwalk(["run", job, "--out", out, "--workers", "2", ...cluster])).toMatchObject({
      status: 1,
      stderr: `error: ${message}\n`,
    });
    expect(existsSync(out)).toBe(false);
    expect(await status({ brokers: cluster[1], prefix: cluster[3] })).toMatchObject([
      { job: "job", state: "failed", error: { code, message } },
    ]);
  });

  test("an interrupted run leaves no files and no workers", async () => {
    const [folder, temp, cluster] = [workspace(), workspace(), flags()];
    const running = launch(["run", smallNation(0.02)[0], "--out", join(folder, "out"), "--temp-dir", temp, ...cluster]);
    await until(() => readdirSync(temp).some((name) => existsSync(join(temp, name, "workers"))));
    // The workers share the pipe of standard error, so it closes only when they are gone too.
    expect(await running.stop("SIGINT")).toMatchObject({ status: 1, stderr: "Interrupted. Nothing was written.\n" });
    expect([readdirSync(folder), readdirSync(temp)]).toEqual([[], []]);
  });

  test("status on an unused prefix is empty", async () => {
    const { status, stdout } = await blockwalk(["status", "--json", ...flags().slice(0, 4)]);
    expect([status, JSON.parse(stdout)]).toEqual([0, { releases: [] }]);
  });
});

describe("without a broker", () => {
  test("one-shot commands give up with a clear error, and a service keeps trying until it is stopped", async () => {
    const silent = createServer((socket) => socket.on("error", () => {})).listen(0, "127.0.0.1");
    await once(silent, "listening");
    onTestFinished(() => void silent.close());
    const [closed, mute, port] = [
      `127.0.0.1:${await freePort()}`,
      `127.0.0.1:${silent.address().port}`,
      await freePort(),
    ];
    const folder = workspace(simpleFiles(["A,1"], ["A,X,1,1"]));
    const worker = launch(["worker", "--state", folder, "--brokers", closed, "--metrics-port", port]);
    const results = await Promise.all([
      blockwalk(["run", "job.json", "--out", "out", "--brokers", closed], folder),
      blockwalk(["produce", "job.json", "--brokers", closed], folder),
      blockwalk(["status", "--brokers", mute], folder),
    ]);
    expect(results.map(({ status, stderr }) => [status, stderr])).toEqual([
      [1, expect.stringMatching(`^error: cannot use Kafka at ${closed}: .*ECONNREFUSED.*\n$`)],
      [1, expect.stringMatching(`^error: cannot use Kafka at ${closed}: .*ECONNREFUSED.*\n$`)],
      [1, `error: cannot use Kafka at ${mute}: it does not answer\n`],
    ]);
    await until(() => worker.count("cannot use Kafka") >= 2);
    const codes = await Promise.all(
      ["healthz", "readyz"].map(async (path) => (await fetch(`http://127.0.0.1:${port}/${path}`)).status),
    );
    expect(codes).toEqual([200, 503]);

    const second = await blockwalk(["worker", "--state", folder, "--brokers", closed]);
    expect([second.status, JSON.parse(second.stderr).msg]).toEqual([
      1,
      expect.stringContaining("another worker is using this state"),
    ]);
    expect((await worker.stop()).status).toBe(0);
  });

  test.each([
    ["status"],
    ["status --brokers kafka://user:secret@127.0.0.1:1"],
    ["produce --brokers 127.0.0.1:1"],
    ["worker --brokers 127.0.0.1:1"],
    ["run job.json --out out --workers 2"],
  ])("%s is wrong usage", async (line) => {
    const { status, stderr } = await blockwalk(line.split(" "), workspace());
    expect([status, stderr]).toEqual([2, expect.stringMatching(/^error: /)]);
    expect(stderr).not.toContain("secret");
  });
});
