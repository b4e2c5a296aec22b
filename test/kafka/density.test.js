import { join } from "node:path";
import { expect, test } from "vitest";
import { describeWithKafka, freshPrefix, useSharedBroker } from "../support/broker.js";
import { embeddedBytes } from "../support/cluster.js";
import { block, densityChain, densityRows } from "../support/densities.js";
import { blockwalk, readFolder, workspace } from "../support/workspace.js";

describeWithKafka("a chain with densities", () => {
  const suite = useSharedBroker();

  test("gives the embedded bytes, with its notes and warnings", async () => {
    const folder = workspace(densityChain({ "blocks2010.csv": densityRows([block(1), 20, 10, 1000]) }));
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
    const written = readFolder(join(folder, "out"));
    expect(written).toEqual(await embeddedBytes(join(folder, "job.json")));
    expect(written["codebook.txt"]).toContain("Counted in 2010.");
    expect(written["codebook.txt"]).toContain("blocks2010.csv: it lacks the target of 1 row");
  });
});
