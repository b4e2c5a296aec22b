/** The kernel takes rows with margins and missing values by itself, unless a filter makes JavaScript read each row. */
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { written } from "./support/duck.js";
import { range, seeded } from "./support/random.js";
import { dataRows, failureOf, parseTable, runFiles, simpleFiles, simpleJob } from "./support/workspace.js";

const NUMBERS = ["a", "am", "b", "bm", "c", "cm", "d", "dm", "e"];
const VARIABLES = {
  ONE: { columns: ["a"], moe: ["am"] },
  THREE: { columns: ["b", "c", "d"], moe: ["bm", "cm", "dm"] },
  PLAIN: ["a", "b", "e"],
};
const CODES = ["", "-666666666", "-555555555", "-999"];
const WORDS = ["NA", "(X)", "*****", "null", "suppressed"];

function madeUp(seed, gaps) {
  const random = seeded(seed);
  const cell = () => (random.next() < 0.04 ? random.pick(gaps) : random.pick([0, 0, 7, 12.5, random.int(1, 99_999)]));
  const ids = range(600).map((row) => 10_000 + row);
  const rows = ids.map((id) => [id, "yes", ...NUMBERS.map(cell)].join());
  const links = ids.flatMap((id) => [`${id},${id >> 1},0.25,0.25`, `${id},${(id + 1) >> 1},0.75,0.75`]);
  return {
    "source.csv": `id,kept,${NUMBERS}\n${rows.join("\n")}\n`,
    "crosswalk.csv": `src,dst,w,a\n${links.join("\n")}\n`,
  };
}

const skippedValuesOf = (report) => report.inputs.map((input) => input.skippedValues).find(Boolean);

async function outcomeOf(files, source) {
  const job = simpleJob({ ids: "text", source: { na: ["-999", "suppressed"], ...source }, variables: VARIABLES });
  const { report, "unit.csv": table } = await runFiles({ ...files, "job.json": job }, { decimals: 6 });
  const warnings = report.warnings.map((text) => text.replace(/source\.\w+/g, "source"));
  return { table, warnings, skipped: skippedValuesOf(report), levels: report.releases[0].levels };
}

describe.each(["empty", "skip"])('with "missing": "%s"', (missing) => {
  test.each([1, 2, 3])("blanks, codes and words give what they give row by row (seed %i)", async (seed) => {
    const files = madeUp(seed, [...CODES, ...WORDS]);
    const expected = await outcomeOf(files, { missing, where: { kept: "yes" } });
    expect(expected.table).toMatch(/,,/);
    expect(expected.warnings.join()).toMatch(/placeholder/);
    expect(await outcomeOf(files, { missing })).toEqual(expected);
  });

  test.each(["ab", "abc", "abcd"])(
    "the columns %s, which are copied in pairs, give what each gives alone",
    async (names) => {
      const files = madeUp(5, CODES);
      const rowsOf = async (some) => {
        const variables = Object.fromEntries(some.map((name) => [name, { columns: [name], moe: [`${name}m`] }]));
        const job = simpleJob({ ids: "text", source: { na: ["-999"], missing }, variables });
        return parseTable((await runFiles({ ...files, "job.json": job }))["unit.csv"]);
      };
      const together = await rowsOf([...names]);
      expect(together.length).toBeGreaterThan(300);
      for (const name of names) expect(together).toMatchObject(await rowsOf([name]));
    },
  );

  test("Parquet's nulls and codes give what CSV's give", async () => {
    const files = madeUp(4, CODES);
    const tuples = dataRows(files["source.csv"]).map((row) => {
      const [id, , ...cells] = row.split(",");
      return `('${id}', ${cells.map((cell) => `${cell || "NULL"}::DOUBLE`)})`;
    });
    const parquet = readFileSync(await written(`SELECT * FROM (VALUES ${tuples}) AS t(id, ${NUMBERS})`));
    const expected = await outcomeOf(files, { missing });
    const found = await outcomeOf({ ...files, "source.parquet": parquet }, { missing, file: "source.parquet" });
    expect(found).toEqual(expected);
  });
});

describe("after the kernel has taken missing values", () => {
  const rows = range(200).map((row) => `${1000 + row},${row % 2 ? "NA" : ""},1`);
  const filesWith = (last) =>
    simpleFiles(
      [],
      range(201).map((row) => `${1000 + row},1,1,1`),
      { ids: "text", source: { missing: "skip" }, variables: { N: { columns: ["n"], moe: ["m"] } } },
      { "source.csv": `id,n,m\n${[...rows, last].join("\n")}\n` },
    );

  test("a skipped value takes its margin with it", async () => {
    const { report, "unit.csv": table } = await runFiles(filesWith("1200,5,3"));
    expect(dataRows(table)).toEqual(["1,5.00,5,5,3.00"]);
    expect(skippedValuesOf(report)).toBe(200);
  });

  test.each([
    ["1200,NAB,3", /holds "NAB"/],
    ["1200,5,-3", /a margin of error cannot be negative/],
  ])("%s is still refused, with its line", async (last, reason) => {
    const error = await failureOf(runFiles(filesWith(last)));
    expect(error.line).toBe(202);
    expect(error.reason).toMatch(reason);
  });
});
