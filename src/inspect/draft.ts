/** Fits classified tables together into a job. */

import { BlockwalkError } from "../errors.js";
import { CUT_LEVELS, decadeOf, SUMMARY_LEVELS } from "../ids/census.js";
import type { Job, Release } from "../job/schema.js";
import { counted, quoteList } from "../words.js";
import { type CrosswalkTable, type DataTable, shapesOf } from "./classify.js";
import type { Preview } from "./preview.js";

/** Tables that are alike but for their rows, as states' files are, count as one input. */
type Group<Table> = Table & { previews: Preview[] };
type Crosswalk = Group<CrosswalkTable>;
type Data = Group<DataTable> & { year: number; shapes: string[] };

const fineness = (shape: string): number => (SUMMARY_LEVELS as readonly string[]).indexOf(shape);

/** What it inferred is added to `notes`. */
export function draftJob(tables: (CrosswalkTable | DataTable)[], wantedYear: number | undefined, notes: string[]): Job {
  const crosswalks = group(
    tables.filter((table) => table.kind === "crosswalk"),
    ({ dialect, years, shapes }) => [dialect, years, shapes],
  );
  const data = group(
    tables.filter((table) => table.kind === "data").map((table) => date(table, crosswalks, wantedYear, notes)),
    ({ year, shapes }) => [year, shapes[0]],
  );
  const sources = data
    .filter(({ variables }) => Object.keys(variables).length > 0)
    .sort((left, right) => left.year - right.year || fineness(right.shapes[0]) - fineness(left.shapes[0]));
  const routes = sources.flatMap((source) => routesFrom(source.year, source.shapes[0], crosswalks));
  const year =
    wantedYear ??
    Math.max(
      ...routes.flatMap((route) => route.at(-1)?.years?.[1] ?? []),
      ...(routes.some((route) => route[0]?.years) ? [] : sources.map((source) => decadeOf(source.year))),
    );

  const releases: Release[] = [];
  const shapes: string[] = [];
  const used = new Set<Crosswalk>();
  for (const source of sources) {
    const route = bestRoute(source, year, crosswalks);
    const isRepeat = releases.some(
      (other) => other.year === source.year && Object.keys(source.variables).some((name) => name in other.variables),
    );
    if (!route || isRepeat) {
      notes.push(
        `${titleOf(source)}: left out, as ${route ? "another file has its variables" : `no crosswalk leads from its ${source.year} units to ${year}`}`,
      );
      continue;
    }
    for (const crosswalk of route) used.add(crosswalk);
    shapes.push(route.at(-1)?.shapes[1] ?? source.shapes[0]);
    releases.push(describeRelease(source, route, notes));
  }
  for (const { leftOut, previews } of data.filter((table) => table.leftOut.length > 0)) {
    notes.push(
      `${previews[0].title}: left out ${quoteList(leftOut, 5)}, which cannot be added up; see the "mean" form`,
    );
  }
  for (const crosswalk of crosswalks.filter((each) => !used.has(each)))
    notes.push(`${titleOf(crosswalk)}: not used, as no data is on its source units`);
  if (releases.length === 0)
    throw new BlockwalkError("BAD_JOB", ["no file has counts that can be put on one geography", ...notes].join("\n  "));

  const coarsest = Math.min(...shapes.map(fineness));
  const cuts = CUT_LEVELS.filter((level) => fineness(level) <= coarsest);
  const header =
    coarsest === fineness("block")
      ? data.find((table) => table.place && table.shapes[0] === "block" && decadeOf(table.year) === decadeOf(year))
      : undefined;
  const levels: Job["target"]["levels"] =
    cuts.length > 0 ? Object.fromEntries(cuts.map((level) => [level, level])) : { target: "target" };
  if (header?.place) levels.place = { columns: header.place, none: ["99999"] };
  notes.push(
    `target: ${year}, at the levels ${Object.keys(levels).join(", ")}${header ? `, with places from ${titleOf(header)}` : ""}`,
  );
  return { target: { year, header: header && { ...locate(header), id: single(header.id) }, levels }, releases };
}

