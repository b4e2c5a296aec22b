/** Starts the command from its bundle. The build makes this dist/cli/main.js. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { Script } from "node:vm";

/** A script that V8 has taken from its cache cannot import, so it is handed the means. */
type BundledCommand = (require: NodeJS.Require, importLibrary: (name: string) => Promise<unknown>, url: string) => void;

/** What V8 compiled of a bundle serves only the Node that made it. Under any other there is no such file. */
export function codeCacheOf(bundle: URL): string {
  return `${fileURLToPath(bundle)}.${process.version}-${process.platform}-${process.arch}.cache`;
}

/** The cache is only ever read. Without it, or if V8 refuses it for its flags, the bundle is compiled as usual. */
export function launch(bundle: URL): Script {
  const script = new Script(readFileSync(bundle, "latin1"), {
    filename: fileURLToPath(bundle),
    cachedData: readIfThere(codeCacheOf(bundle)),
  });
  (script.runInThisContext() as BundledCommand)(createRequire(bundle), (name) => import(name), bundle.href);
  return script;
}

function readIfThere(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch {
    return undefined;
  }
}
