/** DuckDB and LevelDB are native modules, so a wheel serves one platform, and its tag says which. */
import { readFileSync } from "node:fs";

/** The oldest systems are those of Node 24's own wheels. @type {Record<string, string | undefined>} */
const TAGS = {
  "linux-x64": "manylinux_2_28_x86_64",
  "linux-arm64": "manylinux_2_28_aarch64",
  "linux-x64-musl": "musllinux_1_2_x86_64",
  "darwin-x64": "macosx_13_0_x86_64",
  "darwin-arm64": "macosx_13_0_arm64",
  "win32-x64": "win_amd64",
};
const NATIVE = /\.(node|so|dylib|dll)$/;

const { header } = /** @type {{ header: { glibcVersionRuntime?: string } }} */ (process.report.getReport());
const isMusl = process.platform === "linux" && header.glibcVersionRuntime === undefined;
const PLATFORM = `${process.platform}-${process.arch}${isMusl ? "-musl" : ""}`;

/** False for another platform's build of a native module. @param {string} path @returns {boolean} */
export function isForThisPlatform(path) {
  const [, duckdb] = /@duckdb\/node-bindings-([^/]+)\//.exec(path) ?? [];
  if (duckdb) return duckdb === PLATFORM;
  const [, system, processors, name] = /\/prebuilds\/(\w+)-([^/]+)\/(.*)/.exec(path) ?? [];
  if (!system) return true;
  return system === process.platform && processors.split("+").includes(process.arch) && /musl/.test(name) === isMusl;
}

/** Fails if the native modules among the files would make the tag untrue. @param {string[]} files @returns {string} */
export function platformTag(files) {
  const tag = TAGS[PLATFORM];
  if (!tag) throw new Error(`There is no wheel for ${PLATFORM}, only for ${Object.keys(TAGS).join(", ")}.`);
  const natives = files.filter((path) => NATIVE.test(path));
  for (const library of ["@duckdb", "classic-level"])
    if (!natives.some((path) => path.includes(library)))
      throw new Error(`${library} has no native module for ${PLATFORM}. Run npm ci.`);
  const [, promised] = /^manylinux_2_(\d+)/.exec(tag) ?? [];
  for (const path of promised ? natives : [])
    for (const [version, minor] of readFileSync(path, "latin1").matchAll(/\bGLIBC_2\.(\d+)/g))
      if (Number(minor) > Number(promised)) throw new Error(`${path} needs ${version}, which ${tag} does not promise.`);
  return tag;
}
