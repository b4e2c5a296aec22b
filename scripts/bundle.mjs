/** Joins the modules of the command, its threads and its workers. Loading hundreds is a fifth of a small job's time. */
import { copyFileSync, readdirSync, readFileSync } from "node:fs";
import { dirname, relative } from "node:path";
import { build } from "esbuild";
import { bundleCommand } from "./bundle-command.mjs";

const ENTRIES = [
  "dist/runtime/threads/thread.js",
  "dist/runtime/threads/converter.js",
  "dist/runtime/kafka/run/local-worker.js",
];
/** These have many modules, most of them unused. Other libraries stay where they are installed. */
const BUNDLED_LIBRARIES = ["zod", "hyparquet"];
/** The command also takes in those that every run loads, and those that a script cannot require. */
const COMMAND_LIBRARIES = [
  ...BUNDLED_LIBRARIES,
  ...["commander", "fastest-levenshtein", "jsonc-parser"],
  ...["flatbush", "flatqueue", "p-limit", "yocto-queue"],
];

/** @param {string} folder @returns {import("esbuild").Plugin} */
function keepPlaces(folder) {
  return {
    name: "keep-places",
    setup(bundler) {
      bundler.onResolve({ filter: /^[^./]/ }, ({ path }) =>
        BUNDLED_LIBRARIES.includes(path.split("/")[0]) ? undefined : { external: true },
      );
      // A module finds the kernel, scripts and pages from where it lies in dist/.
      bundler.onLoad({ filter: /\.js$/ }, ({ path }) => {
        const place = JSON.stringify(`./${relative(folder, path).replaceAll("\\", "/")}`);
        const ownUrl = `new URL(${place}, import.meta.url).href`;
        return { contents: readFileSync(path, "utf8").replaceAll("import.meta.url", ownUrl) };
      });
    },
  };
}

await bundleCommand(COMMAND_LIBRARIES);
for (const entry of ENTRIES) {
  await build({
    entryPoints: [`./${entry}`],
    outdir: dirname(entry),
    chunkNames: "bundled-[name]-[hash]",
    allowOverwrite: true,
    bundle: true,
    splitting: true,
    // Puts constants in place, which V8 does not do across modules.
    minifySyntax: true,
    format: "esm",
    platform: "node",
    plugins: [keepPlaces(dirname(entry))],
    logLevel: "warning",
  });
}
for (const name of COMMAND_LIBRARIES) {
  const licence = readdirSync(`node_modules/${name}`).find((file) => /^licen[cs]e/i.test(file));
  copyFileSync(`node_modules/${name}/${licence}`, `dist/cli/${name}-LICENSE.txt`);
}
