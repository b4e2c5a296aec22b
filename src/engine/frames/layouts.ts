import type { ColumnRun, Packing } from "../kernel/packing.js";

export interface Layout {
  /** Stored in each frame, so that one kind of row is never read as another. */
  kind: number;
  runs: ColumnRun[];
  width: number;
}

export { AREA, FIELDS, FROM, ID, LINE, TO, WEIGHTS } from "../kernel/codes.js";

/** Columns of partial sums, after the unit's id. */
export const NAME = 1;
export const SUMS = 2;

/** Where the area and the weights start in a rolled-up crosswalk. */
export const ROLLED_SHARES = 4;

function layout(kind: number, ...runs: [Packing, number][]): Layout {
  return {
    kind,
    runs: runs.map(([packing, columns]) => ({ packing, columns })),
    width: runs.reduce((sum, [, columns]) => sum + columns, 0),
  };
}

export function sourceLayout(measures: number): Layout {
  return layout(1, ["key", 1], ["line", 1], ["count", measures]);
}

export function headerLayout(fields: number): Layout {
  return layout(2, ["key", 1], ["line", 1], ["key", fields]);
}

export function linkLayout(weights: number, headerFields: number): Layout {
  return layout(3, ["key", 1], ["line", 1], ["key", 1], ["share", 1 + weights], ["key", headerFields]);
}

/** A unit and its name, then its estimates, lower bounds and upper bounds. An upper bound of NaN marks a missing value. */
export function sumsLayout(measures: number): Layout {
  return layout(4, ["key", 1], ["key", 1], ["count", 3 * measures]);
}

export function harmonizedLayout(measures: number): Layout {
  return layout(5, ["key", 1], ["count", measures]);
}

/** Source id, unit, a block that the header lacks, the unit's name, area and weights. */
export function rolledUpLayout(weights: number): Layout {
  return layout(6, ["key", 3], ["key", 1], ["share", 1 + weights]);
}

/** Source id; for each weight, the weight, the area and whether the block is inside; then the measures. */
export function contributionsLayout(weights: number, measures: number): Layout {
  return layout(7, ["key", 1], ["count", 3 * weights + measures]);
}

/** A unit, the first source that it lacks, how many it lacks, and the sum of their weights in it. */
export const LACKING_LAYOUT = layout(8, ["key", 1], ["key", 1], ["count", 2]);
export const LACKED_EXAMPLE = 1;
export const LACKED_SOURCES = 2;
export const LACKED_WEIGHT = 3;

/** A target unit's id and line, its count and its land. */
export const DENSITY_LAYOUT = layout(9, ["key", 1], ["line", 1], ["count", 2]);
export const DENSITY_COUNT = 2;
export const DENSITY_LAND = 3;

/** A link before it is weighed. In place of weights it has its source's area, if known, and then its target's density. */
export const UNWEIGHED_LAYOUT = layout(10, ["key", 1], ["line", 1], ["key", 1], ["share", 1], ["count", 2]);
export const SOURCE_AREA = 4;
export const TARGET_DENSITY = 5;

/** How many columns open a row of results and make up its sort order. */
export function sortColumns(resultLayout: Layout): number {
  return resultLayout.runs[0].columns;
}
