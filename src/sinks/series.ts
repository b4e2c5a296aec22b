/** The time series of one level: adds the shards' partial sums unit by unit, with the years side by side. */
import { sumsLayout } from "../frames/layouts.js";
import { zeros } from "../frames/tally.js";
import { roundTo } from "./decimal.js";
import type { WrittenCounts } from "./ledger.js";
import { mergeRuns } from "./merge.js";
import { type JoinResult, runsOf } from "./results.js";
import type { Column, TableShape, TableWriter } from "./table-writer.js";

/** One release's part in a level's table. */
export class SeriesPart {
  readonly counts: WrittenCounts;
  /** Where each variable's estimate goes in a row. Its bounds follow it. */
  readonly positions: number[] = [];
  readonly hasBounds: boolean;
  private readonly sums: Float64Array;
  private isTouched = false;

  constructor(
    readonly result: JoinResult,
    readonly level: number,
  ) {
    const variables = result.join.variables.length;
    this.counts = { units: 0, emptiedUnits: zeros(variables), boundsMoved: zeros(variables) };
    this.hasBounds = result.seals.crosswalk?.hasArea ?? true;
    this.sums = new Float64Array(3 * variables);
  }

  add(cells: Float64Array, first: number): void {
    const { sums } = this;
    for (let index = 0; index < sums.length; index++) sums[index] += cells[first + index];
    this.isTouched = true;
  }

  /** Moves the finished unit's figures into a row of empty cells. */
  flush(row: Float64Array, decimals: number): void {
    if (!this.isTouched) return;
    const { sums, positions, counts } = this;
    const variables = positions.length;
    for (let variable = 0; variable < variables; variable++) {
      if (Number.isNaN(sums[2 * variables + variable])) {
        counts.emptiedUnits[variable]++;
        continue;
      }
      const estimate = roundTo(sums[variable], decimals);
      row[positions[variable]] = estimate;
      if (!this.hasBounds) continue;
      const lower = roundTo(sums[variables + variable], decimals);
      const upper = roundTo(sums[2 * variables + variable], decimals);
      row[positions[variable] + 1] = estimate < lower ? Math.floor(estimate) : lower;
      row[positions[variable] + 2] = estimate > upper ? Math.ceil(estimate) : upper;
      counts.boundsMoved[variable] += Number(estimate < lower) + Number(estimate > upper);
    }
    counts.units++;
    sums.fill(0);
    this.isTouched = false;
  }
}

/** Places the parts' columns: variables in the order in which the years first name them, each with its years. */
export function layOutSeries(name: string, parts: SeriesPart[], decimals: number): TableShape {
  const holders = new Map<string, [SeriesPart, number][]>();
  for (const part of parts) {
    part.result.join.variables.forEach((variable, index) => {
      holders.set(variable, [...(holders.get(variable) ?? []), [part, index]]);
    });
  }
  const columns: Column[] = [];
  for (const [variable, years] of holders) {
    for (const [part, index] of years) {
      const stem = `${variable}_${part.result.join.year}`;
      part.positions[index] = columns.length;
      columns.push({ name: stem, kind: "estimate" });
      if (part.hasBounds)
        columns.push({ name: `${stem}_lower`, kind: "bound" }, { name: `${stem}_upper`, kind: "bound" });
    }
  }
  const idWidth = Math.max(1, ...parts.map(({ result, level }) => result.tally.idWidths[level]));
  return { name, idColumns: ["id"], idWidth, columns, decimals };
}

export async function writeSeries(parts: SeriesPart[], shape: TableShape, writer: TableWriter): Promise<void> {
  const runs = parts.map(({ result, level }) => runsOf(result, level, sumsLayout(result.join.variables.length)));
  const partOfRun = runs.flatMap((shards, index) => shards.map(() => parts[index]));
  const row = new Float64Array(shape.columns.length);
  let current: string | undefined;
  const finishUnit = (): void => {
    if (current === undefined) return;
    row.fill(Number.NaN);
    for (const part of parts) part.flush(row, shape.decimals);
    writer.writeRow([current], row);
  };
  await mergeRuns(runs.flat(), (id, run, cells, offset) => {
    if (id !== current) finishUnit();
    current = id;
    partOfRun[run].add(cells, offset + 1);
  });
  finishUnit();
}
