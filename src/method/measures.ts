import type { Where } from "../common/json/fields.js";
import type { MarginPlaces } from "../engine/kernel/postings.js";
import type { MeasureSpan } from "../engine/kernel/records.js";

/** One number for each source unit, which the weights then allocate. */
export interface Measure {
  /** Its column in a harmonized file. */
  name: string;
  /**
   * A margin is allocated as a variance. A "part" is the numerator or the denominator of a mean, or a bound that the
   * source gives. "zeros" is the largest margin among the estimates of 0 that a margin was made from.
   */
  kind: "count" | "part" | "margin" | "zeros";
  /** Its place among the join's weights. */
  weight: number;
  /** For a margin: the places of its estimate, and of its zeros if it was made from several. */
  estimate?: number;
  zeros?: number;
}

/** How a measure is made from raw columns. In a long table, `where` picks its rows. */
export type Formula = { where?: Where } & (
  | { kind: "sum"; columns: string[]; isCount: boolean; isOptional?: boolean }
  | { kind: "margin" | "zeros"; columns: string[]; estimates: string[] }
  | { kind: "product" | "base"; columns: [string]; by: number }
  /** A column as it is, for rows that a processor gathers. It is missing where there is no column. */
  | { kind: "raw"; columns: string[]; holds: "count" | "margin" | "mean" | "bound" }
);

/** The places of a count's measures. `lower` and `upper` are bounds that the source gives. */
export interface Count {
  measure: number;
  margin?: number;
  lower?: number;
  upper?: number;
}

export function isOfMargins({ kind }: Pick<Measure, "kind">): boolean {
  return kind === "margin" || kind === "zeros";
}

export function marginPlacesOf(measures: Measure[]): MarginPlaces[] {
  return measures.flatMap(({ kind, estimate, zeros }, margin) =>
    kind === "margin" ? { margin, estimate, zeros } : [],
  );
}

export function rangeOf(measures: Measure[], weight: number): MeasureSpan {
  const start = measures.findIndex((measure) => measure.weight === weight);
  const own = measures.filter((measure) => measure.weight === weight);
  return { start, margins: start + own.filter((measure) => !isOfMargins(measure)).length, end: start + own.length };
}
