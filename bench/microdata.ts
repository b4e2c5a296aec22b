/** Imports a made-up census, and times a table through HTTP beside hand-written SQL on the same DuckDB. */
import { deepStrictEqual, ok } from "node:assert";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { DuckDBInstance, version } from "@duckdb/node-api";
import { freePort } from "./broker.js";
import { CACHE, CLI, gigabytes, measure, type Settings } from "./measure.js";
import { generatePersons, PERSON_COLUMNS } from "./persons.js";

const CLIENTS = 20;
/** A table takes under a second, so each of the runs is several. */
const TABLES_A_RUN = 5;

const column = (name: string): object => ({ column_expression: { column_name: name } });
const AGES = {
  "0 to 17": { operator: "<", value: 18 },
  "18 to 64": {
    join_operator: "AND",
    group_expression_a: { operator: ">=", value: 18 },
    group_expression_b: { operator: "<", value: 65 },
  },
  "65 up": { operator: ">=", value: 65 },
};
const VARIABLES = [
  { variable_type: "GroupOnVariable", ...column("AGE"), group_on_bucket: { bucket_dict: AGES } },
  { variable_type: "GroupOnVariable", ...column("SEX") },
  { variable_type: "GroupOnVariable", ...column("MARST") },
  { variable_type: "TabulationVariable", aggregation_method: "sum", ...column("PERWT") },
];
/** It adds up by age before it makes the bands, which takes half the time of the plain query. */
const sqlFor = (file: string, filter?: string): string => `
  SELECT CASE WHEN AGE < 18 THEN '0 to 17' WHEN AGE < 65 THEN '18 to 64' ELSE '65 up' END, SEX, MARST, sum(people)::DOUBLE
  FROM (SELECT AGE, SEX, MARST, sum(PERWT) AS people FROM '${file}' ${filter ? `WHERE ${filter}` : ""} GROUP BY ALL)
  GROUP BY ALL ORDER BY ALL`;

export async function benchMicrodata({ scale, runs }: Settings): Promise<void> {
  const folder = join(CACHE, `persons-${scale}`);
  const persons = Math.round(30_000_000 * scale);
  const data = join(folder, "census.parquet");
  const imported = await measure(process.execPath, [CLI, "import", generatePersons(folder, persons), "--out", data]);

  const instance = await DuckDBInstance.create(":memory:");
  const connection = await instance.connect();
  await connection.run("SET parquet_metadata_cache = true");
  const peer = async (filter?: string): Promise<unknown> =>
    (await connection.runAndReadAll(sqlFor(data, filter))).getRows();
  const port = await freePort();
  const server = spawn(process.execPath, [CLI, "serve", "--data", folder, "--port", `${port}`, "--log-level", "warn"], {
    stdio: "inherit",
  });
  const exit = once(server, "exit");
  const call = async (path: string, body?: object): Promise<Record<string, unknown>> => {
    const post = body && {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify(body),
    };
    const reply = await fetch(`http://127.0.0.1:${port}/api/${path}`, post);
    if (!reply.ok) throw new Error(await reply.text());
    return (await reply.json()) as Record<string, unknown>;
  };
  const ours = async (filter?: string): Promise<unknown> =>
    (await call("datasets/census/tabulate", { variables: VARIABLES, filter })).rows;
  try {
    while (server.exitCode === null && !(await call("datasets").catch(() => false))) await delay(100);
    deepStrictEqual(await ours(), await peer());
    const times: [number[], number[]] = [[], []];
    for (let turn = 0; turn < runs * TABLES_A_RUN; turn++) {
      for (const [side, tabulate] of [peer, ours].entries()) times[side].push(await secondsOf(tabulate));
    }
    const [peerSeconds, ourSeconds] = times.map((all) => all.sort((left, right) => left - right)[all.length >> 1]);

    // Each client asks for something else, so that a reply that went to the wrong one would show.
    const filters = Array.from({ length: CLIENTS }, (_, client) => `STATEFIP != ${client + 1}`);
    const expected: unknown[] = [];
    for (const filter of filters) expected.push(await peer(filter));
    const { id } = await call("datasets/census/extracts", { variables: PERSON_COLUMNS });
    const statusOf = async (): Promise<unknown> => (await call(`extracts/${id}`)).status;
    const crowdSeconds = await secondsOf(async () => deepStrictEqual(await Promise.all(filters.map(ours)), expected));
    const statusAfter = await statusOf();
    while (/queued|running/.test(String(await statusOf()))) await delay(200);
    ok((await call(`extracts/${id}`)).rows === persons, "the extract must hold every person");

    console.log(
      `Import of ${persons.toLocaleString("en")} persons: ${imported.seconds.toFixed(1)} s, ${gigabytes(imported.processes[0].peakBytes)}`,
    );
    console.table({
      [`SQL on DuckDB ${version()}`]: { wall: `${peerSeconds.toFixed(3)} s`, ratio: "1.00" },
      "Blockwalk over HTTP": { wall: `${ourSeconds.toFixed(3)} s`, ratio: (ourSeconds / peerSeconds).toFixed(2) },
    });
    console.log(
      `${CLIENTS} clients at once had right answers in ${crowdSeconds.toFixed(1)} s. The extract was then ${statusAfter}.`,
    );
  } finally {
    server.kill();
    await exit;
    instance.closeSync();
    rmSync(join(folder, ".blockwalk"), { recursive: true, force: true });
  }
}

async function secondsOf(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}
