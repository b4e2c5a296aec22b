/** A made-up state's lines, in the layouts of the Bureau's P.L. 94-171 and block relationship files. */
import { seededRandom } from "./random.js";
import {
  ADULT_GROUP,
  COUNTS,
  HISPANIC_GROUP,
  HOMES,
  HOUSEHOLDS,
  IN_QUARTERS,
  type MadeUpBlock,
  type MadeUpState,
  NO_PLACE,
  type Piece,
  padded,
  peopleOf,
  RACES,
  type Year,
} from "./redistricting-states.js";

type Kind = "state" | "county" | "town" | "place" | "tract" | "group" | "block";

interface Unit {
  level: string;
  kind: Kind;
  /** Its codes are some of this block's. */
  first: MadeUpBlock;
  land: number;
  water: number;
  counts: Int32Array;
}

/** The first is the unit's own summary level. The others stand for its parts in districts and the like. */
const LEVELS: [Kind, string[], (block: MadeUpBlock) => string | undefined][] = [
  ["state", ["040", "500", "610", "620", "970"], () => ""],
  ["county", ["050", "510", "612", "622"], ({ county }) => county],
  ["town", ["060", "512", "640"], ({ county, town }) => county + town],
  ["place", ["160", "155", "531", "614", "624"], ({ place }) => (place === NO_PLACE ? undefined : place)],
  ["tract", ["140", "511", "631", "636", "730"], ({ county, tract }) => county + tract],
  ["group", ["150", "701", "710", "720", "740"], ({ county, tract, block }) => county + tract + block[0]],
];
/** In 2010 blocks stand under the units that hold them, and places come after all blocks. */
const NESTED = /^(050|060|140|150|512|640|7..)$/;

/** A text in one piece is copied faster than one that was added together. */
const flat = (text: string): string => Buffer.from(text, "latin1").toString("latin1");
const noneWritten = (): WeakMap<Int32Array, string>[] => [1, 2, 3].map(() => new WeakMap());
/** Each segment's cells, for the counts that many records share. */
const WRITTEN = { 2010: noneWritten(), 2020: noneWritten() };

/** The lines of the header, and those of each segment. */
export function releaseOf(state: MadeUpState, year: Year, blocks: MadeUpBlock[]): Iterable<string>[] {
  const units = unitsOf(blocks, peopleOf(blocks, year, seededRandom(year * Number(state.fips))), year);
  const mark = year === 2010 ? "," : "|";
  function* lines(lineOf: (unit: Unit, record: string) => string): Generator<string> {
    for (const [at, unit] of units.entries()) yield lineOf(unit, padded(at + 1, year === 2010 ? 7 : 1));
  }
  const segments = SEGMENTS.slice(0, year === 2010 ? 2 : 3).map((cellsOf, at) => {
    const start = ["PLST", state.postal, "000", `0${at + 1}`, ""].join(mark);
    const known = WRITTEN[year][at];
    return lines(({ counts }, record) => {
      if (!known.has(counts)) known.set(counts, flat(mark + cellsOf(counts, mark)));
      return start + record + known.get(counts);
    });
  });
  return [lines(headerWriter(state, year)), ...segments];
}

function unitsOf(blocks: MadeUpBlock[], people: Int32Array[], year: Year): Unit[] {
  const known = LEVELS.map(() => new Map<string, Unit[]>());
  const units: Unit[] = [];
  for (let start = 0, end = 0; start < blocks.length; start = end) {
    const first = blocks[start];
    const run: Unit[] = [];
    const sum = { land: 0, water: 0, counts: new Int32Array(COUNTS) };
    for (; end < blocks.length && liesBeside(blocks[end], first); end++) {
      const [{ land, water }, counts] = [blocks[end], people[end]];
      run.push({ level: "750", kind: "block", first: blocks[end], land, water, counts });
      add(run[run.length - 1], [sum]);
    }
    for (const [at, [kind, levels, keyOf]] of LEVELS.entries()) {
      const key = keyOf(first);
      if (key === undefined) continue;
      let same = known[at].get(key);
      if (!same) {
        const counts = new Int32Array(COUNTS);
        same = levels.map((level) => ({ level, kind, first, land: 0, water: 0, counts }));
        known[at].set(key, same);
        units.push(...same);
      }
      add(sum, same);
    }
    units.push(...run);
  }
  const rankOf = ({ level }: Unit): number => {
    if (year === 2020 || level === "040" || level === "970") return Number(level);
    return NESTED.test(level) ? 750 : level.startsWith("1") ? 800 : 500;
  };
  return units
    .map((unit) => ({ unit, rank: rankOf(unit) }))
    .sort((left, right) => left.rank - right.rank)
    .map(({ unit }) => unit);
}

