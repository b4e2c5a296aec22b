/** An input of a plan, opened: its files found, and the table in each. */

import { BlockwalkError } from "../errors.js";
import type { Input } from "../job/plan.js";
import { Checksums } from "../readers/checksums.js";
import { type DiskFile, findFiles, stampOf } from "../readers/files.js";
import { openTable, type Table } from "./table.js";

export interface OpenInput {
  input: Input;
  /** For messages about the input as a whole. */
  name: string;
  tables: Table[];
  files: (DiskFile & { stamp: string })[];
  /** Bytes on disk, which is what progress is measured against. */
  size: number;
  checksums: Checksums;
}

/** By the job's field. */
export type OpenInputs = Map<string, OpenInput>;

/** Reads only the start of each file, so that a wrong name or column fails before any long work. */
export async function openInputs(inputs: Input[]): Promise<OpenInputs> {
  const opened: OpenInputs = new Map();
  for (const input of inputs) opened.set(input.field, await openInput(input));
  return opened;
}

export async function openInput(input: Input): Promise<OpenInput> {
  const tables: Table[] = [];
  const files: OpenInput["files"] = [];
  for (const found of await findFiles(input)) {
    for (const { file, path } of [found, ...found.companions]) files.push({ file, path, stamp: await stampOf(path) });
    tables.push(await openTable(input, found));
  }
  const name = tables.length === 1 ? tables[0].file : input.files.join(", ");
  const odd = tables.find(({ binding }) => !binding.columns?.area !== !tables[0].binding.columns?.area);
  if (odd) {
    const reason = `only one of this file and ${tables[0].file} has area shares, so the bounds would be wrong`;
    throw new BlockwalkError("UNKNOWN_COLUMN", reason, { file: odd.file });
  }
  const size = tables.reduce((sum, { member }) => sum + member.size, 0);
  return { input, name, tables, files, size, checksums: new Checksums(files) };
}

export function pathsOf(inputs: OpenInputs): string[] {
  return [...inputs.values()].flatMap(({ files }) => files.map(({ path }) => path));
}

export async function requireUnchanged({ files }: OpenInput): Promise<void> {
  for (const { file, path, stamp } of files) {
    if ((await stampOf(path)) !== stamp)
      throw new BlockwalkError("UNREADABLE_FILE", "the file changed while it was being read", { file });
  }
}
