import { spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";
import { BlockwalkError, run } from "../../dist/index.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = join(ROOT, "dist/cli/main.js");

/** A folder of the given files that lasts for one test. An object is written as JSON. */
export function workspace(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "blockwalk-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return writeFiles(folder, files);
}

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    const isRaw = typeof content === "string" || content instanceof Uint8Array;
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), isRaw ? content : JSON.stringify(content, undefined, 2));
  }
  return folder;
}

export function readFolder(folder) {
  const names = readdirSync(folder).sort();
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), "utf8")]));
}

/** Rows of a CSV text without quoted fields, as objects. */
export function parseTable(text) {
  const [names, ...rows] = text
    .trimEnd()
    .split("\n")
    .map((line) => line.split(","));
  return rows.map((row) => Object.fromEntries(names.map((name, column) => [name, row[column]])));
}

export function total(rows, column) {
  return rows.reduce((sum, row) => sum + Number(row[column]), 0);
}

/** Runs job.json among the given files, and gives the report and the text of each file written. */
export async function runFiles(files, options = {}) {
  const folder = workspace(files);
  const { report } = await run(join(folder, "job.json"), { out: join(folder, "out"), ...options });
  return { ...readFolder(join(folder, "out")), report };
}

export async function failureOf(promise) {
  const error = await promise.then(
    () => undefined,
    (reason) => reason,
  );
  expect(error).toBeInstanceOf(BlockwalkError);
  return error;
}

/** A job of one release, from source.csv (id, n) over crosswalk.csv (src, dst, w, a). Pass null to drop the crosswalk. */
export function simpleJob({ source, crosswalk, levels, header, year = 2000, target, variables, ...rest } = {}) {
  return {
    ...rest,
    target: { year: 2010, header, levels: levels ?? { unit: "target" }, ...target },
    releases: [
      {
        year,
        source: { file: "source.csv", id: "id", ...source },
        crosswalk:
          crosswalk === null
            ? undefined
            : { file: "crosswalk.csv", from: "src", to: "dst", weight: "w", area: "a", ...crosswalk },
        variables: variables ?? { N: ["n"] },
      },
    ],
  };
}

/** The files of `simpleJob`, from rows without their header lines. */
export function simpleFiles(sourceRows, crosswalkRows, settings = {}, more = {}) {
  return {
    "job.json": simpleJob(settings),
    "source.csv": ["id,n", ...sourceRows, ""].join("\n"),
    "crosswalk.csv": ["src,dst,w,a", ...crosswalkRows, ""].join("\n"),
    ...more,
  };
}

export function dataRows(text) {
  return text.trimEnd().split("\n").slice(1);
}

/** Starts a command. `done` gives its status and output. */
export function start(command, args, options = {}) {
  const child = spawn(command, args, { stdio: ["ignore", "pipe", "pipe"], ...options });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"]) {
    child[stream].setEncoding("utf8").on("data", (text) => {
      output[stream] += text;
    });
  }
  const done = new Promise((resolve, reject) => {
    child.on("error", reject).on("close", (status, signal) => resolve({ status, signal, ...output }));
  });
  return { child, output, done };
}

export function blockwalk(args, cwd, env) {
  return start(process.execPath, [CLI, ...args], { cwd, env: { ...process.env, ...env } }).done;
}
