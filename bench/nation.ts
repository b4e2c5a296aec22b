/** Generates a made-up nation of the size and shape of the 2000 to 2010 block files. */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Lines } from "./lines.js";
import { seededRandom } from "./random.js";

export const SOURCE_BLOCKS = 8_200_000;
export const FILES = ["source.csv", "crosswalk.csv", "header.csv"];

const TRACTS = 73_000;
const TRACTS_PER_COUNTY = 23;
const COUNTIES_PER_STATE = 62;
const SOURCE_BLOCKS_PER_TRACT = SOURCE_BLOCKS / TRACTS;
const TARGET_BLOCKS_PER_TRACT = 11_000_000 / TRACTS;
/** The chance that a block has one more crosswalk row, which gives 16.5 rows for 8.2 blocks. */
const SPLIT_CHANCE = 1 - 8.2 / 16.5;
const NO_PLACE = "99999";
const WHOLE = 1e10;

export interface NationShape {
  isShuffled?: boolean;
  /** 1,000 variables of one column each, and not 24 of two. */
  isWide?: boolean;
}

export interface NationJob {
  target: { year: number; header?: object; levels: Record<string, unknown> };
  releases: {
    year: number;
    source: { file: string; id: string; missing?: "skip" };
    crosswalk: object;
    variables: Record<string, unknown>;
  }[];
}

type Random = () => number;

/** Writes the files and the job into `folder`, unless they are there already. Gives the job's path. */
export function generateNation(folder: string, scale: number, { isShuffled, isWide }: NationShape = {}): string {
  const job = join(folder, "nation.json");
  if (existsSync(job)) return job;
  mkdirSync(folder, { recursive: true });
  const random = seededRandom(2010);
  const tracts = Math.max(2, Math.round(TRACTS * scale));
  const [variables, terms] = isWide ? [1000, 1] : [24, 2];
  const rawColumns = Array.from({ length: terms * variables }, (_, column) => `C${column + 1}`);
  const source = new Lines(join(folder, FILES[0]), `GEOID,${rawColumns.join(",")}`);
  const crosswalk = new Lines(join(folder, FILES[1]), "GEOID00,GEOID10,WEIGHT,PAREA");
  const header = new Lines(join(folder, FILES[2]), "GEOID,STATE,PLACE");

  for (let tract = 0; tract < tracts; tract++) {
    writeHeader(header, tract, random);
    const blocks = blockCount(tract, SOURCE_BLOCKS_PER_TRACT);
    for (let block = 0; block < blocks; block++) {
      const id = blockId(tract, block);
      source.add(`${id},${counts(rawColumns.length, random)}`);
      writeCrosswalk(crosswalk, id, targetsOf(tract, block / blocks, tracts, random), random);
    }
  }
  for (const lines of [source, crosswalk, header]) lines.close();
  if (isShuffled) for (const file of FILES) shuffleRows(join(folder, file), random);
  writeFileSync(job, JSON.stringify(jobFor(rawColumns, terms), undefined, 2));
  return job;
}

function jobFor(rawColumns: string[], terms: number): NationJob {
  const variables = Array.from({ length: rawColumns.length / terms }, (_, index) => [
    `V${index + 1}`,
    rawColumns.slice(terms * index, terms * (index + 1)),
  ]);
  return {
    target: {
      year: 2010,
      header: { file: FILES[2], id: "GEOID" },
      levels: { tract: "tract", county: "county", place: { columns: ["STATE", "PLACE"], none: [NO_PLACE] } },
    },
    releases: [
      {
        year: 2000,
        source: { file: FILES[0], id: "GEOID" },
        crosswalk: { file: FILES[1], from: "GEOID00", to: "GEOID10", weight: "WEIGHT", area: "PAREA" },
        variables: Object.fromEntries(variables),
      },
    ],
  };
}

