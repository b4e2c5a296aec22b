import { join } from "node:path";
import { expect, test } from "vitest";
import { run } from "../../dist/index.js";
import { describeWithKafka, until, useSharedBroker } from "../support/broker.js";
import { embeddedBytes, jobOf, running } from "../support/cluster.js";
import { box, layer } from "../support/shapes.js";
import { readFolder, workspace } from "../support/workspace.js";

describeWithKafka("the report", () => {
  const suite = useSharedBroker();

  test("is the embedded run's, from a standing reducer that is given shapes later and from a run", async () => {
    const { cluster, reducer, publish } = await running(suite.broker, undefined, "--report");
    const [job, other] = [jobOf(["A,10", "B,4"]), jobOf(["A,1"], { name: "other", crosswalk: null, year: 2010 })];
    await publish(job);
    await publish(other, "other", "2010");
    const plain = await embeddedBytes(job, { report: true });
    expect(cluster.output("job")).toEqual(plain);
    await reducer.stop();

    const units = layer([
      ["X", box(0, 0, 1, 1)],
      ["Y", box(1, 0, 2, 1)],
    ]);
    const shapes = join(workspace({ "units.json": units }), "units.json");
    const mapped = await embeddedBytes(job, { shapes });
    expect(mapped["report.html"]).not.toBe(plain["report.html"]);
    const again = await cluster.reducer("--shapes", shapes);
    await until(() => again.output.stderr.match(/output written/g)?.length === 2);
    expect(cluster.output("job")).toEqual(mapped);
    // The shapes are of no use to this job, which is no fault of either.
    expect(cluster.output("other")).toEqual(await embeddedBytes(other, { report: true }));

    const out = workspace();
    await run(job, { ...cluster.options, out, shapes, workers: 0 });
    expect(readFolder(out)).toEqual(mapped);
  });
});
