/** Which files of the npm package and of its dependencies the wheel needs. Paths start at the project's folder. */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { isForThisPlatform } from "./platform.mjs";

/** What Node can load. Types, maps, sources and manuals are most of a package. */
const LOADABLE = /\.([cm]?js|json|wasm|node|so|dylib|dll)$/;
/** Within any package. */
const UNUSED = /^(tests?|examples?|benchmarks?|docs|coverage|\.[^/]+)\//;
/** Builds for browsers and bundlers, and data that Blockwalk does not read. */
const UNUSED_BUILDS = [
  /\/(@aws-sdk|@aws|@smithy)\/[^/]+\/dist-es\//,
  /\/@opentelemetry\/api\/build\/(esm|esnext)\//,
  /\/clipper2-wasm\/dist\/(es\/|umd\/clipper2z-utils)/,
  /\/proj4\/dist\/proj4\.js$/,
  /\/sql\.js\/dist\/(?!sql-wasm\.(js|wasm)$)/,
  /\/zod\/.*\.cjs$/,
];

/** Sorted, and without the packages installed inside it. @param {string} folder @returns {string[]} */
export function filesIn(folder) {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => name !== "node_modules")
    .flatMap((entry) => (entry.isDirectory() ? filesIn(`${folder}/${entry.name}`) : `${folder}/${entry.name}`))
    .sort();
}

/** The folders of the packages that a user's install would have on this platform. @returns {string[]} */
export function installedDependencies() {
  /** @type {{ packages: Record<string, { dev?: boolean, optional?: boolean }> }} */
  const { packages } = JSON.parse(readFileSync("package-lock.json", "utf8"));
  return Object.entries(packages)
    .filter(([folder, { dev, optional }]) => folder !== "" && !dev && (!optional || existsSync(folder)))
    .map(([folder]) => folder)
    .filter((folder) => isForThisPlatform(`${folder}/`));
}

/** @param {string[]} dependencies @returns {string[]} */
export function engineFiles(dependencies) {
  const own = [
    "package.json",
    // The command's code cache serves only the Node that built it.
    ...filesIn("dist").filter((path) => !/\.(d\.ts|cache)$/.test(path)),
    ...filesIn("web").filter((path) => /^web\/[^/]+\.(html|css)$/.test(path)),
  ];
  const borrowed = dependencies.flatMap((folder) =>
    filesIn(folder).filter((path) => LOADABLE.test(path) && !UNUSED.test(path.slice(folder.length + 1))),
  );
  const isUsed = (/** @type {string} */ path) => !UNUSED_BUILDS.some((pattern) => pattern.test(path));
  return [...own, ...borrowed.filter(isUsed).filter(isForThisPlatform)];
}
