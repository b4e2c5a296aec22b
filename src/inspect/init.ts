import { readdir, stat } from "node:fs/promises";
import { isAbsolute, join, relative, resolve } from "node:path";
import { explain } from "../errors.js";
import { loadJob } from "../job/load.js";
import { planRun } from "../job/plan.js";
import type { Job } from "../job/schema.js";
import { findFiles } from "../readers/files.js";
import type { MachineSettings } from "../runtime/topology.js";
import { type CheckResult, checkPlan } from "./check.js";
import { classify } from "./classify.js";
import { draftJob } from "./draft.js";
import { previewFile } from "./preview.js";

/** The errors and warnings are those of a check of the job. */
export interface InitResult extends CheckResult {
  job: Job;
  /** What was inferred, and what was left out. */
  notes: string[];
}

/** Looks at files and folders, and drafts a job whose paths are relative to `folder`. */
export async function inferJob(
  paths: string[],
  folder: string,
  year: number | undefined,
  settings: MachineSettings,
): Promise<InitResult> {
  const notes: string[] = [];
  const tables = [];
  const named = (await Promise.all(paths.map(filesAt))).flat();
  const files = named.map((path) => (isAbsolute(path) ? path : relative(folder, resolve(path))));
  for (const found of await findFiles({ files, folder, field: "the files" })) {
    const previews = await previewFile(found).catch((error: unknown) => {
      notes.push(`${explain(error, "UNREADABLE_FILE", "cannot be read", found.file).reason} (${found.file})`);
      return undefined;
    });
    const known = previews?.flatMap((preview) => classify(preview) ?? []) ?? [];
    if (previews && known.length === 0) notes.push(`${found.file}: left out, as it has no table with ids`);
    tables.push(...known);
  }

  // The round trip drops the fields that were left undefined.
  const job = JSON.parse(JSON.stringify(draftJob(tables, year, notes))) as Job;
  const check = async (): Promise<CheckResult> => checkPlan(planRun(await loadJob(job, folder)), settings, false);
  let result = await check();
  if (result.errors.some(({ code }) => code === "NOT_IN_HEADER")) {
    notes.push("places are left out after all, as data reaches blocks that the header lacks");
    delete job.target.header;
    delete job.target.levels.place;
    result = await check();
  }
  return { job, notes, ...result };
}

async function filesAt(path: string): Promise<string[]> {
  const status = await stat(path).catch((error: unknown) => {
    if (!/[*?[{]/.test(path)) throw explain(error, "UNREADABLE_FILE", "cannot be read", path);
  });
  if (!status?.isDirectory()) return [path];
  const names = (await readdir(path)).filter((name) => !name.startsWith(".")).sort();
  return (await Promise.all(names.map((name) => filesAt(join(path, name))))).flat();
}
