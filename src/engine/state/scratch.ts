/** Temporary folders that carry their owner's process id, so that a later run can clear up after a killed one. */
import { lstatSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { explain } from "../../common/errors.js";
import { isRunning } from "../../common/processes.js";

const held = new Set<string>();

function hostPrefix(prefix: string): string {
  return `${prefix}-${hostname().replace(/[^\w.]/g, "_")}-`;
}

export function makeScratch(parent: string, prefix: string): string {
  const folder = mkdtempSync(join(parent, `${hostPrefix(prefix)}${process.pid}-`));
  if (held.size === 0) process.once("exit", removeHeld);
  held.add(folder);
  return folder;
}

/** The same, after removing the folders that killed runs have left. */
export function makeSweptScratch(parent: string, prefix: string): string {
  try {
    for (const folder of abandonedScratch(parent, prefix)) {
      if (lstatSync(folder, { throwIfNoEntry: false })?.uid === (process.getuid?.() ?? 0)) removeScratch(folder);
    }
    return makeScratch(parent, prefix);
  } catch (error) {
    throw explain(error, "WRITE_FAILED", "cannot make a temporary folder here (see --temp-dir)", parent);
  }
}

export function removeScratch(folder: string): void {
  rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  leaveScratch(folder);
}

/** Stops holding a folder, without removing it. */
export function leaveScratch(folder: string): void {
  held.delete(folder);
  if (held.size === 0) process.off("exit", removeHeld);
}

/** The folders in `parent` whose owner is gone. Those of another machine are never among them. */
export function abandonedScratch(parent: string, prefix: string): string[] {
  const start = hostPrefix(prefix);
  return readdirSync(parent).flatMap((name) => {
    const owner = name.startsWith(start) ? /^(\d+)-\w{6}$/.exec(name.slice(start.length)) : null;
    const folder = join(parent, name);
    return owner && !isInUse(folder, Number(owner[1])) ? [folder] : [];
  });
}

function isInUse(folder: string, owner: number): boolean {
  return owner === process.pid ? held.has(folder) : (isRunning(owner) ?? true);
}

function removeHeld(): void {
  for (const folder of held) removeScratch(folder);
}
