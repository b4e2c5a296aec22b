import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { describeWithKafka, freshPrefix, until, useSharedBroker } from "../support/broker.js";
import { Cluster, embeddedBytes } from "../support/cluster.js";
import { layer } from "../support/shapes.js";
import { BY_POINTS, BY_POLYGONS, strip, WARDS, wardFiles } from "../support/wards.js";
import { blockwalk, readFolder, workspace, writeFiles } from "../support/workspace.js";

describeWithKafka("a level of shapes, with the change between years", () => {
  const suite = useSharedBroker();
  const more = { wards: [...WARDS, ["wide", strip(0, 3.5, 2)]], level: { name: "id" }, job: { change: true } };

  test("gives the embedded bytes with `run --brokers`", async () => {
    const folder = workspace(wardFiles(BY_POINTS, more));
    const args = [
      "run",
      "job.json",
      "--out",
      "out",
      "--brokers",
      suite.broker.address,
      "--prefix",
      freshPrefix(),
      "--partitions",
      "3",
    ];
    const { status, stderr } = await blockwalk(args, folder);
    expect(status, stderr).toBe(0);
    expect(readFolder(join(folder, "out"))).toEqual(await embeddedBytes(join(folder, "job.json")));
  });

  test("needs no file on the workers, and a watcher publishes it again when its shapes change", async () => {
    const cluster = await Cluster.open(suite.broker, { partitions: 3 });
    const files = wardFiles(BY_POLYGONS, more);
    const folder = workspace(files);
    const job = join(folder, "job.json");
    const expected = await embeddedBytes(job);
    const settled = () => Promise.all(["2000", "2010"].map((release) => cluster.settled("job", release)));
    await cluster.produce(job);
    rmSync(folder, { recursive: true });
    await Promise.all([cluster.worker("worker"), cluster.reducer()]);
    await settled();
    expect(cluster.output("job")).toEqual(expected);
    expect(expected["ward.csv"]).toContain("N_2010_change_from_2000");

    writeFiles(folder, files);
    const watcher = await cluster.service("produce", "--watch", folder, "--settle", "0.1");
    await until(() => watcher.count("release is unchanged") === 2);
    writeFiles(folder, { "wards.json": layer(WARDS) });
    await until(() => watcher.count("release published") === 2);
    await cluster.catchUp();
    await settled();
    expect(cluster.output("job")).toEqual(await embeddedBytes(job));
  });
});
