/** Writes one release of a draft, and says what it is. */

import { isAtLeast, knownLevel, nounOf } from "../../census/geography.js";
import { KINDS, plural } from "../../census/levels.js";
import { weightFor } from "../../census/tables.js";
import { groupBy } from "../../common/group-by.js";
import type { Where } from "../../common/json/fields.js";
import { describeWhere } from "../../common/json/fields.js";
import { counted, quoteList } from "../../common/words.js";
import type { Release } from "../../job/schema.js";
import type { Hop } from "./crosswalks.js";
import type { Dialogue } from "./dialogue.js";
import { locate, single, titleOf } from "./preview.js";
import type { DraftSource } from "./sources.js";
import type { NamedSum } from "./variables.js";

export function draftRelease(
  source: DraftSource,
  year: number,
  route: Hop[],
  variables: NamedSum[],
  dialogue: Dialogue,
): Release {
  const { previews, ids, settings } = source;
  const level = knownLevel(ids.geography);
  const isLodes = ids.columns.some((column) => /^[wh]_geocode$/.test(column));
  const absent = level === "block" && (ids.is1990 || isLodes) ? "zero" : undefined;
  const units = level && nounOf(ids.geography) !== "unit" ? `${nounOf(ids.geography)} data` : "data";
  dialogue.note(
    `${titleOf(previews)}: ${year} ${units} by ${ids.columns.join(" + ")}, with ${counted(variables.length, "count")}`,
  );
  for (const text of explainSource(source, year)) dialogue.note(`  ${text}`);
  if (absent) dialogue.note(`  ${isLodes ? "LODES files" : "1990 files"} leave out empty blocks, so those count as 0`);
  const standard = variables.filter((variable) => variable.standard && !variable.standard.isBinned);
  if (standard.length > 0)
    dialogue.note(
      `  standard variables: ${standard.map(({ name, terms }) => (terms.length === 1 ? `${name} (${terms[0].name})` : name)).join(", ")}`,
    );
  for (const { previews, dialect, from, to, weight } of route) {
    const [start, end] = [from, to].map(
      ({ ids: { geography } }) =>
        `${geography.vintage ? `${geography.vintage.value} ` : ""}${plural(nounOf(geography))}`,
    );
    dialogue.note(
      `  through ${titleOf(previews)}${dialect ? `, in the ${dialect} dialect` : ""}, from ${start} to ${end}, weighted by ${weight}`,
    );
  }

  const offered = (route[0]?.otherWeights ?? []).filter((weight) =>
    route.every(({ otherWeights }) => otherWeights.includes(weight)),
  );
  const weighted = variables.map((variable) => ({
    variable,
    weight: variable.universe && weightFor(variable.universe, offered),
  }));
  for (const alike of groupBy(
    weighted.filter(({ weight }) => weight),
    ({ weight = "" }) => weight,
  ))
    dialogue.note(
      `  ${quoteList(
        alike.map(({ variable }) => variable.name),
        3,
      )} by ${alike[0].weight}, the weight of ${alike[0].variable.universe}`,
    );
  const unknown = variables.filter(({ universe }) => universe === undefined).map(({ name }) => name);
  const others = offered.filter((weight) => weight !== route[0].weight);
  if (unknown.length > 0 && others.length > 0)
    dialogue.note(
      `  ${quoteList(unknown, 3)} by the weight of persons, as nothing says what is counted. A variable's "weight" can be ${others.join(", ")}`,
    );

  const hops = route.map((hop, index) => ({
    ...locate(hop.previews),
    ...hop.settings,
    year: index < route.length - 1 ? hop.to.ids.geography.vintage?.value : undefined,
  }));
  return {
    year,
    source: { ...locate(previews), id: single(ids.columns), ...settings, geography: statedGeography(source), absent },
    crosswalk: hops.length > 0 ? single(hops) : undefined,
    variables: Object.fromEntries(
      weighted.map(({ variable, weight }) => [variable.name, definitionOf(variable, weight)]),
    ),
  };
}

function explainSource({ ids: { geography }, settings, description, counts }: DraftSource, year: number): string[] {
  const { level, vintage } = geography;
  const isPlain = (basis: string | undefined): boolean => basis === undefined || ["year", "shape"].includes(basis);
  const reasons = new Set([level, vintage].flatMap((finding) => (isPlain(finding?.basis) ? [] : (finding?.why ?? []))));
  const long = counts.find(({ where }) => where)?.where;
  return [
    knownLevel(geography) &&
      nounOf(geography) !== "unit" &&
      `on ${vintage ? `${vintage.value} ` : ""}${plural(nounOf(geography))}${settings.summaryLevel ? "" : `, as ${[...reasons].join(", and ")}`}`,
    description.year?.value === year && !reasons.has(description.year.why) && `of ${year}, as ${description.year.why}`,
    settings.summaryLevel && `it mixes summary levels, so only each ${nounOf(geography)} is kept`,
    settings.where && `the rows${describeWhere(settings.where)}`,
    long && `it is long, with a row for each value of ${quoteList(Object.keys(long))}`,
    settings.margins && `with the margins in ${settings.margins.member ?? settings.margins.file}`,
  ].filter((text) => typeof text === "string");
}

/** Only what a run could not find again from the file's first rows. */
function statedGeography({ ids: { geography, shapes }, told }: DraftSource): Release["source"]["geography"] {
  const level = knownLevel(geography);
  const hasShortIds = level !== undefined && shapes.digits.some((id) => id.length < (KINDS[level].digits ?? 0));
  const stated = {
    level:
      told.level ??
      (hasShortIds && !isAtLeast(geography.level, "name") && geography.vintage?.value !== 1990 ? level : undefined),
    year: told.vintage ?? (geography.vintage?.basis === "match" ? geography.vintage.value : undefined),
  };
  return stated.level || stated.year ? stated : undefined;
}

function definitionOf({ terms, label }: NamedSum, weight: string | undefined): Release["variables"][string] {
  const ofAll = (kind: "column" | "margin" | "lower" | "upper"): string[] | undefined =>
    terms.every((term) => term[kind]) ? [...new Set(terms.map((term) => term[kind] as string))] : undefined;
  const [key] = Object.keys(terms[0].where ?? {});
  const where: Where | undefined = key
    ? { [key]: single(terms.flatMap((term) => term.where?.[key] ?? [])) }
    : undefined;
  const columns = ofAll("column") as string[];
  const more = { moe: ofAll("margin"), lower: ofAll("lower"), upper: ofAll("upper"), where, weight, label };
  return Object.values(more).some(Boolean) ? { columns, ...more } : columns;
}
