import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, existsSync, mkdtempSync, openSync, readFileSync, readSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const CLI = "dist/cli/main.js";
export const CACHE = join(".cache", "bench");

export interface Settings {
  scale: number;
  runs: number;
  shuffled: boolean;
  kafka: boolean;
  workers: number[];
}

export interface Usage {
  name: string;
  peakBytes: number;
  cpuSeconds: number;
  /** The time of its work alone, if it tells. */
  workSeconds?: number;
}

export interface Measurement {
  seconds: number;
  /** One for each process that the command ran, if they tell. Spark's do not. */
  processes: Usage[];
}

/** A small machine drops files from its page cache between runs, and whoever came next would wait for the disk. */
export function bringIntoCache(paths: string[]): void {
  const buffer = Buffer.allocUnsafe(1 << 20);
  for (const path of paths) {
    const descriptor = openSync(path, "r");
    while (readSync(descriptor, buffer) > 0);
    closeSync(descriptor);
  }
}

/** Runs a command from start to exit, as a user would wait for it. */
export async function measure(
  command: string,
  args: string[],
  output: "inherit" | "ignore" = "inherit",
): Promise<Measurement> {
  const folder = mkdtempSync(join(tmpdir(), "blockwalk-bench-"));
  const usageFile = join(folder, "usage.jsonl");
  const hook = new URL("./usage-hook.js", import.meta.url).href;
  const env = { ...process.env, BENCH_USAGE_FILE: usageFile, NODE_OPTIONS: `--import=${hook}` };
  try {
    const start = performance.now();
    const [status] = await once(spawn(command, args, { env, stdio: ["ignore", output, "inherit"] }), "exit");
    const seconds = (performance.now() - start) / 1000;
    if (status !== 0) throw new Error(`${command} ${args.join(" ")} ended with status ${status}`);
    const lines = existsSync(usageFile) ? readFileSync(usageFile, "utf8").trim().split("\n") : [];
    return { seconds, processes: lines.map((line) => JSON.parse(line) as Usage) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function median<Run extends Measurement>(runs: Run[]): Run {
  return runs.toSorted((left, right) => left.seconds - right.seconds)[runs.length >> 1];
}

export function gigabytes(count: number): string {
  return `${(count / 1e9).toFixed(2)} GB`;
}
