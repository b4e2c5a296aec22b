/** Crosswalks that are known by their header. docs/crosswalks.md describes each. */

/** A weight or an area share: `column`, divided by the column `whole` or by `divisor`. */
export interface Share {
  column: string;
  whole?: string;
  divisor?: number;
  /** Used instead where the column `when` is 0, as for a block that is all water. */
  otherwise?: { when: string; column: string; whole?: string };
}

export interface Dialect {
  name: string;
  from?: string[];
  to?: string[];
  /** The years of the two geographies, where the header tells. */
  years?: [number, number];
  weight?: Share;
  area?: Share;
  /** How to read a column that the job names. */
  shareOf?(column: string): Share;
  /** Geocorr writes a tract as 0201.00, and leaves the last part of an id blank for "in none". */
  isGeocorr?: boolean;
}

export interface Header {
  names: string[];
  /** The row after the names, which for Geocorr holds labels. */
  next: string[];
  /** Whether a file that serves both ways is wanted from its later year to its earlier. */
  isReversed(earlierYear: number, laterIdColumn: string): boolean;
}

type Find = (pattern: RegExp) => string[];
type Recognise = (find: Find, header: Header) => Dialect | undefined;

/** The 2000 to 2010 tract relationship file comes without its names. */
const TRACT_FILE_2010 =
  "STATE00 COUNTY00 TRACT00 GEOID00 POP00 HU00 PART00 AREA00 AREALAND00 STATE10 COUNTY10 TRACT10 GEOID10 POP10 HU10 PART10 AREA10 AREALAND10 AREAPT AREALANDPT AREAPCT00PT AREALANDPCT00PT AREAPCT10PT AREALANDPCT10PT POP10PT POPPCT00 POPPCT10 HU10PT HUPCT00 HUPCT10".split(
    " ",
  );

/** The names of a file that starts with data, if it is a known one. */
export function impliedNames(row: string[]): string[] | undefined {
  const isTractFile =
    row.length === TRACT_FILE_2010.length &&
    /^\d{10,11}$/.test(row[3]) &&
    /^[PW]$/.test(row[6]) &&
    /^[PW]$/.test(row[15]);
  return isTractFile ? TRACT_FILE_2010 : undefined;
}

export function recogniseDialect(header: Header): Dialect | undefined {
  const find: Find = (pattern) => header.names.filter((name) => pattern.test(name));
  return [blockwalk, nhgis, ltdb, tractFile2010, blockFile, relationshipFile2020, geocorr, hud, abs]
    .map((each) => each(find, header))
    .find(Boolean);
}

const plain = (column: string | undefined): Share | undefined => (column === undefined ? undefined : { column });

function yearIn(name: string): number {
  const year = Number(/\d{4}|\d\d$/.exec(name)?.[0]);
  return year > 99 ? year : year + (year < 50 ? 2000 : 1900);
}

function pair([from, to]: string[]): Pick<Dialect, "from" | "to" | "years"> {
  return { from: [from], to: [to], years: [yearIn(from), yearIn(to)] };
}

/** The ids of a file that serves both ways, in the order wanted. */
function directed(ids: string[], { isReversed }: Header): string[] {
  const [earlier, later] = ids.toSorted((left, right) => yearIn(left) - yearIn(right));
  return isReversed(yearIn(earlier), later) ? [later, earlier] : [earlier, later];
}

const blockwalk: Recognise = (find) => {
  if (find(/^(from|to)$/i).length !== 2 || find(/^weight(_|$)/i).length === 0) return undefined;
  return {
    name: "Blockwalk",
    from: ["from"],
    to: ["to"],
    weight: plain(find(/^weight$/i)[0]),
    area: plain(find(/^area$/i)[0]),
  };
};

const nhgis: Recognise = (find) => {
  const ids = [/^[a-z]+\d{4}gj$/i, /^[a-z]+\d{4}ge$/i, /^gjoin\d{4}$/i, /^geoid\d\d$/i]
    .map(find)
    .find((names) => names.length === 2);
  const [weight] = [...find(/^weight$/i), ...find(/^wt_pop$/i)];
  return ids && weight
    ? { name: "NHGIS", ...pair(ids), weight: plain(weight), area: plain(find(/^parea(_via_blk00)?$/i)[0]) }
    : undefined;
};

