import { createHash } from "node:crypto";
import {
  accessSync,
  constants,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
} from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { BlockwalkError, explain, explainWrite } from "../common/errors.js";
import { abandonedScratch, leaveScratch, makeScratch, removeScratch } from "../engine/state/scratch.js";
import { hashFile } from "../readers/bytes/hash-file.js";
import { FileWriter } from "./file-writer.js";
import { GENERATOR, type OutputFile, type Report } from "./report.js";

const STAGE_PREFIX = ".blockwalk";
/** A stage that holds a report under this suffix is complete, and may be partly moved into place already. */
const READY = ".ready";
const CANNOT_WRITE = "cannot write the results";

/**
 * A folder that gets a run's files all together or not at all. Its report lists the files that Blockwalk wrote, and
 * no other file is ever replaced or removed.
 */
export class OutputFolder {
  private readonly path: string;
  private stage?: string;
  private firstCreated?: string;
  private readonly writers: FileWriter[] = [];
  private readonly drafts: string[] = [];

  /** Fails at once if one of `names` could not be written at the end. */
  constructor(
    private readonly shownPath: string,
    private readonly reportName: string,
    private readonly names: string[],
    private readonly inputPaths: string[] = [],
  ) {
    this.path = resolve(shownPath);
    try {
      let nearest = this.path;
      while (!existsSync(nearest)) nearest = dirname(nearest);
      if (!statSync(nearest).isDirectory()) throw new Error(`${nearest} is a file, not a folder`);
      accessSync(nearest, constants.W_OK);
      if (nearest === this.path) for (const stage of abandonedScratch(this.path, STAGE_PREFIX)) moveIntoPlace(stage);
      this.refuseForeignFiles();
      const input = names.find((name) => inputPaths.includes(join(this.path, name)));
      if (input) this.refuse(input, "is an input of this job");
    } catch (error) {
      throw explain(error, "WRITE_FAILED", CANNOT_WRITE, shownPath);
    }
  }

  create(name: string): FileWriter {
    if (!this.stage) {
      this.firstCreated = mkdirSync(this.path, { recursive: true });
      this.stage = makeScratch(this.path, STAGE_PREFIX);
    }
    const writer = new FileWriter(name, join(this.stage, name));
    this.writers.push(writer);
    return writer;
  }

  createDraft(name: string): FileWriter {
    const draft = this.create(name);
    this.drafts.push(draft.path);
    return draft;
  }

  /** The renames run without a pause, so no signal handler can come between them. */
  commit(report: Report): void {
    const writer = this.create(this.reportName);
    writer.write(`${JSON.stringify(report, undefined, 2)}\n`);
    writer.finish();
    for (const path of this.drafts) rmSync(path);
    this.refuseForeignFiles();
    const stage = this.stage as string;
    renameSync(join(stage, this.reportName), join(stage, this.reportName + READY));
    this.stage = undefined;
    leaveScratch(stage);
    moveIntoPlace(stage, this.inputPaths);
  }

  /** Removes all traces of a run that was not committed. */
  discard(): void {
    for (const writer of this.writers) writer.close();
    if (!this.stage) return;
    removeScratch(this.stage);
    for (let folder = this.path; this.firstCreated && readdirSync(folder).length === 0; folder = dirname(folder)) {
      rmdirSync(folder);
      if (folder === this.firstCreated) break;
    }
  }

  /** Gives an error from the system the folder's name. */
  explain(error: unknown): unknown {
    return explainWrite(error, CANNOT_WRITE, this.shownPath);
  }

  private refuseForeignFiles(): void {
    const listed = listedFiles(join(this.path, this.reportName));
    const own = new Set(listed && [this.reportName, ...listed.map(({ name }) => name)]);
    for (const name of [...this.names, this.reportName]) {
      const status = lstatSync(join(this.path, name), { throwIfNoEntry: false });
      if (status?.isDirectory()) this.refuse(name, "is a folder");
      if (status && !own.has(name))
        this.refuse(name, `is not one that Blockwalk's ${this.reportName} lists as its own`);
    }
  }

  private refuse(name: string, cause: string): never {
    const reason = `the results would replace this file, but it ${cause}. Move it, or choose another output folder.`;
    throw new BlockwalkError("FOREIGN_FILE", reason, { file: join(this.shownPath, name) });
  }
}

/** Can be run again after a crash at any point: the old report stays until all else is done. */
function moveIntoPlace(stage: string, inputPaths: string[] = []): void {
  const folder = dirname(stage);
  const names = readdirSync(stage);
  const ready = names.find((name) => name.endsWith(READY));
  if (ready) {
    const report = join(folder, basename(ready, READY));
    const current = new Set(listedFiles(join(stage, ready))?.map(({ name }) => name));
    for (const name of names) if (name !== ready) renameSync(join(stage, name), join(folder, name));
    // A leftover would pass for part of the new results.
    removeListed(report, (name) => current.has(name) || inputPaths.includes(join(folder, name)));
    renameSync(join(stage, ready), report);
  }
  removeScratch(stage);
}

/** Removes a run's files, and their folder if nothing else is in it. Gives false if there were none. */
export function removeResults(folder: string): boolean {
  const report = join(folder, "report.json");
  try {
    if (existsSync(folder)) for (const stage of abandonedScratch(folder, STAGE_PREFIX)) moveIntoPlace(stage);
    if (!listedFiles(report)) return false;
    removeListed(report, () => false);
    rmSync(report, { force: true });
    if (readdirSync(folder).length === 0) rmdirSync(folder);
    return true;
  } catch (error) {
    // Another reducer with the same folder was quicker.
    if (!existsSync(folder)) return false;
    throw explain(error, "WRITE_FAILED", "cannot remove the results", folder);
  }
}

/** A file that the user has changed is the user's. */
function removeListed(report: string, isKept: (name: string) => boolean): void {
  for (const { name, sha256 } of listedFiles(report) ?? []) {
    const path = join(dirname(report), name);
    if (!isKept(name) && (!sha256 || checksum(path) === sha256)) rmSync(path, { force: true });
  }
}

/** The files that a report lists; undefined if there is none, or if Blockwalk did not write it. */
function listedFiles(reportPath: string): OutputFile[] | undefined {
  try {
    const report = JSON.parse(readFileSync(reportPath, "utf8")) as Report;
    return report.generator === GENERATOR ? report.files.filter(({ name }) => name === basename(name)) : undefined;
  } catch {
    return undefined;
  }
}

function checksum(path: string): string | undefined {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isFile()) return undefined;
  return hashFile(path, createHash("sha256")).digest("hex");
}
