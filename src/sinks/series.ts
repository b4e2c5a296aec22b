/** The time series of one level: adds the shards' partial sums unit by unit, with the years side by side. */
import { knownLevel } from "../census/geography.js";
import { toGisjoin } from "../census/ids.js";
import { KINDS } from "../census/levels.js";
import { LACKED_EXAMPLE, LACKED_SOURCES, LACKED_WEIGHT, LACKING_LAYOUT, NAME, SUMS } from "../engine/frames/layouts.js";
import { BLANK, keyText } from "../engine/keys.js";
import { changeColumns, writeChanges } from "./change-columns.js";
import { comparisonsOf, pointsOf, type SeriesPoint } from "./comparisons.js";
import { Coverage } from "./coverage.js";
import { mergeRuns } from "./merge.js";
import type { JoinResult } from "./results.js";
import { SeriesPart, type SeriesSettings } from "./series-part.js";
import type { OutputColumn, TableShape, TableWriter } from "./table-writer.js";
import { targetOf } from "./units.js";

/** The width of a name in the Census Bureau's own fixed-width files. */
const NAME_WIDTH = 90;
const GISJOIN_EXTRA = 3;

/** Places the parts' columns, and after them those of any change. */
export function layOutSeries(
  name: string,
  parts: SeriesPart[],
  { decimals, integers, ids }: SeriesSettings,
): TableShape {
  const columns: OutputColumn[] = [];
  for (const point of pointsOf(parts).flat()) {
    const { part, index, year } = point;
    const variable = point.variable.name;
    part.positions[index] = columns.length;
    for (const { suffix, kind } of columnsOf(point, integers)) {
      columns.push({ name: `${variable}_${year}${suffix}`, kind, variable, suffix, year });
    }
  }
  for (const comparison of comparisonsOf(parts)) columns.push(...changeColumns(comparison, integers));
  const width =
    Math.max(1, ...parts.map(({ result, level }) => result.tally.idWidths[level])) +
    (ids === "gisjoin" ? GISJOIN_EXTRA : 0);
  const hasNames = parts.some(({ result, level }) => result.join.levels[level].nameField !== undefined);
  return {
    name,
    labels: [{ name: "id", width }, ...(hasNames ? [{ name: "name", width: NAME_WIDTH }] : [])],
    columns,
    decimals,
  };
}

/** The columns of a variable: the ending of each one's name, and its kind. */
function columnsOf(
  { variable, hasBounds, hasMargin }: SeriesPoint,
  isWhole: boolean,
): Pick<OutputColumn, "suffix" | "kind">[] {
  return [
    { suffix: "", kind: isWhole && variable.kind === "count" ? "bound" : "estimate" },
    ...(hasBounds ? ["_lower", "_upper"].map((suffix) => ({ suffix, kind: "bound" as const })) : []),
    ...(hasMargin ? [{ suffix: "_moe", kind: "estimate" as const }] : []),
  ];
}

/** For each level, its parts in order of year, with nothing seen yet. */
export function coveragesOf(results: JoinResult[], settings: SeriesSettings): Coverage[] {
  const partsByLevel = new Map<string, SeriesPart[]>();
  for (const result of results.filter(({ join }) => join.inputs.source)) {
    result.join.levels.forEach(({ name }, level) => {
      partsByLevel.set(name, [...(partsByLevel.get(name) ?? []), new SeriesPart(result, level, settings)]);
    });
  }
  return [...partsByLevel].map(([name, parts]) => new Coverage(name, parts));
}

/** Sees a level's units, and writes nothing. */
export function surveySeries(coverage: Coverage): Promise<void> {
  return visitUnits(coverage.parts, (id) => coverage.see(id));
}

export async function writeSeries(
  coverage: Coverage,
  shape: TableShape,
  writer: TableWriter,
  settings: SeriesSettings,
): Promise<void> {
  const { parts } = coverage;
  if (settings.integers) {
    await visitUnits(parts, () => {
      for (const part of parts) part.survey();
    });
  }
  const spell = settings.ids === "gisjoin" ? gisjoinSpelling(parts) : undefined;
  // Copying this is faster than `fill`.
  const emptyRow = new Float64Array(shape.columns.length).fill(Number.NaN);
  const row = emptyRow.slice();
  const comparisons = comparisonsOf(parts);
  const firstChange = shape.columns.findIndex(({ change }) => change);
  await visitUnits(parts, (id, name) => {
    coverage.see(id);
    row.set(emptyRow);
    for (const part of parts) part.flush(row);
    if (firstChange >= 0) writeChanges(comparisons, row, firstChange, settings.decimals);
    const written = spell?.(id) ?? id;
    writer.writeRow(shape.labels.length > 1 ? [written, name] : [written], row);
  });
}

/** A ZIP code has the digits of a county, and another country's id may have those of a tract. */
function gisjoinSpelling(parts: SeriesPart[]): (id: string) => string {
  const [{ result, level }] = parts;
  const own = result.join.levels[level];
  if (own.shapes) return (id) => id;
  const [kind] = own.kind === "target" ? parts.flatMap((part) => knownLevel(targetOf(part.result)) ?? []) : [];
  if (kind === undefined || KINDS[kind].nests) return (id) => toGisjoin(id, result.join.targetScheme, own);
  return (id) => (["zcta", "zip", "cbsa"].includes(kind) && /^\d{5}$/.test(id) ? `G${id}` : id);
}

/** Calls `finish` for each unit that has data, in order, when the parts hold its sums. */
async function visitUnits(parts: SeriesPart[], finish: (id: string, name: string) => void): Promise<void> {
  const runs = parts.flatMap((part) => part.runs().map((run) => ({ ...run, part })));
  let current: string | undefined;
  let name = "";
  let hasData = false;
  const close = (): void => {
    if (hasData) finish(current as string, name);
    for (const part of parts) part.reset();
    hasData = false;
    name = "";
  };
  await mergeRuns(runs, (id, run, cells, offset, texts) => {
    if (id !== current) close();
    current = id;
    const { part, layout } = runs[run];
    if (layout === LACKING_LAYOUT)
      return part.addLacking(
        keyText(cells[offset + LACKED_EXAMPLE], texts),
        cells[offset + LACKED_SOURCES],
        cells[offset + LACKED_WEIGHT],
      );
    if (name === "" && cells[offset + NAME] !== BLANK) name = keyText(cells[offset + NAME], texts);
    hasData = true;
    part.add(cells, offset + SUMS);
  });
  close();
}
