/** Makes the command one plain script, since V8 can keep the compiled code of a script and Node 20 not that of a module. */
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { build } from "esbuild";

const FOLDER = "dist/cli";
const PREFIX = "bundled-command-";
/** What this compiles goes in the cache. */
const SAMPLE_JOB = "examples/annexation/job.json";

/** @param {string} path @returns {string} */
const libraryOf = (path) => path.split("/", path.startsWith("@") ? 2 : 1).join("/");

/** @param {string} library @returns {boolean} */
function isOnlyModule(library) {
  const { type, exports } = JSON.parse(readFileSync(`node_modules/${library}/package.json`, "utf8"));
  return type === "module" && !JSON.stringify(exports ?? "").includes('"require"');
}

/** @param {string[]} libraries @returns {import("esbuild").Plugin} */
function asScript(libraries) {
  /** @param {string} path @returns {boolean} */
  const isBundled = (path) => libraries.includes(libraryOf(path));
  return {
    name: "as-script",
    setup(bundler) {
      bundler.onResolve({ filter: /^[^./]/ }, ({ path }) => {
        if (isBundled(path)) return undefined;
        if (isBuiltin(path) || !isOnlyModule(libraryOf(path))) return { external: true };
        return { errors: [{ text: `${path} cannot be required. Load it with import(), or list it in bundle.mjs.` }] };
      });
      bundler.onLoad({ filter: /\.js$/ }, ({ path }) => {
        // A module finds the kernel, scripts and pages from where it lies in dist/.
        const place = JSON.stringify(`./${relative(FOLDER, path).replaceAll("\\", "/")}`);
        const contents = readFileSync(path, "utf8")
          .replaceAll("import.meta.url", `new URL(${place}, bundleUrl).href`)
          .replace(/\bimport\("([^."][^"]*)"\)/g, (call, name) =>
            isBundled(name) ? call : `importLibrary("${name}")`,
          );
        return { contents };
      });
    },
  };
}

/** Replaces dist/cli/main.js with what launches the bundle. @param {string[]} libraries @returns {Promise<void>} */
export async function bundleCommand(libraries) {
  const { outputFiles } = await build({
    entryPoints: [`./${FOLDER}/main.js`],
    write: false,
    bundle: true,
    // Puts constants in place, which V8 does not do across modules.
    minifySyntax: true,
    format: "cjs",
    platform: "node",
    mainFields: ["module", "main"],
    // Any import() that is left would fail in a script from the cache.
    supported: { "dynamic-import": false },
    plugins: [asScript(libraries)],
    logLevel: "warning",
  });
  // The launcher reads it as ASCII. esbuild has escaped all other characters but those in patterns and comments.
  const code = outputFiles[0].text
    .replace(/^#!.*/, "")
    .replace(/[^\0-~]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
  const script = `(function (require, importLibrary, bundleUrl) {"use strict";${code}})\n`;
  // V8 tells a script by its length alone, so the cache's name must say which it is of.
  const name = `${PREFIX}${createHash("sha256").update(script).digest("hex").slice(0, 12)}.js`;
  for (const old of readdirSync(FOLDER).filter((file) => file.startsWith(PREFIX))) rmSync(join(FOLDER, old));
  writeFileSync(join(FOLDER, name), script);
  const launcher = readFileSync(`${FOLDER}/launcher.js`, "utf8");
  writeFileSync(
    `${FOLDER}/main.js`,
    `#!/usr/bin/env node\n${launcher}launch(new URL("./${name}", import.meta.url));\n`,
  );
  writeCodeCache(join(FOLDER, name));
}

/** The command works without it, so a failure here fails no build. @param {string} bundle @returns {void} */
function writeCodeCache(bundle) {
  const out = mkdtempSync(join(tmpdir(), "blockwalk-build-"));
  const args = ["scripts/code-cache.mjs", bundle, "run", SAMPLE_JOB, "--out", out, "--quiet"];
  // V8 refuses a cache that was made under other flags than the usual.
  const { status, stderr } = spawnSync(process.execPath, args, { env: { ...process.env, NODE_OPTIONS: "" } });
  if (status !== 0) console.error(`The command has no code cache, and will start more slowly.\n${stderr}`);
  rmSync(out, { recursive: true, force: true });
}
