/** Turns a release's variables into measures, which are added up, and the outputs that are worked out from them. */
import type { Release } from "./schema.js";

/** One number for each source block, which the weights then allocate. */
export interface Measure {
  /** Its column in a harmonized file. */
  name: string;
  /** A margin is allocated as a variance. A "part" is the numerator or the denominator of a mean. */
  kind: "count" | "part" | "margin";
  /** Its place among the join's weights. */
  weight: number;
}

/** How a producer makes a measure from raw columns. */
export type Formula =
  | { kind: "sum"; columns: string[]; isCount: boolean }
  | { kind: "margin"; columns: string[]; estimates: string[] }
  | { kind: "product" | "base"; columns: [string]; by: number };

/** The numbers are places among the measures. */
export interface Count {
  measure: number;
  margin?: number;
}

export type Variable = { name: string; method: string } & (
  | ({ kind: "count" } & Count)
  | { kind: "ratio"; top: Count; bottom: Count; isProportion: boolean; scale: number }
  | { kind: "mean"; product: number; base: number }
  | { kind: "median"; bins: { measure: number; from: number | null; to: number | null }[] }
);

type Definition = Release["variables"][string];
export type CountDefinition = Extract<Definition, { columns: string[] }>;

/** The crosswalk's own weight, for a variable that picks none. */
export const DEFAULT_WEIGHT = "";

export interface VariablePlan {
  weights: string[];
  /** Those of one weight stand together, with their margins last. */
  measures: Measure[];
  formulas: Formula[];
  variables: Variable[];
}

export function asCount(definition: Definition | undefined): CountDefinition | undefined {
  if (Array.isArray(definition)) return { columns: definition };
  return definition && "columns" in definition ? definition : undefined;
}

/** The names that a variable takes in a harmonized file. */
export function measureNames(name: string, definition: Definition): string[] {
  if ("mean" in definition) return [`${name}_sum`, `${name}_base`];
  const count = asCount(definition);
  return count?.moe ? [name, `${name}_moe`] : count ? [name] : [];
}

export function planVariables({ variables: definitions }: Release): VariablePlan {
  const entries = Object.entries(definitions);
  const countOf = (name: string): CountDefinition => asCount(definitions[name]) as CountDefinition;
  const weights: string[] = [];
  const measures = entries.flatMap(([name, definition]) =>
    measureNames(name, definition).map((measure, part): Measure & { owner: string; part: number } => {
      const weight = (countOf("mean" in definition ? definition.by : name).weight ?? DEFAULT_WEIGHT).toLowerCase();
      if (!weights.includes(weight)) weights.push(weight);
      const kind = "mean" in definition ? "part" : part === 0 ? "count" : "margin";
      return { name: measure, kind, weight: weights.indexOf(weight), owner: name, part };
    }),
  );
  measures.sort(
    (left, right) => left.weight - right.weight || Number(left.kind === "margin") - Number(right.kind === "margin"),
  );
  const places = new Map(measures.map(({ name }, index) => [name, index]));
  const placeOf = (name: string): number => places.get(name) as number;
  const count = (name: string): Count => ({
    measure: placeOf(name),
    margin: countOf(name).moe && placeOf(`${name}_moe`),
  });

  const formulas = measures.map(({ owner, part }): Formula => {
    const definition = definitions[owner];
    if ("mean" in definition)
      return { kind: part === 0 ? "product" : "base", columns: [definition.mean], by: placeOf(definition.by) };
    const { columns, moe = [] } = countOf(owner);
    return part === 0 ? { kind: "sum", columns, isCount: true } : { kind: "margin", columns: moe, estimates: columns };
  });

  const variables = entries.map(([name, definition]): Variable => {
    if ("mean" in definition) {
      const method = `the mean of ${definition.mean}, weighted by ${definition.by}`;
      return { name, method, kind: "mean", product: placeOf(`${name}_sum`), base: placeOf(`${name}_base`) };
    }
    if ("median" in definition) {
      const bins = definition.median.map(({ variable, from = null, to = null }) => ({
        measure: placeOf(variable),
        from,
        to,
      }));
      const listed = definition.median.map(
        ({ variable, from, to }) => `${variable} (${from ?? "open"} to ${to ?? "open"})`,
      );
      return { name, method: `the median, interpolated in the bins ${listed.join(", ")}`, kind: "median", bins };
    }
    if ("ratio" in definition) {
      const [top, bottom] = definition.ratio;
      const { scale = 1, proportion: isProportion = isPartOf(countOf(top), countOf(bottom)) } = definition;
      const margin =
        countOf(top).moe && countOf(bottom).moe
          ? `, with the margin of a ${isProportion ? "proportion" : "ratio"}`
          : "";
      const method = `${top} / ${bottom}${scale === 1 ? "" : ` × ${scale}`}, after allocation${margin}`;
      return { name, method, kind: "ratio", top: count(top), bottom: count(bottom), isProportion, scale };
    }
    const { columns, moe, weight } = countOf(name);
    const method =
      columns.join(" + ") + (weight ? `, weighted by ${weight}` : "") + (moe ? `, with margins ${moe.join(", ")}` : "");
    return { name, method, kind: "count", ...count(name) };
  });
  return { weights, formulas, variables, measures: measures.map(({ name, kind, weight }) => ({ name, kind, weight })) };
}

/** A numerator is surely part of a denominator that has all its columns, or is the total of its ACS table. */
function isPartOf(top: CountDefinition, bottom: CountDefinition): boolean {
  const [part, whole] = [top, bottom].map(({ columns }) => columns.map((column) => column.toUpperCase()));
  const table = whole.length === 1 ? /^([BC]\d{5}[A-Z]*_)001E$|^(\w{4}E)001$/.exec(whole[0]) : null;
  return part.every((column) => whole.includes(column) || (table !== null && column.startsWith(table[1] ?? table[2])));
}
