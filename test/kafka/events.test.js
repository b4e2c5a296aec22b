import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { expect, test } from "vitest";
import { events, status } from "../../dist/index.js";
import { describeWithKafka, until, useBroker } from "../support/broker.js";
import { Cluster } from "../support/cluster.js";
import { describeWithData } from "../support/real-data.js";
import { manyTrips, publishedTaxis, TAXIS } from "../support/shapes.js";
import { dataRows, failureOf, workspace } from "../support/workspace.js";

describeWithKafka("events --brokers", () => {
  const suite = useBroker();
  const { rows, filesOf } = manyTrips(150_000);

  async function runIn(folder, options) {
    const out = join(folder, "out.csv");
    const result = await events(join(folder, "spec.json"), { out, ...options });
    return { ...result, text: readFileSync(out, "utf8") };
  }

  describeWithData("on real files", () => {
    test("the taxis give all published rows", async () => {
      const { text } = await runIn(workspace({ "spec.json": TAXIS }), {
        brokers: suite.broker.address,
        prefix: "taxis",
        workers: 2,
      });
      expect(dataRows(text).sort()).toEqual(publishedTaxis());
    });
  });

  test("gives the embedded bytes when a worker is killed, and leaves a standing reducer and the topics alone", async () => {
    const cluster = await Cluster.open(suite.broker);
    const folder = workspace(filesOf(rows));
    const expected = await runIn(folder);
    const startWorker = () => cluster.service("worker", "--state", workspace(), "--session-timeout", "6");
    const [doomed, reducer] = [
      await startWorker(),
      await cluster.service("reducer", "--state", workspace(), "--out", cluster.out),
    ];
    const running = runIn(folder, { ...cluster.options, workers: 0 });
    await Promise.race([running, until(() => doomed.count("cogroup started") > 0)]);
    await doomed.stop("SIGKILL");
    await startWorker();
    expect(await running).toEqual(expected);
    expect(await status(cluster.options)).toEqual([]);
    expect([reducer.logs().filter(({ level }) => level === "error"), existsSync(cluster.out)]).toEqual([[], false]);
  });

  test("starts its file afresh when the broker is lost while it writes", async () => {
    const folder = workspace(filesOf(rows.slice(0, 1000)));
    const expected = await runIn(folder);
    let [writes, outage] = [0, undefined];
    const onProgress = ({ stage, fraction }) => {
      if (stage !== "write" || fraction === 1 || ++writes > 1) return;
      // Longer than kafkajs goes on trying by itself.
      outage = suite.broker.stop().then(() => delay(12_000).then(() => suite.broker.start()));
    };
    const options = { brokers: suite.broker.address, prefix: "outage" };
    const found = await runIn(folder, { ...options, onProgress }).finally(() => outage);
    expect([found, writes]).toEqual([expected, 2]);
    expect(await status(options)).toEqual([]);
  });

  test("names a bad row as the embedded run does", async () => {
    const folder = workspace(filesOf([...rows, "soon,1,1,1,x"]));
    const options = { brokers: suite.broker.address, prefix: "bad" };
    expect((await failureOf(runIn(folder, options))).message).toBe((await failureOf(runIn(folder))).message);
    expect(await status(options)).toEqual([]);
  });
});
