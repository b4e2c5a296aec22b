import { spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { abandonedScratch, makeScratch, removeScratch } from "../dist/engine/state/scratch.js";
import { workspace } from "./support/workspace.js";

test("a scratch folder is abandoned only if its owner is known to have ended", () => {
  const parent = workspace();
  const own = makeScratch(parent, "work");
  onTestFinished(() => removeScratch(own));
  const owners = [spawnSync(process.execPath, ["--version"]).pid, process.ppid, 2 ** 40];
  const folders = owners.map((owner) => join(parent, basename(own).replace(`-${process.pid}-`, `-${owner}-`)));
  for (const folder of folders) mkdirSync(folder);
  expect(abandonedScratch(parent, "work")).toEqual([folders[0]]);
});
