import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { harmonize, interpolate, rollup, run } from "../dist/index.js";
import { range } from "./support/random.js";
import * as reference from "./support/reference.js";
import { parseTable, readFolder, runFiles, workspace } from "./support/workspace.js";
import { makeWorld } from "./support/world.js";

function expectCells(row, column, unit, hasArea) {
  const cells = [row[column], row[`${column}_lower`], row[`${column}_upper`]];
  if (!hasArea) expect(cells.slice(1)).toEqual([undefined, undefined]);
  if (!unit || unit.isMissing) {
    expect(cells.join("")).toBe("");
    return;
  }
  expect(cells[0]).toMatch(/^\d+\.\d{4}$/);
  const [estimate, lower, upper] = cells.map(Number);
  expect(Math.abs(estimate - unit.estimate)).toBeLessThan(0.00005001);
  if (!hasArea) return;
  expect(lower).toBe(estimate < unit.lower ? Math.floor(estimate) : unit.lower);
  expect(upper).toBe(estimate > unit.upper ? Math.ceil(estimate) : unit.upper);
  expect(lower <= estimate && estimate <= upper).toBe(true);
}

describe("random jobs", () => {
  test.each(range(80))("equal the reference, and their ledgers balance (seed %i)", async (seed) => {
    const { files, header, levels, releases } = makeWorld(seed);
    const out = await runFiles(files(), { decimals: 4 });
    for (const level of levels) {
      const rows = parseTable(out[`${level}.csv`]);
      const ids = new Set();
      for (const { variables, crosswalk, ...release } of releases) {
        const links = release.hasArea ? crosswalk : crosswalk.map((link) => ({ ...link, area: 0 }));
        for (const [name, values] of Object.entries(variables)) {
          const { units, ledger } = reference.interpolate({ ...release, crosswalk: links, values, header, level });
          for (const id of units.keys()) ids.add(id);
          for (const row of rows) expectCells(row, `${name}_${release.year}`, units.get(row.id), release.hasArea);

          const found = out.report.releases.find(({ year }) => year === release.year).levels[level].variables[name];
          for (const [term, amount] of Object.entries(ledger)) expect(found[term], term).toBeCloseTo(amount, 5);
          const { allocated, notInCrosswalk, weightShortOfOne, inNoUnit, weightOverOne } = found;
          expect(allocated + notInCrosswalk + weightShortOfOne + inNoUnit + weightOverOne).toBeCloseTo(found.input, 5);
        }
      }
      expect(rows.map(({ id }) => id)).toEqual([...ids].sort());
    }
  });

  test.each(range(16))("give the same bytes for any row order, threads and memory (seed %i)", async (seed) => {
    const { files, random } = makeWorld(1000 + seed, 600);
    const expected = await runFiles(files(), { decimals: 12, codebook: false });
    for (const options of [{ threads: random.int(1, 4) }, { memory: random.pick([0, 0.05]) }]) {
      expect(await runFiles(files(random.shuffle), { decimals: 12, codebook: false, ...options })).toEqual(expected);
    }
  });

  test.each(range(30))("give the same tables step by step (seed %i)", async (seed) => {
    const { files, levels, releases } = makeWorld(2000 + seed);
    const folder = workspace(files());
    const [job, whole, steps] = ["job.json", "whole", "steps"].map((name) => join(folder, name));
    await run(job, { out: whole, decimals: 12 });
    await harmonize(job, { out: steps });
    if (releases.some(({ crosswalk }) => crosswalk)) await rollup(job, { out: steps });
    await interpolate(job, { out: steps, decimals: 12 });
    const [expected, found] = [readFolder(whole), readFolder(steps)];
    for (const level of levels) expect(found[`${level}.csv`]).toBe(expected[`${level}.csv`]);
  });

  test("a small budget really spills, and leaves nothing behind", async () => {
    const [folder, tempDir] = [workspace(makeWorld(7).files()), workspace()];
    const options = { out: join(folder, "out"), tempDir };
    expect((await run(join(folder, "job.json"), options)).spilledBytes).toBe(0);
    expect((await run(join(folder, "job.json"), { ...options, memory: 0 })).spilledBytes).toBeGreaterThan(1000);
    expect(readdirSync(tempDir)).toEqual([]);
  });
});
