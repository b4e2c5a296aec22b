/** Times the national job in DuckDB, in Polars and in both of Blockwalk's runtimes, side by side. */
import { startBroker } from "./broker.js";
import { requireAgreement, requireSameTables } from "./compare.js";
import { DUCKDB, outOf, POLARS, prepareNation, runBlockwalk, runDuckDb, runPolars } from "./contenders.js";
import { noteGoal } from "./goals.js";
import { gigabytes, type Measurement, type Settings } from "./measure.js";
import { race } from "./race.js";
import { measureService, type ServiceFigures } from "./service.js";

export async function benchNationalJob({ scale, runs, shuffled, kafka, workers }: Settings): Promise<void> {
  const job = prepareNation(scale, { isShuffled: shuffled });
  const expected = outOf(job, "embedded");
  const broker = kafka ? await startBroker() : undefined;
  // New topics each time, since a repeated release would not be computed again.
  const topics = (prefix: string): string[] => ["--brokers", broker?.address ?? "", "--prefix", prefix];
  const runOnKafka = async (run: number): Promise<Measurement> => {
    const measured = await runBlockwalk(job, "kafka", ...topics(`run${run}`));
    requireSameTables(outOf(job, "kafka"), expected, "report.json");
    return measured;
  };
  try {
    const [duckDb, polars, embedded, streamed] = await race(runs, {
      [DUCKDB]: () => runDuckDb(job),
      [POLARS]: () => runPolars(job),
      Embedded: () => runBlockwalk(job, "embedded"),
      ...(broker && { Kafka: runOnKafka }),
    });
    for (const peer of ["duckdb", "polars"]) await requireAgreement(expected, outOf(job, peer));
    const faster = Math.min(duckDb.seconds, polars.seconds);
    noteGoal("Embedded: times the faster peer", embedded.seconds / faster, shuffled ? 0.8 : 0.35);
    noteGoal("Embedded: MB", embedded.peakBytes / 1e6, shuffled ? 1000 : 512);
    if (!broker) return;
    noteGoal("Kafka: times DuckDB", streamed.seconds / duckDb.seconds, 1);

    const services: Record<string, object> = {};
    for (const count of workers) {
      const figures = await measureService(job, expected, topics(`service${count}`), count, count === workers[0]);
      services[`${count} worker(s)`] = describeService(figures);
    }
    if (workers.length === 0) return;
    console.log("Standing services, from the start of the producer to the written output:");
    console.table(services);
  } finally {
    await broker?.stop();
  }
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
