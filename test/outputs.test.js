import { existsSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { harmonize, interpolate, rollup, run } from "../dist/index.js";
import {
  dataRows,
  failureOf,
  readFolder,
  runFiles,
  simpleFiles,
  simpleJob,
  start,
  workspace,
  writeFiles,
} from "./support/workspace.js";

const LINKS = ["A,X,1,1", "B,Long,.5,.5", "B,X,0,.5", "C,Z,1,1"];

function prepare(files) {
  const folder = workspace(files);
  return { folder, job: join(folder, "job.json"), out: join(folder, "out") };
}

describe("fixed width", () => {
  test("has the id, then 11-wide fields with two implied decimals", async () => {
    const out = await runFiles(simpleFiles(["A,400", "B,1", "C,"], LINKS), { format: "fixed" });
    expect(out["unit.dat"].split("\n")).toEqual([
      "Long        050        000        100",
      "X         40000      40000      40100",
      `Z${" ".repeat(36)}`,
      "",
    ]);
    expect(JSON.parse(out["unit.layout.json"])).toEqual({
      version: 1,
      recordLength: 37,
      impliedDecimals: 2,
      layout: { id: [0, 4], N_2000: [4, 15], N_2000_lower: [15, 26], N_2000_upper: [26, 37] },
    });
  });

  test("has 9-wide integers for harmonized data", async () => {
    const { job, out } = prepare(simpleFiles(["B,999999999", "AA,0", "C,"], LINKS));
    await harmonize(job, { out, format: "fixed" });
    expect(readFolder(out)["harmonized_2000.dat"]).toBe("AA        0\nB 999999999\nC          \n");
  });

  test.each([
    [run, "1000000000", /^unit.dat, line 1: N_2000 of "X" is 1000000000, which does not fit/],
    [harmonize, "1000000000", /does not fit a whole number of 9/],
    [harmonize, "1.5", /is 1.5, which does not fit a whole number/],
  ])("refuses a value that does not fit, and leaves no folder %#", async (operation, value, message) => {
    const { folder, job } = prepare(simpleFiles([`A,${value}`], LINKS));
    const error = await failureOf(operation(job, { out: join(folder, "new/deep"), format: "fixed" }));
    expect(error).toMatchObject({ code: "VALUE_TOO_WIDE", message: expect.stringMatching(message) });
    expect(existsSync(join(folder, "new"))).toBe(false);
  });
});

describe("the single steps", () => {
  const towns = { header: { file: "h.csv", id: "b" }, levels: { town: { columns: "t" } } };
  const files = (source) =>
    simpleFiles(source, ["B,X,.25,.5", "B,Y,.5,.25", "B,N,.25,.25", "A,X,1,1", "C,Gone,1,1"], towns, {
      "h.csv": "b,t\nX,T\nY,T\nN,\n",
    });

  test("write plain files, and a rolled-up crosswalk serves another job as it is", async () => {
    const { folder, job, out } = prepare(files(["B,8", "A,1"]));
    await harmonize(job, { out });
    const { report } = await rollup(job, { out });
    expect(readFolder(out)).toMatchObject({
      "harmonized_2000.csv": "id,N\nA,1\nB,8\n",
      "crosswalk_2000_town.csv":
        "from,to,not_in_header,weight,area\nA,T,,1,1\nB,,,0.25,0.25\nB,T,,0.75,0.75\nC,,Gone,1,1\n",
    });
    expect(report.warnings).toEqual([expect.stringContaining("the header lacks the target of 1 crosswalk row")]);

    const reuse = simpleJob();
    reuse.releases[0].crosswalk = { file: "out/crosswalk_2000_town.csv" };
    await run(reuse, { out, baseDir: folder });
    expect(dataRows(readFolder(out)["unit.csv"])).toEqual(["T,7.00,1,9"]);
  });

  test("still refuse data that reaches a block that the header lacks", async () => {
    const { job, out } = prepare(files(["C,1"]));
    await harmonize(job, { out });
    await rollup(job, { out });
    expect(await failureOf(interpolate(job, { out }))).toMatchObject({ code: "NOT_IN_HEADER", line: 5 });
  });

  test("say which step is missing", async () => {
    const { job, out } = prepare(files(["A,1"]));
    await harmonize(job, { out });
    expect((await failureOf(interpolate(job, { out }))).message).toMatch(/crosswalk_2000_town.csv: .*blockwalk rollup/);
  });
});

describe("the output folder", () => {
  const twoLevels = { levels: { unit: "target", old: "target" } };

  test("stays as it was when a run fails, even while writing", async () => {
    const { folder, job, out } = prepare(simpleFiles(["A,1"], LINKS));
    await run(job, { out, format: "fixed" });
    const before = readFolder(out);
    for (const row of ["A,x", "A,1e10"]) {
      writeFiles(folder, { "source.csv": `id,n\n${row}\n` });
      await failureOf(run(job, { out, format: "fixed" }));
      expect(readFolder(out)).toEqual(before);
    }
  });

  test("keeps the user's files, and loses only Blockwalk's own leftovers", async () => {
    const levels = { ...twoLevels.levels, edited: "target" };
    const { folder, job, out } = prepare(simpleFiles(["A,1"], LINKS, { levels }, { "out/notes.csv": "mine" }));
    await run(job, { out });
    writeFiles(folder, { ...simpleFiles(["A,2"], LINKS), "out/edited.csv": "mine now" });
    await run(job, { out });
    expect(readFolder(out)).toEqual({
      "notes.csv": "mine",
      "edited.csv": "mine now",
      "unit.csv": expect.stringContaining("X,2.00"),
      "report.json": expect.any(String),
      "codebook.txt": expect.any(String),
    });
  });

  test.each(["unit.csv", "report.json"])("never replaces a %s that Blockwalk did not write", async (name) => {
    const { job, out } = prepare(simpleFiles(["A,1"], LINKS, {}, { [`out/${name}`]: "{}" }));
    expect(await failureOf(run(job, { out }))).toMatchObject({ code: "FOREIGN_FILE", file: join(out, name) });
    expect(readFolder(out)).toEqual({ [name]: "{}" });
  });

  test("never replaces the job's own input", async () => {
    const { folder, job, out } = prepare(simpleFiles(["A,1"], LINKS));
    await run(job, { out });
    const again = simpleJob({ crosswalk: null, source: { file: "out/unit.csv" }, variables: { N: ["N_2000"] } });
    expect((await failureOf(run(again, { out, baseDir: folder }))).message).toMatch(/is an input of this job/);
  });

  test("cannot be a file", async () => {
    const { job } = prepare(simpleFiles(["A,1"], LINKS));
    expect((await failureOf(run(job, { out: job }))).message).toMatch(/is a file, not a folder/);
  });

  test("is put right after a process was killed between two renames", async () => {
    const { folder, job, out } = prepare(simpleFiles(["A,1"], LINKS, twoLevels));
    await run(job, { out });
    const expected = readFolder(out);
    const { child, done } = start(process.execPath, ["-e", ""]);
    await done;
    const stage = `out/.blockwalk-${hostname().replace(/[^\w.]/g, "_")}-${child.pid}-`;
    writeFiles(folder, {
      [`${stage}abcdef/report.json.ready`]: readFileSync(join(out, "report.json")),
      [`${stage}ghijkl/unit.csv`]: "half",
    });
    rmSync(join(out, "report.json"));
    renameSync(join(out, "old.csv"), join(folder, `${stage}abcdef/old.csv`));

    writeFiles(folder, { "source.csv": "id,n\nA,bad\n" });
    await failureOf(run(job, { out }));
    expect(readdirSync(out).sort()).toEqual(Object.keys(expected));
    expect(readFolder(out)).toEqual(expected);
  });
});
