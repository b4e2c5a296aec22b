/** The national job on the kinds of file and table that people have. */
import { rmSync } from "node:fs";
import { requireAgreement } from "./compare.js";
import { DUCKDB, outOf, prepareNation, runBlockwalk, runDuckDb } from "./contenders.js";
import { noteGoal } from "./goals.js";
import type { Settings } from "./measure.js";
import { race } from "./race.js";
import { asNhgis, byTargetBlock, withMargins } from "./variants.js";

export async function benchNhgis({ scale, runs }: Settings): Promise<void> {
  const job = await asNhgis(prepareNation(scale));
  const [peer, ours] = await race(runs, {
    [DUCKDB]: () => runDuckDb(job),
    Blockwalk: () => runBlockwalk(job, "nhgis"),
  });
  await requireAgreement(outOf(job, "nhgis"), outOf(job, "duckdb"));
  noteGoal("NHGIS's zips: times DuckDB", ours.seconds / peer.seconds, 0.35);
}

export async function benchMargins({ scale, runs }: Settings): Promise<void> {
  const job = prepareNation(scale);
  const [narrow, wide] = [await withMargins(job, 1), await withMargins(job, 2)];
  const [plain, ofNarrow, ofWide] = await race(runs, {
    "Plain, 48 columns": () => runBlockwalk(job, "embedded"),
    "With margins, 48 columns": () => runBlockwalk(narrow, "margins"),
    "With margins, 96 columns": () => runBlockwalk(wide, "margins"),
  });
  noteGoal("Margins, as many columns: times plain", ofNarrow.seconds / plain.seconds, 1.3);
  noteGoal("Margins, twice the columns: times plain", ofWide.seconds / plain.seconds, 1.3);
}

export async function benchBlocks({ scale, runs }: Settings): Promise<void> {
  const job = await byTargetBlock(prepareNation(scale));
  const folders = [outOf(job, "blocks"), outOf(job, "duckdb")];
  const [peer, ours] = await race(runs, {
    [DUCKDB]: () => runDuckDb(job),
    Blockwalk: () => runBlockwalk(job, "blocks"),
  });
  await requireAgreement(folders[0], folders[1], ["block"]);
  for (const folder of folders) rmSync(folder, { recursive: true });
  noteGoal("Target blocks: times DuckDB", ours.seconds / peer.seconds, 0.5);
}
