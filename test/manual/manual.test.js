/** The manual's examples print what it shows, and its links lead somewhere. */
import { chmodSync, existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { freePort } from "../support/broker.js";
import { CLI, ROOT, start, workspace } from "../support/workspace.js";

const PAGES = ["README.md", ...readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith(".md"),
);
/** Other tests follow these pages, or their examples need a broker, Python, R or a nation's files. */
const RUN_ELSEWHERE =
  /^(README|docs\/(tutorial|kafka|managed-kafka|figures|monitoring|python|r|performance|architecture|glossary))\.md$/;
const FENCED = /^```(\w*)\n(.*?)^```$/gms;

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const proseOf = (page) => read(page).replace(FENCED, "");

/** An example is a block of commands whose next block is the text that they print. */
function examplesOf(page) {
  const blocks = [...read(page).matchAll(FENCED)];
  return blocks.flatMap(({ 1: kind, 2: commands, index }, at) =>
    kind === "sh" && blocks[at + 1]?.[1] === "text" ? [{ commands, shown: blocks[at + 1][2], index }] : [],
  );
}

/** Runs commands as in a clone with the command installed. What they leave in the background ends with the test. */
async function shell(commands, cwd) {
  const script = `exec >printed.txt 2>&1\n${commands.replaceAll("8080", await freePort())}`;
  const env = { ...process.env, PATH: [join(cwd, "bin"), process.env.PATH].join(delimiter), XDG_CACHE_HOME: cwd };
  const { child, done } = start("bash", ["-ec", script], { cwd, env, detached: true });
  onTestFinished(() => {
    try {
      process.kill(-child.pid);
    } catch (error) {
      if (error.code !== "ESRCH") throw error;
    }
  });
  const { status } = await done;
  return { status, printed: readFileSync(join(cwd, "printed.txt"), "utf8") };
}

test.each(PAGES.filter((page) => !RUN_ELSEWHERE.test(page)))(
  "%s opens with an example, and its examples print what it shows",
  async (page) => {
    const clone = workspace({ "bin/blockwalk": `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n` });
    chmodSync(join(clone, "bin/blockwalk"), 0o755);
    symlinkSync(join(ROOT, "examples"), join(clone, "examples"));

    const examples = examplesOf(page);
    expect(examples[0]?.index).toBeLessThan(`${read(page)}\n## `.indexOf("\n## "));
    for (const { commands, shown } of examples) {
      const { status, printed } = await shell(commands, clone);
      expect(printed).toContain(shown);
      expect(status, printed).toBe(shown.startsWith("error:") ? 1 : 0);
    }
  },
);

test("a file that the manual prints is as it is in examples", () => {
  const quoted = PAGES.flatMap((page) => [...read(page).matchAll(/`(examples\/\S+)`:\n\n```(\w+)\n(.*?)^```$/gms)]);
  expect(quoted.length).toBeGreaterThan(3);
  for (const [, path, kind, text] of quoted) {
    const parse = kind === "json" ? JSON.parse : String;
    expect(parse(text), path).toEqual(parse(read(path)));
  }
});

test("every link leads to a file and a heading", () => {
  const anchorsOf = (page) =>
    [...proseOf(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w\- ]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = PAGES.flatMap((page) =>
    [...proseOf(page).matchAll(/\]\(([\w./-]*)(?:#([^)]*))?\)/g)]
      .filter(([, path, anchor]) => {
        const target = path ? join(page, "..", path) : page;
        return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test("the README lists every page", () => {
  expect(PAGES.slice(1).filter((page) => !read("README.md").includes(`](${page})`))).toEqual([]);
});
