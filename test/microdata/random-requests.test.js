/** Seeded requests against a plain second implementation, which repeats rows by their weights. */
import { join } from "node:path";
import { expect, test } from "vitest";
import { importMicrodata, tabulate } from "../../dist/index.js";
import { fileOf, group, is, joined, measure } from "../support/microdata.js";
import { range, seeded } from "../support/random.js";

const COMPARE = {
  "=": (a, b) => a === b,
  "!=": (a, b) => a !== b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};
const ARITHMETIC = { "+": (a, b) => a + b, "-": (a, b) => a - b, "*": (a, b) => a * b };
const sum = (values) => values.reduce((total, value) => total + value, 0);
const METHODS = {
  count: (values) => values.length / 4,
  sum: (values) => sum(values) / 4,
  count_distinct: (values) => new Set(values).size,
  mean: (values) => (values.length > 0 ? sum(values) / values.length : null),
  min: (values) => values[0] ?? null,
  max: (values) => values.at(-1) ?? null,
  median: (values) => (values.length > 0 ? (values[(values.length - 1) >> 1] + values[values.length >> 1]) / 2 : null),
};

/** Gives an expression's text, and a function that works it out. Values are in quarters, so floats are exact. */
function expression(random, depth) {
  const kind = depth === 0 ? random.int(0, 1) : random.int(0, 5);
  if (kind <= 1) {
    const [name, constant] = [random.pick(["a", "b", "c", "a", "b", null]), random.int(0, 8) / 2];
    return name ? [name, (row) => row[name]] : [String(constant), () => constant];
  }
  const [[left, leftOf], [right, rightOf]] = [expression(random, depth - 1), expression(random, depth - 1)];
  if (kind === 2) return [`coalesce(${left}, ${right})`, (row) => leftOf(row) ?? rightOf(row)];
  if (kind === 3) return [`cast(${left} as int)`, (row) => (leftOf(row) === null ? null : Math.trunc(leftOf(row)) + 0)];
  if (kind === 4) {
    const [condition, holds] = comparison(random);
    return [
      `case when ${condition} then ${left} else ${right} end`,
      (row) => (holds(row) ? leftOf(row) : rightOf(row)),
    ];
  }
  const operator = random.pick(Object.keys(ARITHMETIC));
  const resultOf = (a, b) => (a === null || b === null ? null : ARITHMETIC[operator](a, b) + 0);
  return [`(${left} ${operator} ${right})`, (row) => resultOf(leftOf(row), rightOf(row))];
}

function comparison(random) {
  const [[text, resultOf], operator, limit] = [
    expression(random, 0),
    random.pick(Object.keys(COMPARE)),
    random.int(0, 4),
  ];
  return [`${text} ${operator} ${limit}`, (row) => resultOf(row) !== null && COMPARE[operator](resultOf(row), limit)];
}

function bucket(random, depth) {
  if (depth === 0 || random.chance(0.5))
    return is(random.pick(["=", "=", ...Object.keys(COMPARE)]), random.int(-4, 12) / 2);
  return joined(random.pick(["AND", "OR"]), bucket(random, depth - 1), bucket(random, depth - 1));
}

function isIn(condition, value) {
  if (condition.operator) return value !== null && COMPARE[condition.operator](value, condition.value);
  const sides = [condition.group_expression_a, condition.group_expression_b].map((side) => isIn(side, value));
  return condition.join_operator === "AND" ? sides.every(Boolean) : sides.some(Boolean);
}

function randomGroup(random, index) {
  const [text, resultOf] = expression(random, 1);
  if (random.chance(0.4)) return { item: group(text, null, `g${index}`), keysOf: (row) => [resultOf(row)] };
  const buckets = Object.fromEntries(
    random
      .shuffle(["p", "q", "r"])
      .slice(random.int(0, 2))
      .map((name) => [name, bucket(random, 2)]),
  );
  return {
    item: group(text, buckets, `g${index}`),
    keysOf: (row) => Object.keys(buckets).filter((name) => isIn(buckets[name], resultOf(row))),
  };
}

function randomMeasure(random, index) {
  const [[text, resultOf], method, isWeighted] = [
    expression(random, 2),
    random.pick(Object.keys(METHODS)),
    random.chance(0.6),
  ];
  const of = (rows) => {
    const known = rows.filter((row) => resultOf(row) !== null && !(isWeighted && row.w === null));
    if (method === "sum" && known.length === 0) return null;
    const repeated = known.flatMap((row) => Array(isWeighted ? 4 * row.w : 4).fill(resultOf(row)));
    return METHODS[method](repeated.sort((a, b) => a - b));
  };
  return { item: measure(method, text, { output_name: `m${index}`, weight: isWeighted ? "w" : undefined }), of };
}

const compare = (a, b, sign = 1) => (a === b ? 0 : a === null ? 1 : b === null ? -1 : a < b ? -sign : sign);

function randomCase(random, rows) {
  const groups = range(random.int(0, 3)).map((index) => randomGroup(random, index));
  const measures = range(random.int(1, 3)).map((index) => randomMeasure(random, index));
  const [filter, passes] = random.chance(0.4) ? comparison(random) : [undefined, () => true];
  const [hasHaving, isOrdered, limit] = [
    random.chance(0.2),
    random.chance(0.3),
    random.pick([3, undefined, undefined]),
  ];

  const cells = new Map(groups.length === 0 ? [["[]", []]] : []);
  for (const row of rows.filter(passes)) {
    const keys = groups.reduce(
      (all, { keysOf }) => all.flatMap((key) => keysOf(row).map((own) => [...key, own])),
      [[]],
    );
    for (const key of keys.map((each) => JSON.stringify(each))) cells.set(key, [...(cells.get(key) ?? []), row]);
  }
  const first = groups.length;
  const expected = [...cells]
    .map(([key, members]) => [...JSON.parse(key), ...measures.map(({ of }) => of(members))])
    .filter((row) => !hasHaving || row[first] > 1)
    .sort((a, b) =>
      range(first).reduce(
        (order, at) => order || compare(a[at], b[at]),
        isOrdered ? compare(a[first], b[first], -1) : 0,
      ),
    )
    .slice(0, limit);
  const request = {
    variables: [...groups, ...measures].map(({ item }) => item),
    filter,
    having: hasHaving ? "m0 > 1" : undefined,
    order_by: isOrdered ? [{ name: "m0", direction: "desc" }] : undefined,
    limit,
  };
  return { request, expected };
}

test.each(range(6))("50 random requests equal the reference (seed %i)", async (seed) => {
  const random = seeded(`requests ${seed}`);
  const orNull = (value) => (random.chance(0.1) ? null : value);
  const rows = range(random.pick([8, 40, 200])).map(() => ({
    a: orNull(random.int(-2, 6)),
    b: orNull(random.int(-8, 20) / 4),
    c: random.int(0, 2),
    w: orNull(random.int(0, 8) / 4),
  }));
  const file = fileOf(["a,b,c,w", ...rows.map((row) => Object.values(row).join())].join("\n"));
  const data = join(file, "../data.parquet");
  await importMicrodata(file, { out: data });
  for (let turn = 0; turn < 50; turn++) {
    const { request, expected } = randomCase(random, rows);
    const { columns, rows: found } = await tabulate(request, { data });
    const typed = found.map((row) =>
      row.map((cell, at) => (cell !== null && columns[at].type === "number" ? Number(cell) : cell)),
    );
    const near = (cell) => (typeof cell === "number" ? expect.closeTo(cell, 10) : cell);
    expect(typed, JSON.stringify(request)).toEqual(expected.map((row) => row.map(near)));
  }
});
