/** A count is the sum of raw columns. It is the only kind of variable that weights can split. */
import * as z from "zod";
import { columnList, describeWhere, text, where } from "../../common/json/fields.js";
import { firstRepeat, quote } from "../../common/words.js";
import { lowerBoundFor, upperBoundFor } from "../bounds.js";
import type { Count } from "../measures.js";
import { roundBound, roundTo } from "../rounding.js";
import type { Sums } from "../sums.js";
import type { Piece, PlaceOf, VariableKind } from "./kind.js";

const schema = z.strictObject({
  columns: columnList.describe("The raw columns to add"),
  weight: text.optional().describe("The crosswalk's column to weight by, if not the usual one"),
  moe: columnList.optional().describe("The margin of error of each column"),
  lower: columnList.optional().describe("The lower bound of each column, for data that was standardized before"),
  upper: columnList.optional().describe("The upper bound of each column"),
  where: where.describe("In a long table: the rows that hold this variable"),
  label: text.optional().describe("What it counts, for the codebook"),
});

export type CountDefinition = z.infer<typeof schema>;

export const count: VariableKind<CountDefinition, { kind: "count"; label?: string } & Count> & {
  schema: typeof schema;
} = {
  kind: "count",
  field: "columns",
  schema,
  uses: () => [],
  *problems({ columns, moe, lower, upper }) {
    yield* repeatProblems([...columns, ...(moe ?? [])]);
    if (moe && moe.length !== columns.length) yield "must have one column of margins for each of its columns";
    if ((lower || upper) && [lower, upper].some((list) => list?.length !== columns.length))
      yield 'must have one column of "lower" and one of "upper" for each of its columns';
  },
  pieces({ columns, moe, lower, upper, where }, addsRows) {
    const sum = (suffix: string, summed: string[] = []): Piece => ({
      suffix,
      kind: suffix ? "part" : "count",
      formula: () => ({ kind: "sum", columns: summed, isCount: !suffix, where }),
    });
    const margin = (suffix: string, kind: "margin" | "zeros"): Piece => ({
      suffix,
      kind,
      formula: () => ({ kind, columns: moe ?? [], estimates: columns, where }),
      links: (placeOf) => (kind === "margin" ? { estimate: placeOf(""), zeros: placeOf("_moe_zero") } : {}),
    });
    const hasSeveral = addsRows || columns.length > 1 || Object.values(where ?? {}).some(Array.isArray);
    return [
      sum("", columns),
      ...(moe ? [margin("_moe", "margin")] : []),
      ...(moe && hasSeveral ? [margin("_moe_zero", "zeros")] : []),
      ...(lower ? [sum("_lower", lower), sum("_upper", upper)] : []),
    ];
  },
  plan({ columns, moe, weight, lower, upper, where, label }, placeOf) {
    const method = [
      columns.join(" + ") + describeWhere(where),
      weight && `, weighted by ${weight}`,
      moe && `, with margins ${moe.join(", ")}`,
      lower && `, with the bounds ${lower.join(" + ")} and ${upper?.join(" + ")}`,
      label && ` (${label})`,
    ].join("");
    return { method, kind: "count", ...placesOfCount(placeOf), ...(label && { label }) };
  },
  measuresOf: ({ measure }) => [measure],
  isBounded: true,
  hasMargin: ({ margin }) => margin !== undefined,
};

export function placesOfCount(placeOf: PlaceOf): Count {
  return { measure: placeOf(""), margin: placeOf("_moe"), lower: placeOf("_lower"), upper: placeOf("_upper") };
}

export function repeatProblems(names: string[]): string[] {
  const repeated = firstRepeat(names);
  return repeated ? [`lists ${quote(repeated)} twice, which would count it twice`] : [];
}

/** Writes the bounds after a rounded estimate. Gives the number of them that had to move out to hold it. */
export function writeBounds(row: Float64Array, at: number, places: Count, sums: Sums, decimals: number): number {
  const estimate = row[at];
  const lower = roundBound(sums.least(places), decimals);
  const upper = roundBound(sums.most(places), decimals);
  row[at + 1] = lowerBoundFor(estimate, lower);
  row[at + 2] = upperBoundFor(estimate, upper);
  return (estimate < lower ? 1 : 0) + (estimate > upper ? 1 : 0);
}

export function writeMargin(row: Float64Array, at: number, margin: number, sums: Sums, decimals: number): void {
  row[at] = roundTo(Math.sqrt(sums.variance(margin)), decimals);
}
