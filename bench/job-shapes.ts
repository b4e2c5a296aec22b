/** The national job in other forms and sizes. */
import { fileURLToPath } from "node:url";
import { requireAgreement, requireSameTables } from "./compare.js";
import {
  DUCKDB,
  outOf,
  POLARS,
  prepareNation,
  runBlockwalk,
  runDuckDb,
  runPolars,
  runSpark,
  SPARK,
} from "./contenders.js";
import { asFixedWidth, asGzip, asParquet } from "./encodings.js";
import { noteGoal } from "./goals.js";
import { bringIntoCache, CLI, type Measurement, measure, type Settings } from "./measure.js";
import { FILES, type NationShape, SOURCE_BLOCKS } from "./nation.js";
import { race } from "./race.js";

const WIDE_BLOCKS = 300_000;
/** About as many as Wyoming had in 2000. */
const SMALL_STATE_BLOCKS = 67_000;

export function benchShuffled({ scale, runs }: Settings): Promise<void> {
  return raceDuckDb("Shuffled", scale, { isShuffled: true }, runs, 0.8);
}

export function benchWide({ scale, runs }: Settings): Promise<void> {
  return raceDuckDb("Wide", (scale * WIDE_BLOCKS) / SOURCE_BLOCKS, { isWide: true }, runs, 1);
}

async function raceDuckDb(name: string, scale: number, shape: NationShape, runs: number, goal: number): Promise<void> {
  const job = prepareNation(scale, shape);
  const [peer, ours] = await race(runs, {
    [DUCKDB]: () => runDuckDb(job),
    Blockwalk: () => runBlockwalk(job, "embedded"),
  });
  await requireAgreement(outOf(job, "embedded"), outOf(job, "duckdb"));
  noteGoal(`${name}: times DuckDB`, ours.seconds / peer.seconds, goal);
  noteGoal(`${name}: GB`, ours.peakBytes / 1e9, 1);
}

export async function benchFormats({ scale, runs }: Settings): Promise<void> {
  const job = prepareNation(scale);
  const [fixed, gzip] = await Promise.all([asFixedWidth(job), asGzip(job)]);
  const read = (files: string[]): Promise<Measurement> => {
    bringIntoCache(files);
    return measure(process.execPath, [fileURLToPath(new URL("./read.js", import.meta.url)), ...files]);
  };
  const [csv, fromFixed, fromGzip, readCsv, readFixed, readGzip] = await race(runs, {
    CSV: () => runBlockwalk(job, "embedded"),
    "Fixed width": () => runBlockwalk(fixed.job, "fixed"),
    Gzip: () => runBlockwalk(gzip.job, "gzip"),
    "Only reading CSV": () => read(FILES.map((file) => outOf(job, file))),
    "Only reading fixed width": () => read(fixed.files),
    "Only inflating gzip": () => read(gzip.files),
  });
  for (const form of ["fixed", "gzip"]) requireSameTables(outOf(job, form), outOf(job, "embedded"));
  noteGoal("Fixed width: seconds", fromFixed.seconds, csv.seconds + readFixed.seconds - readCsv.seconds);
  noteGoal("Gzip: seconds", fromGzip.seconds, csv.seconds + readGzip.seconds);
}

export async function benchParquet({ scale, runs }: Settings): Promise<void> {
  const job = prepareNation(scale / 4);
  const parquet = await asParquet(job);
  const [peer, ours] = await race(runs, {
    [POLARS]: () => runPolars(parquet.job),
    Blockwalk: () => runBlockwalk(parquet.job, "parquet"),
    "Blockwalk from CSV": () => runBlockwalk(job, "embedded"),
  });
  await requireAgreement(outOf(job, "parquet"), outOf(job, "polars"));
  requireSameTables(outOf(job, "parquet"), outOf(job, "embedded"));
  noteGoal("Parquet: times Polars", ours.seconds / peer.seconds, 1);
  noteGoal("Parquet: GB", ours.peakBytes / 1e9, 0.6);
}

export async function benchSizes({ scale, runs }: Settings): Promise<void> {
  const jobs = [0.1, 1, 3].map((nations) => prepareNation(nations * scale));
  const [tenth, whole, three] = await race(runs, {
    "A tenth": () => runBlockwalk(jobs[0], "embedded"),
    "A nation": () => runBlockwalk(jobs[1], "embedded"),
    "Three nations": () => runBlockwalk(jobs[2], "embedded"),
  });
  noteGoal("Ten times the rows: times the time", whole.seconds / tenth.seconds, 11);
  noteGoal("Three nations: GB", three.peakBytes / 1e9, 1);
}

export async function benchSmall({ runs }: Settings): Promise<void> {
  const job = prepareNation(SMALL_STATE_BLOCKS / SOURCE_BLOCKS);
  const [, state, help] = await race(3 * runs, {
    "Node with no program": () => measure(process.execPath, ["--eval", "0"]),
    "A small state": () => runBlockwalk(job, "embedded"),
    "--help": () => measure(process.execPath, [CLI, "--help"], "ignore"),
  });
  noteGoal("A small state: seconds", state.seconds, 0.5);
  noteGoal("--help: seconds", help.seconds, 0.2);
}

export async function benchSpark({ scale }: Settings): Promise<void> {
  const job = prepareNation(scale / 10);
  await race(1, {
    [SPARK]: () => runSpark(job),
    [DUCKDB]: () => runDuckDb(job),
    Blockwalk: () => runBlockwalk(job, "embedded"),
  });
  await requireAgreement(outOf(job, "embedded"), outOf(job, "spark"));
}
