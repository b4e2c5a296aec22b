/** Blockwalk as a new user gets it: from a clone, a packed file or a git URL. These tests need the npm registry. */
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { useBroker } from "../support/broker.js";
import { censusServers } from "../support/census-server.js";
import { embeddedBytes } from "../support/cluster.js";
import { smallNation } from "../support/nation.js";
import { ROOT, readFolder, start, workspace, writeFiles } from "../support/workspace.js";

const INSTALL_MILLISECONDS = 600_000;
const UNVERSIONED = /^(\.git|\.cache|node_modules|dist|build|out|.*\.tgz)$/;

const home = mkdtempSync(join(tmpdir(), "blockwalk-test-"));
const [clone, prefix, project] = ["clone", "prefix", "project"].map((name) => join(home, name));
// Without what `npm run` adds, which would lead back to this checkout.
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(?!config_)|^NODE_(ENV|PATH)$/.test(name)),
  ),
  PATH: [
    join(prefix, "bin"),
    ...process.env.PATH.split(delimiter).filter((path) => !path.includes("node_modules")),
  ].join(delimiter),
  npm_config_prefix: prefix,
  npm_config_local_prefix: undefined,
  npm_config_prefer_offline: "true",
  npm_config_audit: "false",
  XDG_CACHE_HOME: join(home, "cache"),
  no_proxy: ["127.0.0.1", process.env.no_proxy ?? process.env.NO_PROXY ?? []].flat().join(),
};
let installFromGit;
afterAll(async () => {
  await installFromGit?.catch(() => {});
  rmSync(home, { recursive: true, force: true });
});

/** Gives all that it printed. */
async function shell(script, cwd) {
  const { status, stdout, stderr } = await start("bash", ["-euc", script], { cwd, env }).done;
  expect(status, `${script}\n${stdout}${stderr}`).toBe(0);
  return stdout + stderr;
}

/** Runs a page's commands, saves the files that it says to save, and looks for the output that it shows. */
async function follow(page, cwd) {
  const { urls } = await censusServers();
  for (const [name, url] of Object.entries(urls)) env[`BLOCKWALK_${name}_URL`] = url;
  const blocks = [...readFileSync(join(ROOT, page), "utf8").matchAll(/(?:`(\S+)`:\n\n)?^```(\w*)\n(.*?)^```$/gms)];
  let printed = "";
  for (const [, name, kind, text] of blocks) {
    // CI runs the tests themselves before these.
    if (kind === "sh") printed += await shell(text.replace(/^npm test$/m, ""), cwd);
    else if (kind === "json") writeFiles(cwd, { [name]: text });
    else expect(printed).toContain(text);
  }
  return blocks.length;
}

beforeAll(() => {
  cpSync(ROOT, clone, { recursive: true, filter: (path) => !UNVERSIONED.test(relative(ROOT, path)) });
  for (const step of ["init -q", "add .", "-c user.name=test -c user.email=test@localhost commit -qm all"])
    execFileSync("git", step.split(" "), { cwd: clone });
  // It takes only what is committed, so it can run beside the README's commands.
  writeFiles(project, { "package.json": { private: true } });
  installFromGit = shell(`npm install git+${pathToFileURL(clone)}`, project);
  installFromGit.catch(() => {});
});

// The later tests use what the README installs.
test(
  "the README's commands work in a fresh clone",
  async () => {
    expect(await follow("README.md", clone)).toBeGreaterThan(3);
    for (const folder of ["out/ri", "out/results"]) expect(readdirSync(join(clone, folder))).toContain("place.csv");
  },
  INSTALL_MILLISECONDS,
);

test("the tutorial works in an empty folder", async () => {
  expect(await follow("docs/tutorial.md", workspace())).toBeGreaterThan(6);
});

describe("installed", () => {
  const suite = useBroker();
  beforeAll(async () => {
    await installFromGit;
    rmSync(clone, { recursive: true });
  }, INSTALL_MILLISECONDS);

  describe.each([
    ["a packed file", join(prefix, "lib/node_modules/blockwalk"), join(prefix, "bin/blockwalk"), "packed"],
    ["a git URL", join(project, "node_modules/blockwalk"), join(project, "node_modules/.bin/blockwalk"), "git"],
  ])("from %s", (_, folder, command, topics) => {
    test("it has no tests, benchmark or source, and its docs' links hold", () => {
      const names = readdirSync(folder).filter((name) => name !== "node_modules");
      expect(names.sort()).toEqual(["README.md", "deploy", "dist", "docs", "examples", "package.json", "web"]);
      const pages = ["README.md", ...readdirSync(join(folder, "docs")).map((name) => `docs/${name}`)];
      const linked = pages.flatMap((page) =>
        [...readFileSync(join(folder, page), "utf8").matchAll(/\]\(([\w./-]+)[#)]/g)].map(([, path]) =>
          join(folder, page, "..", path),
        ),
      );
      expect(linked.length).toBeGreaterThan(30);
      expect(linked.filter((path) => !existsSync(path))).toEqual([]);
    });

    test("it runs the main job on threads and through Kafka", async () => {
      const [job] = smallNation(0.002);
      const [out, expected] = [workspace(), await embeddedBytes(job)];
      await shell(`${command} run ${job} --out threads --threads 2 --memory 0`, out);
      await shell(
        `${command} run ${job} --out kafka --brokers ${suite.broker.address} --prefix ${topics} --workers 2`,
        out,
      );
      expect(readFolder(join(out, "threads"))).toEqual(expected);
      expect(readFolder(join(out, "kafka"))).toEqual(expected);
    });

    test("a strict TypeScript program can use it, and the parts that are loaded late are there", async () => {
      const user = workspace({
        "main.mts": `
          import { importMicrodata, type Job, overlay, run, serve } from "blockwalk";
          import schema from "blockwalk/job.schema.json" with { type: "json" };
          const source = { file: "blocks2010.csv", id: "GEOID" };
          const job: Job = {
            target: { year: 2010, levels: { county: "county" } },
            releases: [{ year: 2010, source, variables: { POP: ["TOTAL"] } }],
          };
          const { report } = await run(job, { baseDir: "examples/annexation", out: "out", format: "parquet" });
          const zones = "examples/trips/zones.geojson";
          const { rows } = await overlay(zones, zones, { from: "ZONE", to: "ZONE", out: "crosswalk.csv" });
          await importMicrodata("examples/flights/flights.csv", { out: "data/flights.parquet" });
          const server = await serve({ data: "data", port: 0, logLevel: "silent" });
          const pages = await Promise.all(["/", "/main.js", "/api/datasets/flights"].map((path) => fetch(server.url + path)));
          await server.close();
          console.log(schema.title, report.releases[0].levels.county.variables.POP.allocated, rows, ...pages.map(({ status }) => status));`,
      });
      mkdirSync(join(user, "node_modules"));
      symlinkSync(folder, join(user, "node_modules/blockwalk"));
      symlinkSync(join(folder, "examples"), join(user, "examples"));
      const types = `--typeRoots ${ROOT}node_modules/@types --types node`;
      await shell(`${ROOT}node_modules/.bin/tsc --strict --module nodenext --skipLibCheck ${types} main.mts`, user);
      expect(await shell("node --no-warnings main.mjs", user)).toBe("Blockwalk job 2020 2 200 200 200\n");
    });
  });
});