/** Whether two blocks are in the same unit of every level. */
function liesBeside(one: MadeUpBlock, other: MadeUpBlock): boolean {
  return (
    one.place === other.place &&
    one.block[0] === other.block[0] &&
    one.tract === other.tract &&
    one.county === other.county
  );
}

type Amounts = Pick<Unit, "land" | "water" | "counts">;

/** The units share one array of counts. */
function add({ land, water, counts }: Amounts, units: Amounts[]): void {
  for (const unit of units) {
    unit.land += land;
    unit.water += water;
  }
  const sums = units[0].counts;
  for (let count = 0; counts[HOMES] > 0 && count < COUNTS; count++) sums[count] += counts[count];
}

const races = new Int32Array(RACES);

/** The 71 cells of a table of race, for the sum of some groups. */
function raceTable(counts: Int32Array, groups: number[], mark: string): [cells: string, total: number] {
  let [alone, total] = [0, 0];
  for (let race = 0; race < RACES; race++) {
    races[race] = 0;
    for (let at = 0; at < groups.length; at++) races[race] += counts[groups[at] + race];
    total += races[race];
    if (race < 6) alone = total;
  }
  const [three, none] = [races[RACES - 1], `${mark}0`];
  let cells = total + mark + alone;
  for (let race = 0; race < RACES - 1; race++) {
    if (race === 6) cells += mark + (total - alone) + mark + (total - alone - three);
    cells += mark + races[race];
  }
  return [cells + none.repeat(10) + mark + three + mark + three + none.repeat(44), total];
}

/** A table of race, and then one of Hispanic origin by race. The Hispanic groups are the later half. */
function tablePair(counts: Int32Array, groups: number[], mark: string): string {
  const [all, total] = raceTable(counts, groups, mark);
  const [others, notHispanic] = raceTable(counts, groups.slice(0, groups.length / 2), mark);
  return `${all}${mark}${total}${mark}${total - notHispanic}${mark}${others}`;
}

const SEGMENTS: ((counts: Int32Array, mark: string) => string)[] = [
  (counts, mark) => tablePair(counts, [0, ADULT_GROUP, HISPANIC_GROUP, HISPANIC_GROUP + ADULT_GROUP], mark),
  (counts, mark) =>
    tablePair(counts, [ADULT_GROUP, HISPANIC_GROUP + ADULT_GROUP], mark) +
    `${mark}${counts[HOMES]}${mark}${counts[HOUSEHOLDS]}${mark}${counts[HOMES] - counts[HOUSEHOLDS]}`,
  ({ [IN_QUARTERS]: persons }, mark) => [persons, 0, 0, 0, 0, 0, persons, 0, 0, persons].join(mark),
];

function nameOf({ kind, first: { county, town, tract, block, place } }: Unit, state: MadeUpState): string {
  if (kind === "block") return `Block ${block}`;
  if (kind === "group") return `Block Group ${block[0]}`;
  if (kind === "tract") return `Census Tract ${tract.slice(0, 4)}`;
  if (kind === "place") return `${Number(place) % 95 === 0 ? "Cañon, Upper" : "Springfield"} ${Number(place)} city`;
  return kind === "town" ? `Fairview ${town} CCD` : kind === "county" ? `Lincoln ${county} County` : state.name;
}

/** The codes of a unit's record. A larger unit leaves those of the smaller ones blank. */
function codesOf({ kind, first }: Unit): Record<"county" | "town" | "place" | "tract" | "group", string> {
  const inTract = kind === "tract" || kind === "group" || kind === "block";
  return {
    county: kind === "state" || kind === "place" ? "" : first.county,
    town: kind === "town" || kind === "block" ? first.town : "",
    place: kind === "place" || kind === "block" ? first.place : "",
    tract: inTract ? first.tract : "",
    group: kind === "group" || kind === "block" ? first.block[0] : "",
  };
}

