/** Made-up states with about as many blocks as the real ones had in 2010 and 2020, and the pieces that join the two. */
import { seededRandom } from "./random.js";

export interface MadeUpState {
  fips: string;
  postal: string;
  name: string;
  /** Thousands of blocks in 2010. */
  size: number;
}

export const STATES: MadeUpState[] = `
  01:AL:252 02:AK:45 04:AZ:242 05:AR:186 06:CA:710 08:CO:201 09:CT:68 10:DE:24 11:DC:7 12:FL:484 13:GA:291 15:HI:25
  16:ID:150 17:IL:452 18:IN:267 19:IA:216 20:KS:239 21:KY:162 22:LA:204 23:ME:70 24:MD:145 25:MA:158 26:MI:330
  27:MN:260 28:MS:172 29:MO:344 30:MT:132 31:NE:193 32:NV:85 33:NH:49 34:NJ:170 35:NM:169 36:NY:350 37:NC:289
  38:ND:134 39:OH:365 40:OK:269 41:OR:197 42:PA:422 44:RI:25 45:SC:182 46:SD:88 47:TN:240 48:TX:914 49:UT:115
  50:VT:33 51:VA:286 53:WA:196 54:WV:135 55:WI:253 56:WY:86`
  .trim()
  .split(/\s+/)
  .map((entry) => entry.split(":"))
  .map(([fips, postal, size]) => ({ fips, postal, name: `State ${postal}`, size: Number(size) }));

export const NO_PLACE = "99999";
/** Six races alone, five of them each with white, and white with black and American Indian. */
export const RACES = 12;
/** A block's counts are its persons by race in four groups, and then these. */
export const [HISPANIC_GROUP, ADULT_GROUP] = [RACES, 2 * RACES];
export const [HOMES, HOUSEHOLDS, IN_QUARTERS] = [4 * RACES, 4 * RACES + 1, 4 * RACES + 2];
export const COUNTS = 4 * RACES + 3;

/** For 11.1 million blocks of 2010 there are 8.1 million of 2020, and 13 million pieces. */
const [BOTH_START, EARLIER_STARTS] = [6.2 / 13, 11.1 / 13];
const BLOCKS_PER_COUNTY = 3500;
const YEARS = { 2010: { perGroup: 51, empty: 0.44, persons: 50 }, 2020: { perGroup: 34, empty: 0.29, persons: 57 } };

export type Year = keyof typeof YEARS;

export interface MadeUpBlock {
  county: string;
  town: string;
  tract: string;
  block: string;
  place: string;
  land: number;
  water: number;
  pieces: number;
}

export interface Piece {
  from: MadeUpBlock;
  to: MadeUpBlock;
  land: number;
  water: number;
}

export interface Ground {
  blocks: Record<Year, MadeUpBlock[]>;
  pieces: Piece[];
}

type Random = () => number;

export const padded = (value: number, width: number): string => String(value).padStart(width, "0");

/** The pieces lie in a row, and each census cuts that row into blocks of its own. */
export function groundOf({ fips, size }: MadeUpState, scale: number): Ground {
  const random = seededRandom(Number(fips));
  const ground: Ground = { blocks: { 2010: [], 2020: [] }, pieces: [] };
  const wanted = Math.max(200, 1000 * size * scale);
  for (let county = 1; ground.blocks[2010].length < wanted; county += 2) {
    const [nextEarlier, nextLater] = ([2010, 2020] as const).map((year) =>
      blockMaker(county, year, ground.blocks[year], random),
    );
    const end = Math.min(wanted, ground.blocks[2010].length + BLOCKS_PER_COUNTY);
    for (let last: Piece | undefined; ground.blocks[2010].length < end; ground.pieces.push(last)) {
      const draw = random();
      const from: MadeUpBlock = last && draw >= EARLIER_STARTS ? last.from : nextEarlier();
      const to: MadeUpBlock = last && draw >= BOTH_START && draw < EARLIER_STARTS ? last.to : nextLater();
      const [area, kind] = [Math.ceil(Math.exp(6 + 5 * random() + 4 * random())), random()];
      last = { from, to, land: kind < 0.05 ? 0 : area, water: kind < 0.05 ? area : kind < 0.1 ? area >> 5 : 0 };
      for (const block of [from, to]) {
        block.land += last.land;
        block.water += last.water;
        block.pieces++;
      }
    }
  }
  return ground;
}

/** Each call adds a county's next block. */
function blockMaker(countyCode: number, year: Year, blocks: MadeUpBlock[], random: Random): () => MadeUpBlock {
  const county = padded(countyCode, 3);
  let [tracts, group, number, groupSize, made] = [0, 3, 0, 0, 0];
  let [tract, town, place] = ["", "", NO_PLACE];
  return () => {
    if (number === groupSize) {
      [group, number, groupSize] = [(group % 3) + 1, 0, Math.ceil(YEARS[year].perGroup * (0.4 + 1.2 * random()))];
      if (group === 1) tract = padded(950_000 + 100 * ++tracts, 6);
      town = padded(90_000 + 12 * (tracts >> 1), 5);
    }
    // The edge of a place winds through the blocks, so a row often has another than the row before.
    if (random() < 0.1) place = random() < 0.5 ? NO_PLACE : padded(100 * countyCode + 5 * Math.floor(made / 260), 5);
    made++;
    blocks.push({ county, town, tract, block: String(1000 * group + number++), place, land: 0, water: 0, pieces: 0 });
    return blocks[blocks.length - 1];
  };
}

const NOBODY = new Int32Array(COUNTS);
/** Blocks draw their people from this many populations. Deflate looks back only a hundred lines, so it gains nothing. */
const POPULATIONS = 20_000;
const populations: Partial<Record<Year, Int32Array[]>> = {};

/** COUNTS numbers for each block. Blocks with the same numbers share an array. */
export function peopleOf(blocks: MadeUpBlock[], year: Year, random: Random): Int32Array[] {
  const { empty, persons } = YEARS[year];
  const drawn = seededRandom(year);
  populations[year] ??= Array.from({ length: POPULATIONS }, () => populationOf(persons, drawn));
  const choices = populations[year];
  return blocks.map(({ land }) =>
    land === 0 || random() < empty ? NOBODY : choices[Math.floor(POPULATIONS * random())],
  );
}

function populationOf(mean: number, random: Random): Int32Array {
  const counts = new Int32Array(COUNTS);
  const part = (whole: number, share: number): number => Math.min(whole, Math.floor(whole * share + random()));
  const persons = Math.ceil(mean * 4 * random() ** 3 + 2 * random());
  const hispanic = part(persons, 0.7 * random() ** 3);
  for (const group of [0, HISPANIC_GROUP]) {
    let left = group ? hispanic : persons - hispanic;
    for (let race = RACES - 1; race >= 0; race--) {
      const usual = race === 1 || (group && race === 5) ? 0.6 : race === 3 ? 0.25 : 0.05;
      const ofRace = race === 0 ? left : part(left, usual * random() ** 3);
      counts[group + ADULT_GROUP + race] = part(ofRace, 0.6 + 0.35 * random());
      counts[group + race] = ofRace - counts[group + ADULT_GROUP + race];
      left -= ofRace;
    }
  }
  counts[HOMES] = 1 + part(persons, 0.3 + 0.25 * random());
  counts[HOUSEHOLDS] = counts[HOMES] - part(counts[HOMES] - 1, 0.2 * random());
  counts[IN_QUARTERS] = random() < 0.02 ? part(persons, random()) : 0;
  return counts;
}
