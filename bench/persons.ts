/** A made-up census of households and persons, as IPUMS would send it: hierarchical, fixed-width, with a codebook. */
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Lines } from "./lines.js";
import { seededRandom } from "./random.js";

/** Each field's width, and its number of values. */
type Layout = Record<string, [width: number, values: number]>;

const SERIAL_WIDTH = 8;
const HOUSEHOLD: Layout = { STATEFIP: [2, 56], HHWT: [7, 30_000], ROOMS: [2, 12] };
const PERSON: Layout = {
  PERWT: [7, 30_000],
  AGE: [3, 95],
  SEX: [1, 2],
  MARST: [1, 6],
  EDUC: [2, 11],
  INCTOT: [7, 250_000],
};

export const PERSON_COLUMNS = ["SERIAL", ...Object.keys(HOUSEHOLD), ...Object.keys(PERSON)];

/** Gives the path of the data. */
export function generatePersons(folder: string, persons: number): string {
  const [file, codebook] = ["census.dat", "census.xml"].map((name) => join(folder, name));
  if (existsSync(codebook)) return file;
  mkdirSync(folder, { recursive: true });
  const random = seededRandom(1940);
  const record = (kind: string, serial: number, layout: Layout): string =>
    Object.values(layout).reduce(
      (text, [width, values]) => text + String(1 + Math.floor(random() * values)).padStart(width, "0"),
      kind + String(serial).padStart(SERIAL_WIDTH, "0"),
    );
  let serial = 1;
  const lines = new Lines(file, record("H", serial, HOUSEHOLD));
  for (let person = 0; person < persons; person++) {
    if (person > 0 && random() < 0.4) lines.add(record("H", ++serial, HOUSEHOLD));
    lines.add(record("P", serial, PERSON));
  }
  lines.close();
  const kinds = ["H", "P"].map((kind) => `<recGrp rectype="${kind}" recidvar="RECTYPE"/>`);
  const variables = [
    ...describe("H P", { RECTYPE: [1, 2], SERIAL: [SERIAL_WIDTH, serial] }, 1),
    ...describe("H", HOUSEHOLD),
    ...describe("P", PERSON),
  ];
  writeFileSync(
    codebook,
    `<codeBook><fileDscr>${kinds.join("")}</fileDscr><dataDscr>${variables.join("\n")}</dataDscr></codeBook>`,
  );
  return file;
}

function describe(kinds: string, layout: Layout, first = SERIAL_WIDTH + 2): string[] {
  let next = first;
  return Object.entries(layout).map(([name, [width]]) => {
    const location = `<location StartPos="${next}" width="${width}"/>`;
    next += width;
    const format = `<varFormat type="${name === "RECTYPE" ? "character" : "numeric"}"/>`;
    return `<var name="${name}" rectype="${kinds}" dcml="${name.endsWith("WT") ? 2 : 0}">${location}${format}</var>`;
  });
}
