import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { follow } from "../../dist/index.js";
import { describeWithKafka, until, useSharedBroker } from "../support/broker.js";
import { madeUpFiles, madeUpUnits } from "../support/bureau-layouts.js";
import { answer, censusServers, KEYS } from "../support/census-server.js";
import { Cluster } from "../support/cluster.js";
import { failureOf } from "../support/workspace.js";

describeWithKafka("produce --follow", () => {
  const suite = useSharedBroker();

  test("publishes a series, a new year of the ACS and a correction, and counts a failing source", async () => {
    let lastYear = 2024;
    const unitsOf = (year, ...rest) => (year > lastYear ? undefined : madeUpUnits(year, ...rest));
    const census = await censusServers({ keys: KEYS, unitsOf });
    const cluster = await Cluster.open(suite.broker);
    await Promise.all([cluster.worker("worker"), cluster.reducer("--decimals", "6")]);
    const flags = `--state RI --years 2010,2020 --acs 2024 --level place --interval 0.0005 --retries 0 --cache ${census.cache}`;
    const follower = await cluster.service("produce", "--follow", ...flags.split(" "));
    const table = join(cluster.out, "ri/place.csv");
    const comesTo = async (acs, cache) => {
      const expected = (await census.series({ years: "2010,2020", acs, cache: join(census.folder, cache) })).read(
        "place.csv",
      );
      await until(() => existsSync(table) && readFileSync(table, "utf8") === expected);
      return expected;
    };
    const checks = (outcome) => follower.metric(`source_checks_total\\{outcome="${outcome}"`);

    await comesTo(2024, "first");
    await until(async () => (await checks("unchanged")) >= 1);
    expect(follower.count("job drafted")).toBe(1);
    lastYear = 2025;
    const before = await comesTo("2024,2025", "first");
    expect(before).toContain("POP_2025_moe");

    census.fault = (_, reply) => answer(reply, 503);
    await until(async () => (await follower.metric("source_failures")) >= 3);
    for (const [path, file] of madeUpFiles((count) => 2 * count))
      if (path.endsWith("ri2010.pl.zip")) census.files.set(path, file);
    census.fault = undefined;
    expect(await comesTo("2024,2025", "second")).not.toBe(before);
    await until(async () => (await follower.metric("source_failures")) === 0);

    const { status, stderr } = await follower.stop();
    expect([status, Object.values(KEYS).some((key) => stderr.includes(key))]).toEqual([0, false]);
  });
});

test("a real source is not checked more than once an hour", async () => {
  const census = await censusServers();
  // Stopped from the start, so that nothing is asked even if the check is missing.
  const options = {
    brokers: "127.0.0.1:1",
    state: "RI",
    years: 2020,
    level: "place",
    cache: census.cache,
    signal: AbortSignal.abort(),
  };
  delete process.env.BLOCKWALK_CENSUS_FILES_URL;
  expect((await failureOf(follow({ ...options, interval: 0.5 }))).message).toContain("only a mirror");
});
