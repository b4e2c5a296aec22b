/** Runs the bundled command once, and keeps all that V8 compiled for it. Usage: code-cache.mjs BUNDLE ARGUMENT... */
import { renameSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";

/** @type {typeof import("../src/cli/launcher.js")} */
const { codeCacheOf, launch } = await import(new URL("../dist/cli/launcher.js", import.meta.url).href);
const bundle = pathToFileURL(process.argv.splice(2, 1)[0]);
const script = launch(bundle);
process.on("exit", (status) => {
  if (status !== 0) return;
  const cache = codeCacheOf(bundle);
  writeFileSync(`${cache}.part`, script.createCachedData());
  renameSync(`${cache}.part`, cache);
});
