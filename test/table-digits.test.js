import { expect, test } from "vitest";
import { roundTo } from "../dist/method/rounding.js";
import { range, seeded } from "./support/random.js";
import { dataRows, runFiles, simpleFiles } from "./support/workspace.js";

const EDGES = range(13).flatMap((power) => [-1, -0.005, 0, 0.125, 1].map((step) => 10 ** power + step));

test.each([0, 1, 2, 3, 4, 5, 7, 8, 9, 12])(
  "a table's figures are those of toFixed(%i), at every number of digits",
  async (decimals) => {
    const random = seeded(decimals);
    const values = [...EDGES, ...range(400).map(() => random.next() * 10 ** random.int(-3, 10))];
    const ids = values.map((_, index) => 1000 + index);
    const files = simpleFiles(
      values.map((value, index) => `${ids[index]},${value}`),
      ids.map((id) => `${id},${id},1,1`),
      { ids: "text" },
    );
    const expected = values.map((value, index) => {
      const text = value.toFixed(decimals);
      const bound = Number.isInteger(Number(text)) ? Number(text) : text;
      return [ids[index], text, bound, bound].join();
    });
    expect(dataRows((await runFiles(files, { decimals }))["unit.csv"])).toEqual(expected);
  },
);

test("a value next to a tie is rounded as toFixed rounds it", () => {
  const random = seeded(5);
  const wrong = range(200_000).flatMap(() => {
    const decimals = random.int(0, 6);
    const tie = (Math.floor(random.next() * 10 ** random.int(0, 13)) + 0.5) / 10 ** decimals;
    const value = random.pick([1, -1]) * tie * (1 + random.int(-12, 12) * Number.EPSILON);
    return roundTo(value, decimals) === Number(value.toFixed(decimals)) ? [] : [[value, decimals]];
  });
  expect(wrong).toEqual([]);
});

test("a source's rows are added in one order, however many it has and however they are listed", async () => {
  const tableOf = async (seed) => {
    const sizes = [2, 24, 25, 26, 300];
    const links = sizes.flatMap((size) =>
      range(size).map((row) => `${size},${row % 3},${((row + 1) * 2) / (size * (size + 1))},${1 / size}`),
    );
    const rows = sizes.map((size) => `${size},${size * 1e3}`);
    return (await runFiles(simpleFiles(rows, seeded(seed).shuffle(links), { ids: "text" }), { decimals: 12 }))[
      "unit.csv"
    ];
  };
  const first = await tableOf(0);
  expect(dataRows(first)).toHaveLength(3);
  for (const seed of [1, 2, 3, 4]) expect(await tableOf(seed)).toBe(first);
});
