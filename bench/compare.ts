import { readFileSync } from "node:fs";
import { join } from "node:path";

const LEVELS = ["tract", "county", "place"];
/** The two add in different orders, so an estimate on a rounding edge may differ in its last digit. */
const LAST_DIGIT = 0.01 + 1e-6;

/** Throws unless ids and bounds are equal and estimates agree to their last digit. */
export function requireAgreement(ours: string, theirs: string): void {
  let cells = 0;
  for (const level of LEVELS) {
    const [left, right] = [ours, theirs].map((folder) =>
      readFileSync(join(folder, `${level}.csv`), "utf8")
        .trimEnd()
        .split("\n"),
    );
    if (left.length !== right.length || left[0] !== right[0]) {
      throw new Error(`${level}: the columns or the numbers of rows (${left.length}, ${right.length}) differ`);
    }
    for (let row = 1; row < left.length; row++) {
      const [mine, peer] = [left[row].split(","), right[row].split(",")];
      const agrees = (cell: string, column: number): boolean =>
        column % 3 === 1
          ? Math.abs(Number.parseFloat(cell) - Number.parseFloat(peer[column])) <= LAST_DIGIT
          : cell === peer[column];
      if (mine.length !== peer.length || !mine.every(agrees))
        throw new Error(`${level} differs:\n${left[row]}\n${right[row]}`);
      cells += mine.length - 1;
    }
  }
  console.log(`The results agree in all ${cells.toLocaleString("en")} cells.`);
}

export function requireSameTables(found: string, expected: string, ...more: string[]): void {
  for (const name of [...LEVELS.map((level) => `${level}.csv`), ...more]) {
    if (!readFileSync(join(found, name)).equals(readFileSync(join(expected, name))))
      throw new Error(`${name} differs between ${found} and ${expected}`);
  }
}