const ltdb: Recognise = (find) => {
  const ids = find(/^trtid\d\d$/i);
  const [weight] = find(/^weight$/i);
  return ids.length === 2 && weight ? { name: "LTDB", ...pair(ids), weight: plain(weight) } : undefined;
};

const tractFile2010: Recognise = (find, header) => {
  if (find(/^(GEOID(00|10)|POPPCT(00|10))$/i).length !== 4) return undefined;
  const ids = directed(["GEOID00", "GEOID10"], header);
  const side = ids[0].slice(-2);
  const shareOf = (column: string): Share => ({ column, divisor: /PCT/i.test(column) ? 100 : undefined });
  const water = { when: `AREALAND${side}`, column: `AREAPCT${side}PT` };
  return {
    name: "Census tract relationship",
    ...pair(ids),
    shareOf,
    weight: shareOf(`POPPCT${side}`),
    area: { ...shareOf(`AREALANDPCT${side}PT`), otherwise: water },
  };
};

/** The land of the intersection over the land of the source, or the water where the source has no land. */
function byArea(part: string, source: string): Pick<Dialect, "weight" | "area" | "shareOf"> {
  const whole = `AREALAND_${source}`;
  const share = {
    column: `AREALAND_${part}`,
    whole,
    otherwise: { when: whole, column: `AREAWATER_${part}`, whole: `AREAWATER_${source}` },
  };
  return {
    weight: share,
    area: share,
    shareOf: (column) => (column.toUpperCase() === share.column ? share : { column }),
  };
}

const blockFile: Recognise = (find, header) => {
  const blocks = find(/^BLK_\d{4}$/i);
  if (blocks.length !== 2 || find(/^AREALAND_INT$/i).length === 0) return undefined;
  const years = directed(blocks, header).map(yearIn) as [number, number];
  const [from, to] = years.map((year) => ["STATE", "COUNTY", "TRACT", "BLK"].map((part) => `${part}_${year}`));
  return { name: "Census block relationship", from, to, years, ...byArea("INT", String(years[0])) };
};

const relationshipFile2020: Recognise = (find, header) => {
  const geoids = find(/^GEOID_\w+_\d\d$/i);
  if (geoids.length !== 2 || find(/^AREALAND_PART$/i).length === 0) return undefined;
  const ids = directed(geoids, header);
  return { name: "Census relationship", ...pair(ids), ...byArea("PART", ids[0].slice("GEOID_".length)) };
};

/** Geocorr's codes are unique only within the units that hold them. Its county code has the state in it. */
const GEOCORR_PARENTS: [RegExp, RegExp[]][] = [
  [/^(block|blockgroup|bg)\d*$/i, [/^county\d*$/i, /^tract\d*$/i]],
  [/^(tract|cousub|cousubfp|mcd|vtd)\d*$/i, [/^county\d*$/i]],
  [/^(cd|sldu|sldl|puma|place|placefp|sd[a-z]+)\d*k?$/i, [/^state$/i]],
];

const geocorr: Recognise = (find, { names, next }) => {
  const [weight] = find(/^afact$/i);
  if (!weight) return undefined;
  const [, from, to] = /^(\w+)[- ]to[- ](\w+) alloc/i.exec(next[names.indexOf(weight)] ?? "") ?? [];
  const idOf = (code: string | undefined): string[] | undefined => {
    const parents =
      GEOCORR_PARENTS.find(([pattern]) => pattern.test(code ?? ""))?.[1].map((pattern) => find(pattern)[0]) ?? [];
    const columns = [...parents, names.find((name) => name.toLowerCase() === code?.toLowerCase())];
    return columns.every((column) => column !== undefined) ? columns : undefined;
  };
  return { name: "Geocorr", from: idOf(from), to: idOf(to), weight: plain(weight), isGeocorr: true };
};

const hud: Recognise = (find, { names }) => {
  const [weight] = find(/^res_ratio$/i);
  const ids = names.filter((name) => name !== "").slice(0, 2);
  return weight && ids.some((name) => /^zip$/i.test(name))
    ? { name: "HUD", from: [ids[0]], to: [ids[1]], weight: plain(weight) }
    : undefined;
};

const abs: Recognise = (find) => {
  const [weight] = find(/^RATIO(_FROM_TO)?$/i);
  const ids = find(/CODE_?\d{4}$/i);
  return weight && ids.length === 2 ? { name: "ABS", ...pair(ids), weight: plain(weight) } : undefined;
};
