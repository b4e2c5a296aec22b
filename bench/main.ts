/** Times the national job in Blockwalk and in DuckDB, side by side. docs/performance.md has the method. */
import { readFileSync, statSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { requireAgreement } from "./compare.js";
import { installDuckDb } from "./duckdb.js";
import { type Measurement, measure, median } from "./measure.js";
import { FILES, generateNation, VARIABLES } from "./nation.js";

const CACHE = join(".cache", "bench");

const { values } = parseArgs({
  options: {
    scale: { type: "string", default: "1" },
    runs: { type: "string", default: "3" },
    shuffled: { type: "boolean", default: false },
  },
});
const [scale, runs] = [Number(values.scale), Number(values.runs)];
if (!(scale > 0 && runs >= 1)) throw new Error("--scale and --runs take numbers above 0");

const duckdb = installDuckDb(CACHE);
const data = join(CACHE, `nation-${scale}${values.shuffled ? "-shuffled" : ""}`);
console.error(`Preparing ${data}`);
const job = generateNation(data, scale, values.shuffled);
const [ourOut, peerOut] = [join(data, "blockwalk"), join(data, "duckdb")];

const ours: Measurement[] = [];
const peers: Measurement[] = [];
for (let run = 1; run <= runs; run++) {
  peers.push(await measure(duckdb.python, ["bench/peer.py", data, peerOut, String(VARIABLES)]));
  ours.push(await measure(process.execPath, ["dist/cli/main.js", "run", job, "--out", ourOut, "--strict", "--quiet"]));
  console.error(
    `Run ${run}: DuckDB ${peers[run - 1].seconds.toFixed(1)} s, Blockwalk ${ours[run - 1].seconds.toFixed(1)} s`,
  );
}
const cells = requireAgreement(ourOut, peerOut);

const { inputs } = JSON.parse(readFileSync(join(ourOut, "report.json"), "utf8")) as {
  inputs: { file: string; rows: number }[];
};
const bytes = FILES.reduce((sum, file) => sum + statSync(join(data, file)).size, 0);
console.log(`\n${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}; median of ${runs}`);
console.log(
  `${inputs.map(({ file, rows }) => `${file} ${rows.toLocaleString("en")} rows`).join(", ")}; ${gigabytes(bytes)}`,
);
console.log(`The results agree in all ${cells.toLocaleString("en")} cells.`);
console.table({ [`DuckDB ${duckdb.version}`]: describe(peers), Blockwalk: describe(ours) });

function describe(all: Measurement[]): Record<string, string> {
  const { seconds, processes } = median(all);
  return {
    wall: `${seconds.toFixed(1)} s`,
    "ratio to DuckDB": (seconds / median(peers).seconds).toFixed(2),
    CPU: `${processes.reduce((sum, { cpuSeconds }) => sum + cpuSeconds, 0).toFixed(1)} s`,
    "peak memory": gigabytes(Math.max(...all.flatMap((run) => run.processes.map(({ peakBytes }) => peakBytes)))),
  };
}

function gigabytes(count: number): string {
  return `${(count / 1e9).toFixed(2)} GB`;
}
