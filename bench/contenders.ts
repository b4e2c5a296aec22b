/** The generated jobs, and the programs that run them. */
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { bringIntoCache, CACHE, CLI, type Measurement, measure } from "./measure.js";
import { generateNation, type NationShape } from "./nation.js";
import { pythonWith } from "./python.js";

const VERSIONS = { duckdb: "2.0.1", pyspark: "4.3.0", polars: "2.2.0" };
export const DUCKDB = `DuckDB ${VERSIONS.duckdb}`;
export const POLARS = `Polars ${VERSIONS.polars}`;
export const SPARK = `PySpark ${VERSIONS.pyspark}`;

/** Gives the path of the job. */
export function prepareNation(scale: number, shape: NationShape = {}): string {
  const name = ["nation", Number(scale.toPrecision(3)), shape.isWide && "wide", shape.isShuffled && "shuffled"];
  return generateNation(join(CACHE, name.filter(Boolean).join("-")), scale, shape);
}

export function outOf(job: string, contender: string): string {
  return join(dirname(job), contender);
}

function measureOn(job: string, command: string, args: string[]): Promise<Measurement> {
  const files = [...readFileSync(job, "utf8").matchAll(/"file":\s*"([^"]+)"/g)];
  bringIntoCache(files.map(([, file]) => outOf(job, file)));
  return measure(command, args);
}

export function runBlockwalk(job: string, contender: string, ...flags: string[]): Promise<Measurement> {
  const output = ["--out", outOf(job, contender), "--strict", "--quiet"];
  return measureOn(job, process.execPath, [CLI, "run", job, ...output, ...flags]);
}

export function runDuckDb(job: string): Promise<Measurement> {
  return measureOn(job, pythonWith({ duckdb: VERSIONS.duckdb }), ["bench/peer.py", job, outOf(job, "duckdb")]);
}

export function polarsPython(): string {
  return pythonWith({ polars: VERSIONS.polars });
}

export function runPolars(job: string): Promise<Measurement> {
  return measureOn(job, polarsPython(), ["bench/polars_peer.py", job, outOf(job, "polars")]);
}

export function runSpark(job: string): Promise<Measurement> {
  return measureOn(job, pythonWith({ pyspark: VERSIONS.pyspark }), ["bench/spark_peer.py", job, outOf(job, "spark")]);
}