function group<Table extends { preview: Preview }>(
  tables: Table[],
  likeness: (table: Table) => unknown,
): Group<Table>[] {
  const groups = new Map<string, Group<Table>>();
  for (const table of tables) {
    const { names, member, title } = table.preview;
    const key = JSON.stringify([likeness(table), names, member === undefined || title]);
    if (!groups.get(key)?.previews.push(table.preview)) groups.set(key, { ...table, previews: [table.preview] });
  }
  return [...groups.values()];
}

function date(
  table: DataTable,
  crosswalks: Crosswalk[],
  wantedYear: number | undefined,
  notes: string[],
): Omit<Data, "previews"> {
  const year =
    table.year ?? crosswalks.find(({ years }) => years)?.years?.[0] ?? wantedYear ?? decadeOf(new Date().getFullYear());
  if (table.year === undefined)
    notes.push(`${table.preview.title}: neither it nor its name gives a year, so check that ${year} is right`);
  return { ...table, year, shapes: shapesOf(table.preview, table.id, year) };
}

/** Every chain of crosswalks that starts from these units. One that gives no years ends its chain. */
function routesFrom(year: number, shape: string, crosswalks: Crosswalk[]): Crosswalk[][] {
  return crosswalks
    .filter(({ years, shapes }) => shapes[0] === shape && (!years || decadeOf(years[0]) === decadeOf(year)))
    .flatMap((first) => {
      const rest = first.years
        ? routesFrom(
            first.years[1],
            first.shapes[1],
            crosswalks.filter((other) => other !== first && other.years),
          )
        : [];
      return [[first], ...rest.map((route) => [first, ...route])];
    });
}

/** The way to the finest units in the fewest steps. It is empty for data that is there already. */
function bestRoute(source: Data, year: number, crosswalks: Crosswalk[]): Crosswalk[] | undefined {
  const routes = routesFrom(source.year, source.shapes[0], crosswalks);
  const undated = routes.find(([{ years }]) => !years);
  if (decadeOf(source.year) === decadeOf(year)) return undated ?? [];
  const ends = (route: Crosswalk[]): Crosswalk => route[route.length - 1];
  const arriving = routes.filter((route) => decadeOf(ends(route).years?.[1] ?? 0) === decadeOf(year));
  return (
    arriving
      .sort(
        (left, right) => fineness(ends(right).shapes[1]) - fineness(ends(left).shapes[1]) || left.length - right.length,
      )
      .at(0) ?? undated
  );
}

function describeRelease(source: Data, route: Crosswalk[], notes: string[]): Release {
  const { year, id, shapes, variables } = source;
  const summaryLevel = shapes.length > 1 ? SUMMARY_LEVELS.find((level) => level === shapes[0]) : undefined;
  const absent = year === 1990 && shapes[0] === "block" ? "zero" : undefined;
  const units = fineness(shapes[0]) < 0 ? "data" : `${shapes[0].replace("_", " ")} data`;
  notes.push(
    `${titleOf(source)}: ${year} ${units} by ${id.join(" + ")}, with ${counted(Object.keys(variables).length, "count")}`,
  );
  if (summaryLevel) notes.push(`  it mixes summary levels, so only each ${summaryLevel} is kept`);
  if (absent) notes.push("  1990 files leave out empty blocks, so those count as 0");
  for (const hop of route)
    notes.push(
      `  through ${titleOf(hop)}, in the ${hop.dialect} dialect${hop.years ? `, from ${hop.years.join(" to ")}` : ""}`,
    );
  const hops = route.map((hop, index) => ({
    ...locate(hop),
    year: index < route.length - 1 ? hop.years?.[1] : undefined,
  }));
  return {
    year,
    source: { ...locate(source), id: single(id), summaryLevel, absent },
    crosswalk: hops.length > 0 ? single(hops) : undefined,
    variables,
  };
}

function locate({ previews }: { previews: Preview[] }): { file: string | string[]; member?: string } {
  return { file: single(previews.map(({ file }) => file)), member: previews[0].member };
}

function titleOf({ previews }: { previews: Preview[] }): string {
  return previews[0].title + (previews.length > 1 ? ` and ${previews.length - 1} more like it` : "");
}

function single<Item>(items: Item[]): Item | Item[] {
  return items.length === 1 ? items[0] : items;
}
