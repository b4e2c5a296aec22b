/** Each folder in test/cases is a test: a job.json with its inputs, and the tables that it must give in expected/. */
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { run } from "../dist/index.js";
import { ROOT, readFolder, workspace } from "./support/workspace.js";

const CASES = join(ROOT, "test/cases");

test.each(readdirSync(CASES))("%s", async (name) => {
  const out = workspace();
  await run(join(CASES, name, "job.json"), { out, codebook: false });
  const { "report.json": _, ...tables } = readFolder(out);
  expect(tables).toEqual(readFolder(join(CASES, name, "expected")));
});
