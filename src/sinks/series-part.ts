import { LACKING_LAYOUT, sumsLayout } from "../engine/frames/layouts.js";
import { hasBounds, lackingTable } from "../job/join.js";
import type { Count } from "../method/measures.js";
import { roundTo } from "../method/rounding.js";
import { Sums } from "../method/sums.js";
import { writeBounds, writeMargin } from "../method/variables/count.js";
import { derivedKindOf } from "../method/variables/kinds.js";
import { Rounder } from "../method/whole-numbers.js";
import { zeros } from "../processors/tally.js";
import type { WrittenCounts } from "./ledger.js";
import type { SortedRun } from "./merge.js";
import type { PartialUnit } from "./report.js";
import { type JoinResult, runsOf } from "./results.js";

export interface SeriesSettings {
  decimals: number;
  integers: boolean;
  ids: "geoid" | "gisjoin";
  /** Asks for the change between years, whatever the job says. */
  change?: true;
}

/** One release's part in a level's table. */
export class SeriesPart {
  readonly counts: WrittenCounts;
  /** Where each variable's first column is in a row. */
  readonly positions: number[] = [];
  readonly hasBounds: boolean;
  private readonly sums: Sums;
  private readonly rounders: (Rounder | undefined)[];
  /** The sum of the first count's lower bounds, over the units seen. */
  lowerTotal = 0;
  private readonly firstCount: Count;
  /** By variable, the places of those that are counts. All have one shape, which V8 reads faster. */
  private readonly places: (Count | undefined)[];
  /** Of the unit at hand. */
  isTouched = false;
  /** By variable, the figures of those that are not counts. */
  readonly unrounded: number[][] = [];
  lacking?: Omit<PartialUnit, "id">;

  constructor(
    readonly result: JoinResult,
    readonly level: number,
    readonly settings: SeriesSettings,
  ) {
    const { variables, measures } = result.join;
    this.counts = { units: 0, emptiedUnits: zeros(variables.length), boundsMoved: zeros(variables.length) };
    this.hasBounds = hasBounds(result);
    this.firstCount = placesOf({ measure: measures.findIndex(({ kind }) => kind === "count") });
    this.places = variables.map((variable) => (variable.kind === "count" ? placesOf(variable) : undefined));
    this.sums = new Sums(measures);
    this.rounders = variables.map(({ kind }) => (settings.integers && kind === "count" ? new Rounder() : undefined));
  }

  /** Each shard's sums, and then what its units lack. */
  runs(): SortedRun[] {
    const { result, level } = this;
    const lacking = result.tally.absentSources ? runsOf(result, lackingTable(result.join, level), LACKING_LAYOUT) : [];
    return [...runsOf(result, level, sumsLayout(result.join.measures.length)), ...lacking];
  }

  add(cells: Float64Array, first: number): void {
    if (this.isTouched) this.sums.add(cells, first);
    else this.sums.start(cells, first);
    this.isTouched = true;
  }

  addLacking(example: string, sources: number, weight: number): void {
    this.lacking ??= { sources: 0, weight: 0, example };
    this.lacking.sources += sources;
    this.lacking.weight += weight;
  }

  addToLowerTotal(): void {
    if (this.isTouched) this.lowerTotal += this.sums.least(this.firstCount) || 0;
  }

  /** The unit's largest count. */
  size(): number {
    if (!this.isTouched) return 0;
    const { measures } = this.result.join;
    return measures.reduce(
      (most, { kind }, at) => (kind === "count" ? Math.max(most, Math.abs(this.sums.cells[at])) : most),
      0,
    );
  }

  private get isEmptied(): boolean {
    return this.lacking !== undefined && this.result.join.ifAbsent === "missing";
  }

  /** Shows the finished unit to the rounders. */
  survey(): void {
    this.result.join.variables.forEach((variable, index) => {
      const estimate =
        variable.kind === "count" && this.isTouched && !this.isEmptied
          ? this.sums.estimate(variable.measure)
          : Number.NaN;
      if (!Number.isNaN(estimate)) this.rounders[index]?.note(estimate);
    });
  }

  /** Moves the finished unit's figures into a row of empty cells. */
  flush(row: Float64Array): void {
    if (!this.isTouched) return;
    const { sums, positions, counts, hasBounds, places, rounders, isEmptied } = this;
    const { decimals } = this.settings;
    counts.units++;
    for (let index = 0; index < places.length; index++) {
      const count = places[index];
      if (count === undefined) {
        // An empty median is worth a warning only where its bins are the cause.
        if (!isEmptied) this.flushDerived(index, row);
        continue;
      }
      const exact = sums.estimate(count.measure);
      if (isEmptied || Number.isNaN(exact)) {
        counts.emptiedUnits[index]++;
        continue;
      }
      const rounder = rounders[index];
      const at = positions[index];
      row[at] = rounder === undefined ? roundTo(exact, decimals) : rounder.round(exact);
      const moved = hasBounds ? writeBounds(row, at, count, sums, decimals) : 0;
      if (moved > 0) counts.boundsMoved[index] += moved;
      if (count.margin !== undefined) writeMargin(row, at + (hasBounds ? 3 : 1), count.margin, sums, decimals);
    }
  }

  private flushDerived(index: number, row: Float64Array): void {
    const variable = this.result.join.variables[index];
    const at = this.positions[index];
    this.unrounded[index] = derivedKindOf(variable)?.figures(variable, this.sums, this.hasBounds) ?? [];
    this.unrounded[index].forEach((figure, column) => {
      if (Number.isFinite(figure)) row[at + column] = roundTo(figure, this.settings.decimals);
    });
    if (Number.isNaN(row[at])) this.counts.emptiedUnits[index]++;
  }

  reset(): void {
    this.lacking = undefined;
    this.isTouched = false;
  }
}

function placesOf({ measure, margin, lower = measure, upper = measure }: Count): Count {
  return { measure, margin, lower, upper };
}
