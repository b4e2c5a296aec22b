/** How a run of columns is packed. Every packing is lossless for any float. */
export type Packing = "key" | "line" | "share" | "count";

export interface Layout {
  /** Stored in each frame, so that one kind of row is never read as another. */
  kind: number;
  runs: { packing: Packing; columns: number }[];
  width: number;
}

/** Columns of source and header rows. The values or the units follow from FIELDS on. */
export const ID = 0;
export const LINE = 1;
export const FIELDS = 2;

/** Columns of a link, which is a crosswalk row. Once it has met the header, its units follow from UNITS on. */
export const FROM = 0;
export const TO = 2;
export const WEIGHT = 3;
export const AREA = 4;
export const UNITS = 5;

function layout(kind: number, ...runs: [Packing, number][]): Layout {
  return {
    kind,
    runs: runs.map(([packing, columns]) => ({ packing, columns })),
    width: runs.reduce((sum, [, columns]) => sum + columns, 0),
  };
}

export function sourceLayout(variables: number): Layout {
  return layout(1, ["key", 1], ["line", 1], ["count", variables]);
}

export function headerLayout(levels: number): Layout {
  return layout(2, ["key", 1], ["line", 1], ["key", levels]);
}

export function linkLayout(headerLevels: number): Layout {
  return layout(3, ["key", 1], ["line", 1], ["key", 1], ["share", 2], ["key", headerLevels]);
}

/** A unit, then its estimates, lower bounds and upper bounds. An upper bound of NaN marks a missing value. */
export function sumsLayout(variables: number): Layout {
  return layout(4, ["key", 1], ["count", 3 * variables]);
}

export function harmonizedLayout(variables: number): Layout {
  return layout(5, ["key", 1], ["count", variables]);
}

/** Source id, unit, a block that the header lacks, weight and area. */
export function rolledUpLayout(): Layout {
  return layout(6, ["key", 3], ["share", 2]);
}

/** How many columns open a row of results and make up its sort order. */
export function sortColumns(resultLayout: Layout): number {
  return resultLayout.runs[0].columns;
}
