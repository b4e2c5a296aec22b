import { gigabytes, type Measurement, median } from "./measure.js";

export interface Figures {
  /** Of the median run. */
  seconds: number;
  cpuSeconds: number;
  /** Of the largest process in any run. */
  peakBytes: number;
}

/** Runs the contenders by turns, and prints each one's figures beside the first's. */
export async function race(
  runs: number,
  contenders: Record<string, (run: number) => Promise<Measurement>>,
): Promise<Figures[]> {
  const entries = Object.entries(contenders);
  const measured = entries.map((): Measurement[] => []);
  for (let run = 0; run < runs; run++) {
    for (const [index, [, start]] of entries.entries()) measured[index].push(await start(run));
    console.error(`Run ${run + 1}: ${measured.map((all) => `${all[run].seconds.toFixed(2)} s`).join(", ")}`);
  }
  const figures = measured.map((all) => ({
    seconds: median(all).seconds,
    cpuSeconds: median(all).processes.reduce((sum, { cpuSeconds }) => sum + cpuSeconds, 0),
    peakBytes: Math.max(...all.flatMap(({ processes }) => processes.map(({ peakBytes }) => peakBytes))),
  }));
  const rows = figures.map(({ seconds, cpuSeconds, peakBytes }, index) => [
    entries[index][0],
    {
      wall: `${seconds.toFixed(2)} s`,
      ratio: (seconds / figures[0].seconds).toFixed(2),
      ...(cpuSeconds > 0 && { CPU: `${cpuSeconds.toFixed(1)} s`, "peak memory": gigabytes(peakBytes) }),
    },
  ]);
  console.table(Object.fromEntries(rows));
  return figures;
}
