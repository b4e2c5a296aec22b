/** Installs the dependencies if they are missing or out of date, then compiles the source unless dist/ is up to date. */
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const KERNEL = "dist/engine/kernel/kernel.wasm";
const ASSEMBLY = "src/engine/kernel/assembly";
const INPUTS = ["src", "web", "scripts", "package.json", "package-lock.json", "tsconfig.json"];
/** It goes when the dependencies are installed anew, and is never packed. */
const STAMP = "node_modules/.blockwalk-build";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

/** @param {string} path @returns {number} */
function modified(path) {
  return statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

/** Changes when any of these files, or any file in these folders, does. @param {string[]} paths @returns {string} */
function fingerprint(paths) {
  const hash = createHash("sha1");
  for (const path of paths.filter(existsSync)) {
    const names = statSync(path).isDirectory() ? readdirSync(path, { recursive: true, encoding: "utf8" }) : [""];
    for (const file of names.sort().map((name) => join(path, name)))
      if (statSync(file, { throwIfNoEntry: false })?.isFile()) hash.update(`\0${file}\0`).update(readFileSync(file));
  }
  return hash.digest("hex");
}

/** Output goes to standard error, which keeps `npm pack --json` readable. @param {string} command @returns {void} */
function run(command) {
  const { status } = spawnSync(command, { shell: true, stdio: ["ignore", process.stderr, process.stderr] });
  if (status !== 0) process.exit(status ?? 1);
}

/** What an earlier bundle or a deleted source left in dist/ would be packed with the rest. @returns {void} */
function removeOrphans() {
  for (const name of readdirSync("dist", { recursive: true, encoding: "utf8" })) {
    const source = name.replace(/\.(js|d\.ts)$/, ".ts");
    if (source !== name && !existsSync(join("src", source)) && !existsSync(source)) rmSync(join("dist", name));
  }
}

// npm builds a git URL by installing it once more, and under --global the two installs overwrite each other.
if (process.env._PACOTE_NO_PREPARE_ && process.env.npm_config_global === "true") {
  console.error(
    'npm cannot install this globally from a git URL. Use: npm install --global "./$(npm pack --silent URL)"',
  );
  process.exit(1);
}

const compilers = ["typescript", "assemblyscript", "esbuild"].map((name) => `node_modules/${name}/package.json`);
const isBeingInstalled = ["ci", "install"].includes(process.env.npm_command ?? "");
const isStale = !isBeingInstalled && modified("package-lock.json") > modified("node_modules/.package-lock.json") + 1000;
if (!compilers.every(existsSync) || isStale) run("npm ci --include=dev --ignore-scripts --global=false");

const inputs = fingerprint([...INPUTS, ...compilers]);
// The command's code cache is for one version of Node.
const stamp = () => `${process.version} ${inputs} ${fingerprint(["dist"])}`;
if (existsSync(STAMP) && readFileSync(STAMP, "utf8") === stamp()) process.exit(0);

const kernelSources = readdirSync(dirname(ASSEMBLY), { recursive: true, encoding: "utf8" }).map((name) =>
  join(dirname(ASSEMBLY), name),
);
if ([...kernelSources, "package-lock.json"].some((path) => modified(path) >= modified(KERNEL)))
  run(
    `node node_modules/assemblyscript/bin/asc.js --config ${ASSEMBLY}/asconfig.json --transform ./${ASSEMBLY}/inline.mjs`,
  );
run("npm exec --no --global=false -- tsc -p .");
run("node scripts/bundle-pages.mjs");
removeOrphans();
run("node scripts/bundle.mjs");
chmodSync("dist/cli/main.js", 0o755);
writeFileSync(STAMP, stamp());
