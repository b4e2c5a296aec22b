/** Times the national job in DuckDB and in both of Blockwalk's runtimes, side by side. */
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { startBroker } from "./broker.js";
import { requireAgreement, requireSameBytes } from "./compare.js";
import { CACHE, CLI, gigabytes, type Measurement, measure, median, type Settings } from "./measure.js";
import { FILES, generateNation, VARIABLES } from "./nation.js";
import { pythonWith } from "./python.js";
import { measureService, type ServiceFigures } from "./service.js";

const DUCKDB = "2.0.1";

export async function benchNationalJob({ scale, runs, shuffled, kafka, workers }: Settings): Promise<void> {
  const python = pythonWith({ duckdb: DUCKDB });
  const data = join(CACHE, `nation-${scale}${shuffled ? "-shuffled" : ""}`);
  console.error(`Preparing ${data}`);
  const job = generateNation(data, scale, shuffled);
  const [ourOut, kafkaOut, peerOut] = ["embedded", "kafka", "duckdb"].map((name) => join(data, name));

  const ours: Measurement[] = [];
  const peers: Measurement[] = [];
  const streamed: Measurement[] = [];
  const services = new Map<number, ServiceFigures>();
  const broker = kafka ? await startBroker() : undefined;
  try {
    const runBlockwalk = (out: string, ...flags: string[]): Promise<Measurement> =>
      measure(process.execPath, [CLI, "run", job, "--out", out, "--strict", "--quiet", ...flags]);
    for (let run = 1; run <= runs; run++) {
      peers.push(await measure(python, ["bench/peer.py", data, peerOut, String(VARIABLES)]));
      ours.push(await runBlockwalk(ourOut));
      if (broker) {
        // New topics each time, since a repeated release would not be computed again.
        streamed.push(await runBlockwalk(kafkaOut, "--brokers", broker.address, "--prefix", `run${run}`));
        requireSameBytes(kafkaOut, ourOut);
      }
      console.error(
        `Run ${run}: ${[peers, ours, streamed].flatMap((all) => all[run - 1]?.seconds.toFixed(1) ?? []).join(" s, ")} s`,
      );
    }
    for (const count of workers) {
      if (!broker) break;
      console.error(`Standing services with ${count} worker(s)`);
      const flags = ["--brokers", broker.address, "--prefix", `service${count}`];
      services.set(count, await measureService(job, ourOut, flags, count, services.size === 0));
    }
  } finally {
    await broker?.stop();
  }
  const cells = requireAgreement(ourOut, peerOut);

  const { inputs } = JSON.parse(readFileSync(join(ourOut, "report.json"), "utf8")) as {
    inputs: { file: string; rows: number }[];
  };
  const bytes = FILES.reduce((sum, file) => sum + statSync(join(data, file)).size, 0);
  console.log(
    `${inputs.map(({ file, rows }) => `${file} ${rows.toLocaleString("en")} rows`).join(", ")}; ${gigabytes(bytes)}`,
  );
  console.log(`The results agree in all ${cells.toLocaleString("en")} cells.`);
  console.table({
    [`DuckDB ${DUCKDB}`]: describe(peers, peers),
    Embedded: describe(ours, peers),
    ...(broker && { Kafka: describe(streamed, peers) }),
  });
  if (services.size > 0) {
    console.log("Standing services, from the start of the producer to the written output:");
    console.table(
      Object.fromEntries([...services].map(([count, figures]) => [`${count} worker(s)`, describeService(figures)])),
    );
  }
}

function describe(all: Measurement[], peers: Measurement[]): Record<string, string> {
  const { seconds, processes } = median(all);
  return {
    wall: `${seconds.toFixed(1)} s`,
    "ratio to DuckDB": (seconds / median(peers).seconds).toFixed(2),
    CPU: `${processes.reduce((sum, { cpuSeconds }) => sum + cpuSeconds, 0).toFixed(1)} s`,
    "peak memory": gigabytes(Math.max(...all.flatMap((run) => run.processes.map(({ peakBytes }) => peakBytes)))),
  };
}

function describeService(figures: ServiceFigures): Record<string, string> {
  const { seconds, rows, cpuSeconds, producerCpuSeconds, reducerCpuSeconds, frameBytes, resultBytes, idleShare } =
    figures;
  const allRows = rows.reduce((sum, count) => sum + count);
  return {
    wall: `${seconds.toFixed(1)} s`,
    "% of rows": rows.map((count) => Math.round((100 * count) / allRows)).join(", "),
    "CPU s: producer; workers; reducer": [[producerCpuSeconds], cpuSeconds, [reducerCpuSeconds]]
      .map((times) => times.map(Math.round).join(", "))
      .join("; "),
    "frames + results": `${gigabytes(frameBytes)} + ${gigabytes(resultBytes)}`,
    "idle CPU": idleShare === undefined ? "" : `${(100 * idleShare).toFixed(2)}%`,
  };
}
