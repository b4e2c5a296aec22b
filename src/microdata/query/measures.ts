import { arithmetic, type Compiled, demand, exact } from "./compiler.js";
import type { Method } from "./request.js";

const FLOAT = { kind: "number" } as const;

/** Kahan's sum for floats, so that the order in which threads finish hardly shows. */
function total({ sql, type }: Compiled, filter = ""): Compiled {
  const size = type.kind === "number" ? type.exact : undefined;
  return { sql: `${size ? "sum" : "fsum"}(${sql})${filter}`, type: size ? exact(38, size.scale) : FLOAT };
}

/** The aggregate for any method but the median. A row counts only where it has both a value and a weight. */
export function aggregate(
  method: Exclude<Method, "median">,
  value: Compiled | undefined,
  weight: Compiled | undefined,
): Compiled {
  const hasValue = value ? ` FILTER (WHERE ${value.sql} IS NOT NULL)` : "";
  if (method === "count" || !value) {
    if (!weight) return { sql: `count(${value?.sql ?? "*"})`, type: exact(19, 0) };
    const { sql, type } = total(weight, hasValue);
    return { sql: `coalesce(${sql}, 0)`, type };
  }
  if (method === "sum" || method === "mean") {
    const sum = total(weight ? arithmetic("*", demand(value, "number"), weight) : demand(value, "number"));
    if (method === "sum") return sum;
    return {
      sql: `(${sum.sql}::DOUBLE / nullif(${weight ? total(weight, hasValue).sql : `count(${value.sql})`}, 0)::DOUBLE)`,
      type: FLOAT,
    };
  }
  // As text, the maximum of 9, 61 and NA would be NA, and without it 9.
  if (method !== "count_distinct" && value.variable?.whyText) demand(value, "number");
  const stands = weight ? ` FILTER (WHERE ${weight.sql} > 0)` : "";
  return method === "count_distinct"
    ? { sql: `count(DISTINCT ${value.sql})${stands}`, type: exact(19, 0) }
    : { sql: `${method}(${value.sql})${stands}`, type: value.type };
}

/**
 * A query for each group's median, as `median`. It is that of the rows repeated by their weights: where exactly half
 * the weight lies at or below a value, the mean of that value and the next.
 */
export function medianQuery(
  rows: string,
  groups: string[],
  value: Compiled,
  weight: Compiled | undefined,
): { query: string; type: Compiled["type"] } {
  const keys = groups.map((group) => `${group}, `).join("");
  const partition = groups.length > 0 ? `PARTITION BY ${groups.join(", ")}` : "";
  const middle = (side: string): Compiled => ({
    sql: `(min(x) FILTER (WHERE 2 * below ${side} whole))`,
    type: value.type,
  });
  const { sql, type } = arithmetic("*", arithmetic("+", middle(">="), middle(">")), { sql: "0.5", type: exact(2, 1) });
  const query = `
    SELECT ${keys}${sql} AS median FROM (
      SELECT ${keys}x, sum(w) OVER (${partition} ORDER BY x) AS below, sum(w) OVER (${partition}) AS whole FROM (
        SELECT ${keys}${demand(value, "number").sql} AS x, ${weight ? total(weight).sql : "count(*)"} AS w FROM ${rows}
        WHERE ${value.sql} IS NOT NULL${weight ? ` AND ${weight.sql} > 0` : ""} GROUP BY ${keys}x))
    ${groups.length > 0 ? `GROUP BY ${groups.join(", ")}` : ""}`;
  return { query, type };
}
