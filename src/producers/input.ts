/** An input of a plan, opened: its files found, and the table in each. */
import { createHash } from "node:crypto";
import { open } from "node:fs/promises";
import { BlockwalkError, explain } from "../errors.js";
import type { Seal } from "../frames/seal.js";
import type { Input } from "../job/plan.js";
import { type DiskFile, findFiles, stampOf } from "./files.js";
import { openTable, type Table } from "./table.js";

export interface OpenInput {
  input: Input;
  /** For messages about the input as a whole. */
  name: string;
  tables: Table[];
  files: (DiskFile & { stamp: string })[];
  /** Bytes on disk, which is what progress is measured against. */
  size: number;
  checksums?: Seal["checksums"];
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
  return { input, name, tables, files, size: tables.reduce((sum, { member }) => sum + member.size, 0) };
}

export function totalBytes(inputs: OpenInput[]): number {
  return inputs.reduce((sum, { size }) => sum + size, 0);
}

export function pathsOf(inputs: OpenInputs): string[] {
  return [...inputs.values()].flatMap(({ files }) => files.map(({ path }) => path));
}

/** The SHA-256 of each file as it is on disk. It is worked out once. */
export async function checksumsOf(opened: OpenInput, signal?: AbortSignal): Promise<Seal["checksums"]> {
  if (opened.checksums) return opened.checksums;
  const checksums: Seal["checksums"] = [];
  for (const { file, path } of opened.files) {
    const sha256 = await hashFile(path, signal).catch((error: unknown) => {
      signal?.throwIfAborted();
      throw explain(error, "UNREADABLE_FILE", "cannot be read", file);
    });
    checksums.push({ file, sha256 });
  }
  opened.checksums = checksums;
  return checksums;
}

export async function requireUnchanged({ files }: OpenInput): Promise<void> {
  for (const { file, path, stamp } of files) {
    if ((await stampOf(path)) !== stamp)
      throw new BlockwalkError("UNREADABLE_FILE", "the file changed while it was being read", { file });
  }
}

async function hashFile(path: string, signal?: AbortSignal): Promise<string> {
  const hash = createHash("sha256");
  const buffer = Buffer.allocUnsafe(1 << 20);
  const handle = await open(path);
  try {
    for (let read = await handle.read(buffer); read.bytesRead > 0; read = await handle.read(buffer)) {
      signal?.throwIfAborted();
      hash.update(buffer.subarray(0, read.bytesRead));
    }
  } finally {
    await handle.close();
  }
  return hash.digest("hex");
}
