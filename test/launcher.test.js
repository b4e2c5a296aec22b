/** The command starts from V8's cache of its code where that fits, and works the same without it. */
import { cpSync, readdirSync, readFileSync, rmSync, symlinkSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { codeCacheOf } from "../dist/cli/launcher.js";
import { CLI, ROOT, readFolder, start, workspace } from "./support/workspace.js";

const JOB = join(ROOT, "examples/annexation/job.json");
const BUNDLE = `dist/cli/${/bundled-command-\w+\.js/.exec(readFileSync(CLI, "utf8"))[0]}`;

async function outputOf(root, flags = []) {
  const out = workspace();
  const args = [...flags, join(root, "dist/cli/main.js"), "run", JOB, "--out", out, "--quiet"];
  expect(await start(process.execPath, args).done).toMatchObject({ status: 0, stderr: "" });
  return readFolder(out)["place.csv"];
}

test("this Node takes the cache that the build made", async () => {
  const script = `
    const { launch } = await import(${JSON.stringify(pathToFileURL(join(ROOT, "dist/cli/launcher.js")))});
    process.argv.splice(1, 2, "blockwalk", "--version");
    console.error(launch(new URL(${JSON.stringify(pathToFileURL(join(ROOT, BUNDLE)))})).cachedDataRejected);`;
  const path = join(workspace({ "launch.mjs": script }), "launch.mjs");
  const { stderr } = await start(process.execPath, [path], { env: { ...process.env, NODE_OPTIONS: "" } }).done;
  expect(stderr).toBe("false\n");
});

test("a cache that is for other flags, cut short, foreign or missing changes nothing, and none is written", async () => {
  const root = workspace();
  for (const path of ["package.json", "dist/cli/main.js", "dist/engine/kernel/kernel.wasm", BUNDLE])
    cpSync(join(ROOT, path), join(root, path));
  symlinkSync(join(ROOT, "node_modules"), join(root, "node_modules"), "junction");
  const [built, cache] = [ROOT, root].map((folder) => codeCacheOf(pathToFileURL(join(folder, BUNDLE))));
  const expected = await outputOf(ROOT);
  cpSync(built, cache);
  expect(await outputOf(root, ["--no-lazy-feedback-allocation"])).toBe(expected);
  for (const spoil of [() => truncateSync(cache, 5000), () => writeFileSync(cache, "no cache"), () => rmSync(cache)]) {
    spoil();
    expect(await outputOf(root)).toBe(expected);
  }
  expect(readdirSync(join(root, "dist/cli"))).toHaveLength(2);
});
