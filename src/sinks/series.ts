/** The time series of one level: adds the shards' partial sums unit by unit, with the years side by side. */
import { NAME, SUMS, sumsLayout } from "../frames/layouts.js";
import { zeros } from "../frames/tally.js";
import { toGisjoin } from "../ids/census.js";
import { keyText } from "../ids/key.js";
import { hasBounds } from "../job/plan.js";
import { roundTo } from "./decimal.js";
import { columnsOf, derive, Sums, writeCount } from "./figures.js";
import type { WrittenCounts } from "./ledger.js";
import { mergeRuns } from "./merge.js";
import { type JoinResult, runsOf } from "./results.js";
import type { Column, TableShape, TableWriter } from "./table-writer.js";
import { Rounder } from "./whole-numbers.js";

/** The width of a name in the Census Bureau's own fixed-width files. */
const NAME_WIDTH = 90;
const GISJOIN_EXTRA = 3;

export interface SeriesSettings {
  decimals: number;
  integers: boolean;
  ids: "geoid" | "gisjoin";
}

/** One release's part in a level's table. */
export class SeriesPart {
  readonly counts: WrittenCounts;
  /** Where each variable's first column is in a row. */
  readonly positions: number[] = [];
  readonly hasBounds: boolean;
  private readonly sums: Sums;
  private readonly rounders: (Rounder | undefined)[];
  private isTouched = false;

  constructor(
    readonly result: JoinResult,
    readonly level: number,
    private readonly settings: SeriesSettings,
  ) {
    const { variables, measures } = result.join;
    this.counts = { units: 0, emptiedUnits: zeros(variables.length), boundsMoved: zeros(variables.length) };
    this.hasBounds = hasBounds(result);
    this.sums = new Sums(measures.length);
    this.rounders = variables.map(({ kind }) => (settings.integers && kind === "count" ? new Rounder() : undefined));
  }

  add(cells: Float64Array, first: number): void {
    const sums = this.sums.cells;
    for (let index = 0; index < sums.length; index++) sums[index] += cells[first + index];
    this.isTouched = true;
  }

  /** Shows the finished unit to the rounders. */
  survey(): void {
    this.result.join.variables.forEach((variable, index) => {
      const estimate = variable.kind === "count" && this.isTouched ? this.sums.estimate(variable.measure) : Number.NaN;
      if (!Number.isNaN(estimate)) this.rounders[index]?.note(estimate);
    });
    this.reset();
  }

  /** Moves the finished unit's figures into a row of empty cells. */
  flush(row: Float64Array): void {
    if (!this.isTouched) return;
    const { sums, positions, counts, hasBounds } = this;
    const { decimals } = this.settings;
    const { variables } = this.result.join;
    for (let index = 0; index < variables.length; index++) {
      const variable = variables[index];
      const at = positions[index];
      if (variable.kind !== "count") {
        derive(variable, sums, hasBounds).forEach((figure, column) => {
          if (Number.isFinite(figure)) row[at + column] = roundTo(figure, decimals);
        });
      } else if (!Number.isNaN(sums.estimate(variable.measure))) {
        const exact = sums.estimate(variable.measure);
        const estimate = this.rounders[index]?.round(exact) ?? roundTo(exact, decimals);
        counts.boundsMoved[index] += writeCount(row, at, variable, estimate, sums, hasBounds, decimals);
      }
      if (Number.isNaN(row[at])) counts.emptiedUnits[index]++;
    }
    counts.units++;
    this.reset();
  }

  private reset(): void {
    this.sums.cells.fill(0);
    this.isTouched = false;
  }
}

/** Places the parts' columns: variables in the order in which the years first name them, each with its years. */
export function layOutSeries(
  name: string,
  parts: SeriesPart[],
  { decimals, integers, ids }: SeriesSettings,
): TableShape {
  const holders = new Map<string, [SeriesPart, number][]>();
  for (const part of parts) {
    part.result.join.variables.forEach((variable, index) => {
      holders.set(variable.name, [...(holders.get(variable.name) ?? []), [part, index]]);
    });
  }
  const columns: Column[] = [];
  for (const [part, index] of [...holders.values()].flat()) {
    const { variables, year } = part.result.join;
    const variable = variables[index].name;
    part.positions[index] = columns.length;
    for (const { suffix, kind } of columnsOf(variables[index], part.hasBounds, integers)) {
      columns.push({ name: `${variable}_${year}${suffix}`, kind, variable, suffix, year });
    }
  }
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

export async function writeSeries(
  parts: SeriesPart[],
  shape: TableShape,
  writer: TableWriter,
  settings: SeriesSettings,
): Promise<void> {
  if (settings.integers) {
    await visitUnits(parts, () => {
      for (const part of parts) part.survey();
    });
  }
  const [{ result, level }] = parts;
  const row = new Float64Array(shape.columns.length);
  await visitUnits(parts, (id, name) => {
    row.fill(Number.NaN);
    for (const part of parts) part.flush(row);
    const written =
      settings.ids === "gisjoin" ? toGisjoin(id, result.join.targetScheme, result.join.levels[level]) : id;
    writer.writeRow(shape.labels.length > 1 ? [written, name] : [written], row);
  });
}

/** Calls `finish` for each unit in order, when the parts hold its sums. */
async function visitUnits(parts: SeriesPart[], finish: (id: string, name: string) => void): Promise<void> {
  const runs = parts.map(({ result, level }) => runsOf(result, level, sumsLayout(result.join.measures.length)));
  const partOfRun = runs.flatMap((shards, index) => shards.map(() => parts[index]));
  let current: string | undefined;
  let name = "";
  await mergeRuns(runs.flat(), (id, run, cells, offset, texts) => {
    if (id !== current && current !== undefined) finish(current, name);
    name = (id === current && name) || keyText(cells[offset + NAME], texts);
    current = id;
    partOfRun[run].add(cells, offset + SUMS);
  });
  if (current !== undefined) finish(current, name);
}