/** The stretches of a header's line that neighbouring blocks share. */
function sharedFieldsOf(unit: Unit, { fips }: MadeUpState, year: Year): string[] {
  const gnis = (code: string): string => code && padded((Number(code) * 7919 + Number(fips)) % 2_700_000, 8);
  const { first } = unit;
  const { county, town, place, tract, group } = codesOf(unit);
  const near = Number(first.tract.slice(2, 4));
  const [upper, lower] = [padded(1 + (Number(first.county) % 38), 3), padded(1 + (near >> 2), 3)];
  const [precinct, schools] = [padded(10 * near + Number(first.block[0]), 6), padded(30 * (near >> 1), 5)];
  const [placeClass, placeGnis] = place === NO_PLACE ? ["99", "99999999"] : [place && "C1", gnis(place)];
  if (year === 2020)
    return [
      `|1|1|${fips}|${gnis("0")}|${county}|H1|${gnis(county)}|${town}|Z5|${gnis(town)}|||||||99999|99|99999999|` +
        `${place}|${placeClass}|${placeGnis}|${tract}|${group}|`,
      "|9999|9|99999|99|99999999|999|99999|99|99999999|999999|9|99999|99|99999999|39300|1|148|99999|99999|9|999|" +
        `99999|N|9||||01|||||${upper}|||||${lower}|||||${precinct}|A||99999|99999|${schools}||`,
      fips + (unit.kind === "place" ? place : county + (tract || town) + (unit.kind === "group" ? group : "")),
    ];
  return [
    `11${fips}${county.padEnd(3)}H117${town.padEnd(5)}Z513${place.padEnd(5)}${placeClass.padEnd(2)}99` +
      `${tract.padEnd(6)}${group.padEnd(1)}`,
    "  9999999  99999999999999999999999999999999999939300  9999914899999  99999999N9         01" +
      `${upper}${lower}${precinct}A${" ".repeat(15)}9999999999${schools}`,
    `BK       99999${gnis("0")}${gnis(county).padEnd(8)}${gnis(town).padEnd(8)}${placeGnis.padEnd(8)}` +
      `${"9".repeat(32)}${" ".repeat(38)}19${" ".repeat(23)}`,
  ];
}

function headerWriter(state: MadeUpState, year: Year): (unit: Unit, record: string) => string {
  const random = seededRandom(year + Number(state.fips));
  const degrees = (least: number): string => {
    const digits = String(Math.floor(1e7 * least + 2e5 * random()));
    return `${digits.slice(0, 2)}.${digits.slice(2)}`;
  };
  let last: Unit | undefined;
  let shared: string[] = [];
  return (unit, record) => {
    const { level, kind, land, water, counts, first } = unit;
    if (kind !== last?.kind || !liesBeside(first, last.first)) shared = sharedFieldsOf(unit, state, year).map(flat);
    last = unit;
    const [block, name] = [kind === "block" ? first.block : "", nameOf(unit, state)];
    let persons = 0;
    for (let count = 0; counts[HOMES] > 0 && count < HOMES; count++) persons += counts[count];
    const near = Number(first.tract.slice(2, 4)) / 100;
    const [lat, lon] = [degrees(30 + Number(first.county) / 40 + near), degrees(70 + Number(state.fips) / 2 + near)];
    if (year === 2020) {
      const code = shared[2] + block;
      return (
        `PLST|${state.postal}|${level}|00|00|000|00|${record}|${level}0000US${code}|${code}${shared[0]}${block}` +
        `${shared[1]}${land}|${water}|${block || name}|${name}|S||${persons}|${counts[HOMES]}|+${lat}|-0${lon}|BK||99999`
      );
    }
    return (
      `PLST  ${state.postal}${level}00000  ${record}${shared[0]}${block || "    "}${shared[1]}${toRight(land, 14)}` +
      `${toRight(water, 14)}${name}${SPACES[90 - name.length]}S ${toRight(persons, 9)}${toRight(counts[HOMES], 9)}` +
      `+${lat}-0${lon}${shared[2]}`
    );
  };
}

const SPACES = Array.from({ length: 90 }, (_, length) => flat(" ".repeat(length)));

function toRight(value: number, width: number): string {
  const digits = String(value);
  return SPACES[width - digits.length] + digits;
}

export function* relationshipsOf({ fips }: MadeUpState, pieces: Piece[]): Generator<string> {
  const namesOf = (year: Year): string =>
    ["STATE", "COUNTY", "TRACT", "BLK", "BLKSF", "AREALAND", "AREAWATER"].map((name) => `${name}_${year}`).join("|");
  const cellsOf = ({ county, tract, block, land, water, pieces: count }: MadeUpBlock): string =>
    `${fips}|${county}|${tract}|${block}||${land}|${water}|${count > 1 ? "p" : ""}`;
  yield `${namesOf(2010)}|BLOCK_PART_FLAG_O|${namesOf(2020)}|BLOCK_PART_FLAG_R|AREALAND_INT|AREAWATER_INT`;
  for (const { from, to, land, water } of pieces) yield `${cellsOf(from)}|${cellsOf(to)}|${land}|${water}`;
}
