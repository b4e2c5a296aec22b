/** Installs the dependencies if they are missing or out of date, then compiles the source to dist/. */
import { spawnSync } from "node:child_process";
import { chmodSync, readdirSync, statSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

/** @param {string} path @returns {number} */
function modified(path) {
  return statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

/** Output goes to standard error, which keeps `npm pack --json` readable. @param {string} command @returns {void} */
function run(command) {
  const { status } = spawnSync(command, { shell: true, stdio: ["ignore", process.stderr, process.stderr] });
  if (status !== 0) process.exit(status ?? 1);
}

const compiler = "node_modules/typescript/package.json";
const isBeingInstalled = ["ci", "install"].includes(process.env.npm_command ?? "");
const isStale = !isBeingInstalled && modified("package-lock.json") > modified("node_modules/.package-lock.json") + 1000;
if (modified(compiler) === 0 || isStale) run("npm ci --include=dev --ignore-scripts --global=false");
const kernelSources = ["kernel", "src/kernel"].flatMap((folder) =>
  readdirSync(folder).map((name) => `${folder}/${name}`),
);
if ([...kernelSources, "package-lock.json"].some((path) => modified(path) >= modified("dist/kernel/kernel.wasm")))
  run("npm exec --no --global=false -- asc --config kernel/asconfig.json --transform ./kernel/inline.mjs");
for (const project of [".", "web"]) run(`npm exec --no --global=false -- tsc -p ${project}`);
chmodSync("dist/cli/main.js", 0o755);
