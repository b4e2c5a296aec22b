/** `series` on the P.L. 94-171 zips of 51 made-up states, which are in its cache already. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { DUCKDB } from "./contenders.js";
import { noteGoal } from "./goals.js";
import { bringIntoCache, CACHE, CLI, type Measurement, measure, type Settings } from "./measure.js";
import { pythonWith } from "./python.js";
import { race } from "./race.js";
import { generateStates } from "./redistricting-files.js";

const LEVELS = ["tract", "county", "place"];
const VARIABLES = ["POP", "HISPANIC", "NH_WHITE", "NH_BLACK", "NH_ASIAN", "ADULTS", "HOUSING_UNITS"];
/** The two add and round in different ways, so a figure with decimals may differ in its last digit. */
const LAST_DIGIT = 0.01 + 1e-6;

export async function benchRedistricting({ scale, runs }: Settings): Promise<void> {
  const cache = join(CACHE, `redistricting-${Number(scale.toPrecision(3))}`);
  await generateStates(cache, scale);
  const [ourOut, peerOut] = [join(cache, "series"), join(cache, "duckdb")];
  const python = pythonWith({ duckdb: DUCKDB.split(" ")[1] });
  const choices = ["--state", "all", "--years", "2010,2020", "--level", LEVELS.join(), "--variables", VARIABLES.join()];
  const flags = ["--cache", cache, "--offline", "--no-maps", "--strict", "--quiet", "--out", ourOut];
  const census = join(cache, "census");
  const measureOnZips = (command: string, args: string[]): Promise<Measurement> => {
    bringIntoCache(readdirSync(census).map((name) => join(census, name)));
    return measure(command, args);
  };
  const [peer, ours] = await race(runs, {
    [DUCKDB]: () => measureOnZips(python, ["bench/redistricting_peer.py", census, peerOut]),
    Blockwalk: () => measureOnZips(process.execPath, [CLI, "series", ...choices, ...flags]),
  });
  const cells = LEVELS.reduce((sum, level) => sum + countAgreeing(`${level}.csv`, ourOut, peerOut), 0);
  console.log(`The results agree in all ${cells.toLocaleString("en")} cells.`);
  noteGoal("From P.L. 94-171 zips: times DuckDB", ours.seconds / peer.seconds, 0.5);
}

/** Throws unless ids, names and the bounds of counts are equal, and all else agrees to its last digit. */
function countAgreeing(name: string, ...folders: string[]): number {
  const [ours, theirs] = folders.map((folder) => readFileSync(join(folder, name), "utf8").trimEnd().split("\n"));
  if (ours.length !== theirs.length || ours[0] !== theirs[0])
    throw new Error(`${name}: the columns or the numbers of rows (${ours.length}, ${theirs.length}) differ`);
  const figures = ours[0].split(",").length - 2;
  for (let row = 1; row < ours.length; row++) {
    // A name may hold a comma, so cells are counted from the end.
    const [mine, peer] = [ours[row].split(","), theirs[row].split(",")];
    const agrees = (cell: string, at: number): boolean =>
      cell === peer[at] ||
      (at >= mine.length - figures && Math.abs(Number.parseFloat(cell) - Number.parseFloat(peer[at])) <= LAST_DIGIT);
    if (mine.length !== peer.length || !mine.every(agrees))
      throw new Error(`${name} differs:\n${ours[row]}\n${theirs[row]}`);
  }
  return (ours.length - 1) * figures;
}
