/** What the embedded runtime's threads and memory do besides the tasks. */
import { createHash } from "node:crypto";
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { Pages } from "../dist/engine/state/pages.js";
import { run } from "../dist/index.js";
import { createPool } from "../dist/runtime/threads/pool.js";
import { range } from "./support/random.js";
import { failureOf, runFiles, simpleJob, workspace } from "./support/workspace.js";

const sha256 = (content) => createHash("sha256").update(content).digest("hex");
const linesOf = (head, rowOf) => `${[head, ...range(60_000).map(rowOf)].join("\n")}\n`;
/** Each is several pieces for the hash. */
const FILES = {
  "job.json": simpleJob({ source: { file: ["source.csv", "more.csv"] } }),
  "source.csv": linesOf("id,n", (row) => `s${row},${row % 7}`),
  "more.csv": "id,n\nlast,3\n",
  "crosswalk.csv": `${linesOf("src,dst,w,a", (row) => `s${row},t${row % 5},1,1`)}last,t0,1,1\n`,
};

test("threads give the codebook each file's SHA-256", async () => {
  const written = await runFiles(FILES, { threads: 2 });
  for (const name of ["source.csv", "more.csv", "crosswalk.csv"])
    expect(written["codebook.txt"]).toContain(`SHA-256 ${sha256(FILES[name])}  ${name}`);
  expect(written).toEqual(await runFiles(FILES));
});

test("a file that changes while threads hash it fails the run", async () => {
  const folder = workspace(FILES);
  const onProgress = ({ subject }) => subject === "crosswalk.csv" && appendFileSync(join(folder, subject), "\n");
  const options = { out: join(folder, "out"), threads: 2, onProgress };
  expect(await failureOf(run(join(folder, "job.json"), options))).toMatchObject({
    file: "crosswalk.csv",
    reason: "the file changed while it was being read",
  });
});

test("a thread leaves a file that it cannot read to its caller, and goes on to the next", async () => {
  const [folder, pool] = [workspace({ file: "abc" }), createPool(1)];
  onTestFinished(() => pool.close());
  const hashes = ["absent", "file"].map((name) => pool.hash(join(folder, name)));
  expect(await Promise.all(hashes)).toEqual([undefined, sha256("abc")]);
});

test("waiting for a thread's hash can be stopped", async () => {
  const pool = createPool(1);
  onTestFinished(() => pool.close());
  const hashing = pool.hash(join(workspace({ file: "abc" }), "file"), AbortSignal.abort());
  await expect(hashing).rejects.toMatchObject({ name: "AbortError" });
});

test("pages that are in use keep their bytes when the free ones are given back", () => {
  const pages = new Pages(0);
  const filled = (mark, length) => {
    const group = { pages: [], length: 0, expected: Buffer.alloc(length, `${mark} of many`) };
    pages.append(group, group.expected);
    return group;
  };
  const groups = range(40).map((mark) => filled(mark, 500_001));
  const isKept = (_, mark) => mark % 7 === 0 && mark < 20;
  for (const group of groups.filter((...each) => !isKept(...each))) pages.release(group);
  pages.trim();
  for (const group of [...groups.filter(isKept), filled("later", 20 << 20)]) {
    const bytes = Buffer.alloc(group.length);
    pages.copy(group, bytes, 0);
    expect(bytes).toEqual(group.expected);
  }
});