/** Tracts run from a fifth of the mean size to nearly twice it. */
function blockCount(tract: number, mean: number): number {
  return Math.round(mean * (0.2 + 1.6 * ((tract * 0.6180339887) % 1)));
}

function blockId(tract: number, block: number): string {
  const county = Math.floor(tract / TRACTS_PER_COUNTY);
  const state = 1 + (Math.floor(county / COUNTIES_PER_STATE) % 99);
  const countyCode = 1 + 2 * (county % COUNTIES_PER_STATE) + 124 * Math.floor(county / COUNTIES_PER_STATE / 99);
  const tractCode = 100 * (1 + (tract % TRACTS_PER_COUNTY));
  const blockCode = 1000 * (1 + Math.floor(block / 50)) + (block % 50);
  return String(1e15 + state * 1e13 + countyCode * 1e10 + tractCode * 1e4 + blockCode).slice(1);
}

/** Places span a few tracts each, and about two blocks in five lie in none. */
function writeHeader(header: Lines, tract: number, random: Random): void {
  const place = String(100_001 + (Math.floor(tract / 2.5) % 20_000) * 4).slice(1);
  let isInPlace = true;
  for (let block = 0; block < blockCount(tract, TARGET_BLOCKS_PER_TRACT); block++) {
    if (random() < (isInPlace ? 0.04 : 0.06)) isInPlace = !isInPlace;
    const id = blockId(tract, block);
    header.add(`${id},${id.slice(0, 2)},${isInPlace ? place : NO_PLACE}`);
  }
}

/** A third of the blocks are empty, and a few are crowded. */
function counts(columns: number, random: Random): string {
  const size = random() < 0.33 ? 0 : 3 * Math.exp(6 * random() ** 4);
  let text = String(Math.floor(size * random()));
  for (let column = 1; column < columns; column++) text += `,${Math.floor(size * random())}`;
  return text;
}

/** Neighbouring target blocks, one in twenty of them across a tract line. */
function targetsOf(tract: number, position: number, tracts: number, random: Random): string[] {
  const targets: string[] = [];
  do {
    const near = random() < 0.05 ? (tract + (random() < 0.5 ? 1 : tracts - 1)) % tracts : tract;
    const blocks = blockCount(near, TARGET_BLOCKS_PER_TRACT);
    targets.push(blockId(near, (Math.floor(position * blocks) + targets.length) % blocks));
  } while (random() < SPLIT_CHANCE);
  return targets;
}

function writeCrosswalk(crosswalk: Lines, id: string, targets: string[], random: Random): void {
  const [weights, areas] = [split(targets.length, random), split(targets.length, random)];
  for (const [index, target] of targets.entries()) crosswalk.add(`${id},${target},${weights[index]},${areas[index]}`);
}

/** Shares that sum to 1 before each is rounded to ten decimals, as in a published crosswalk. */
function split(parts: number, random: Random): string[] {
  const sizes = Array.from({ length: parts }, () => 0.001 + random() ** 2);
  const total = sizes.reduce((sum, size) => sum + size);
  return sizes.map((size) => {
    const share = Math.round((size / total) * WHOLE);
    return share === WHOLE ? "1.0000000000" : `0.${String(WHOLE + share).slice(1)}`;
  });
}

function shuffleRows(path: string, random: Random): void {
  const bytes = readFileSync(path);
  const starts: number[] = [];
  for (let at = bytes.indexOf(10) + 1; at < bytes.length; at = bytes.indexOf(10, at) + 1) starts.push(at);
  const shuffled = Buffer.allocUnsafe(bytes.length);
  let length = bytes.copy(shuffled, 0, 0, starts[0]);
  for (let left = starts.length; left > 0; left--) {
    const pick = Math.floor(random() * left);
    length += bytes.copy(shuffled, length, starts[pick], bytes.indexOf(10, starts[pick]) + 1);
    starts[pick] = starts[left - 1];
  }
  writeFileSync(path, shuffled);
}
