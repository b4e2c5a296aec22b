/** A P.L. 94-171 release as one table: its geographic header joined to its segments on LOGRECNO, at one summary level. */

import type { CellPart } from "../../engine/kernel/record-join.js";
import type { Member } from "../bytes/file.js";
import type { TableFile, Wanted } from "../table-file.js";
import { convertedMember, csvLine } from "./converted.js";
import { BLOCKS, placeOfField } from "./pl-header.js";
import {
  COUNTY_GEOID,
  documentedName,
  ID_FIELDS,
  NAME_COLUMNS,
  PL_LAYOUTS,
  type PlLayout,
  RARE_NAME_COLUMNS,
  SEGMENT_KEYS,
} from "./pl-layouts.js";
import { UnitNames } from "./pl-names.js";

/** Segment 0 is the geographic header. */
export interface PlPart {
  state: string;
  segment: number;
  year: number;
}

const NAME_LEVELS = { ...NAME_COLUMNS, ...RARE_NAME_COLUMNS };

/** Recognises a file of a release by its first bytes. */
export function plPartOf(start: string): PlPart | undefined {
  const [, id, mark, state, segment] =
    /^(uPL|PLST)([,|])([A-Z]{2})\2(?:000)\2(0[1-3])\2/.exec(start) ??
    /^(uPL |PLST)( {2}|\|)([A-Z]{2})\|?\d{3}/.exec(start) ??
    [];
  if (!id) return undefined;
  return { state, segment: Number(segment ?? 0), year: id.startsWith("u") ? 2000 : mark === "|" ? 2020 : 2010 };
}

/** One table for each geographic header. `areAlone` says that the file holds nothing else. */
export function plReleases(parts: (PlPart & { member: Member })[], wanted: Wanted, areAlone: boolean): TableFile[] {
  const headers = parts.filter(({ segment }) => segment === 0);
  if (areAlone && parts.length > 0 && headers.length === 0)
    throw new Error("it is a P.L. 94-171 segment without its geographic header");
  return headers.map(({ state, year, member }) => {
    const own = parts.filter((part) => part.state === state && part.year === year);
    const segments = [1, 2, 3].map((number) => own.find(({ segment }) => segment === number)?.member);
    return { ...plTable([member, ...segments], PL_LAYOUTS[year], wanted), kind: "redistricting", year, state };
  });
}

/** `parts` has the header, then each segment at its number, where it is present. */
function plTable(parts: (Member | undefined)[], layout: PlLayout, wanted: Wanted): Member {
  const header = parts[0] as Member;
  const level = wanted.levelCode ?? BLOCKS;
  const variables = layout.segments;
  const all = [
    ...new Set(["GEOID", "GEOCODE", ...layout.fields.keys(), ...Object.keys(NAME_COLUMNS), ...variables.flat()]),
  ];
  const named = [...new Map(wanted.columns?.map((name) => [name.toUpperCase(), name])).values()];
  // With a column unknown, all are offered, so that the error can suggest one.
  const rare = [...Object.keys({ ...RARE_NAME_COLUMNS, ...layout.aliases }), COUNTY_GEOID];
  const isKnown = (name: string): boolean => [...all, ...rare].includes(documentedName(name));
  const present = all.filter((name) => !variables.some((names, index) => !parts[index + 1] && names.includes(name)));
  const columns =
    wanted.columns && named.every(isKnown)
      ? named
      : [...present, ...named.filter((name) => isKnown(name) && !all.includes(name.toUpperCase()))];
  const segments = variables
    .map((names, index) => (columns.some((name) => names.includes(documentedName(name))) ? index + 1 : 0))
    .filter(Boolean);
  const size = [0, ...segments].reduce((sum, index) => sum + (parts[index]?.size ?? 0), 0);

  const names = new UnitNames(
    layout,
    columns.flatMap((name) => NAME_LEVELS[name.toUpperCase()] ?? []),
  );

  return convertedMember({ name: header.name, size }, async function* (onRead) {
    const lacking = segments.find((index) => !parts[index]);
    if (lacking) throw new Error(`segment ${lacking} of this P.L. 94-171 release is not beside its geographic header`);
    const { joinedText } = await import("./pl-join.js");
    const cells = columns.map((name) => cellOf(documentedName(name), layout, level, segments));
    const files = segments.map((number) => ({ number, member: parts[number] as Member }));
    // The names take the place of the first record, the state's own, unless that is wanted. So lines keep their numbers.
    yield csvLine(columns);
    yield* joinedText({ layout, header, segments: files, level, cells, names }, onRead);
  });
}

function cellOf(name: string, layout: PlLayout, level: string, segments: number[]): CellPart[] {
  const segment = segments.findIndex((index) => layout.segments[index - 1].includes(name));
  if (segment >= 0)
    return [{ file: segment + 1, field: SEGMENT_KEYS + layout.segments[segments[segment] - 1].indexOf(name) }];
  if (name in NAME_LEVELS) return [{ key: [NAME_LEVELS[name], ...idOf(NAME_LEVELS[name], layout)] }];
  if (name === COUNTY_GEOID) return idOf(NAME_LEVELS.COUNTY_NAME, layout);
  if (layout.fields.has("GEOID") || (name !== "GEOID" && name !== "GEOCODE"))
    return [{ file: 0, field: placeOfField(layout, name) }];
  return [name === "GEOID" ? `${level}0000US` : "", ...idOf(level, layout)];
}

function idOf(level: string, layout: PlLayout): CellPart[] {
  const fields = ID_FIELDS[level]?.map((name) => placeOfField(layout, name));
  if (fields?.every((field) => field >= 0)) return fields.map((field) => ({ file: 0, field }));
  return [{ refusal: `the ${layout.year} layout has no GEOID at summary level ${level}. List the id's own columns.` }];
}
