/** Times Blockwalk beside its peers. docs/performance.md has the method. */
import { availableParallelism, cpus } from "node:os";
import { parseArgs } from "node:util";
import { printGoals } from "./goals.js";
import { benchImport } from "./import.js";
import {
  benchFormats,
  benchParquet,
  benchShuffled,
  benchSizes,
  benchSmall,
  benchSpark,
  benchWide,
} from "./job-shapes.js";
import type { Settings } from "./measure.js";
import { benchMicrodata } from "./microdata.js";
import { benchNationalJob } from "./national-job.js";
import { benchEvents, benchOverlay } from "./places.js";
import { benchBlocks, benchMargins, benchNhgis } from "./real-shapes.js";
import { benchRedistricting } from "./redistricting.js";
import { benchReplicates } from "./replicates.js";
import { benchReport } from "./report.js";
import { benchStanding } from "./standing.js";

const PARTS: Record<string, (settings: Settings) => Promise<void>> = {
  nation: benchNationalJob,
  nhgis: benchNhgis,
  margins: benchMargins,
  redistricting: benchRedistricting,
  blocks: benchBlocks,
  shuffled: benchShuffled,
  formats: benchFormats,
  parquet: benchParquet,
  wide: benchWide,
  sizes: benchSizes,
  small: benchSmall,
  standing: benchStanding,
  spark: benchSpark,
  import: benchImport,
  microdata: benchMicrodata,
  replicates: benchReplicates,
  events: benchEvents,
  overlay: benchOverlay,
  report: benchReport,
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    scale: { type: "string", default: "1" },
    runs: { type: "string", default: "3" },
    "no-kafka": { type: "boolean", default: false },
    workers: { type: "string", default: "1,2,4" },
    spark: { type: "boolean", default: false },
    shuffled: { type: "boolean", default: false },
  },
});
const [scale, runs] = [Number(values.scale), Number(values.runs)];
if (!(scale > 0 && runs >= 1)) throw new Error("--scale and --runs take numbers above 0");
const chosen = positionals.length > 0 ? positionals : Object.keys(PARTS).filter((name) => name !== "spark");
const names = [...new Set([...chosen, ...(values.spark ? ["spark"] : [])])];
if (!names.every((name) => name in PARTS)) throw new Error(`the parts are ${Object.keys(PARTS).join(", ")}`);
const workers = values.workers.split(",").map(Number).filter(Boolean);

console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}; median of ${runs}`);
for (const name of names) {
  console.log(`\n# ${name}`);
  await PARTS[name]({ scale, runs, workers, shuffled: values.shuffled, kafka: !values["no-kafka"] });
}
printGoals();
