import { createReadStream, readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";

const LEVELS = ["tract", "county", "place"];
/** The two add in different orders, so an estimate on a rounding edge may differ in its last digit. */
const LAST_DIGIT = 0.01 + 1e-6;

/** Throws unless ids and bounds are equal and estimates agree to their last digit. */
export async function requireAgreement(ours: string, theirs: string, levels = LEVELS): Promise<void> {
  let cells = 0;
  for (const level of levels) {
    const [left, right] = [ours, theirs].map((folder) =>
      createInterface(createReadStream(join(folder, `${level}.csv`)))[Symbol.asyncIterator](),
    );
    const [names, peerNames] = [(await left.next()).value, (await right.next()).value] as string[];
    if (names !== peerNames) throw new Error(`${level}: the columns differ`);
    const figures = names.split(",").length - 1;
    for await (const row of left) {
      const peerRow = ((await right.next()).value ?? "") as string;
      if (row !== peerRow && !agree(row.split(","), peerRow.split(",")))
        throw new Error(`${level} differs:\n${row}\n${peerRow}`);
      cells += figures;
    }
    if (!(await right.next()).done) throw new Error(`${level}: the peer has more rows`);
  }
  console.log(`The results agree in all ${cells.toLocaleString("en")} cells.`);
}

function agree(mine: string[], peer: string[]): boolean {
  const agrees = (cell: string, column: number): boolean =>
    column % 3 === 1
      ? Math.abs(Number.parseFloat(cell) - Number.parseFloat(peer[column])) <= LAST_DIGIT
      : cell === peer[column];
  return mine.length === peer.length && mine.every(agrees);
}

export function requireSameTables(found: string, expected: string, ...more: string[]): void {
  for (const name of [...LEVELS.map((level) => `${level}.csv`), ...more]) {
    if (!readFileSync(join(found, name)).equals(readFileSync(join(expected, name))))
      throw new Error(`${name} differs between ${found} and ${expected}`);
  }
}
