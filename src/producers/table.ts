/** Finds an input's table in its file, and reads it in chunks of whole rows. */
import { BlockwalkError, explain } from "../errors.js";
import type { Input } from "../job/plan.js";
import { MOST_ROW_BYTES } from "../limits.js";
import { quote, quoteList, suggest } from "../words.js";
import { openText } from "./bytes/decode.js";
import { listMembers, type Member } from "./bytes/file.js";
import type { Slots } from "./columns.js";
import { type Format, firstRowFits, type Reading, sniffFormat } from "./format.js";
import { LINE_FEED } from "./text/characters.js";
import { readChunk } from "./text/chunks.js";

const HEAD_BYTES = 1 << 16;
const HEAD_LINES = 8;

/** All that a thread needs in order to turn a chunk into frames. It is plain data. */
export interface Recipe {
  input: Input;
  format: Format;
  slots: Slots;
}

export interface Table extends Reading {
  input: Input;
  member: Member;
  /** The name for messages and the report. */
  file: string;
}

export interface ChunkOptions {
  /** Gives a buffer of CHUNK_BUFFER_BYTES or more. */
  allocate(): Buffer;
  onRead?(bytes: number): void;
}

/** The tables' size on disk, which is what progress is measured against. */
export function totalBytes(tables: Table[]): number {
  return tables.reduce((sum, { member }) => sum + member.size, 0);
}

export function recipeOf({ input, format, binding }: Table): Recipe {
  return { input, format, slots: binding.slots };
}

/** Reads only the start of each file, so that a wrong name or column fails before any long work. */
export async function openTables(inputs: Input[]): Promise<Map<string, Table>> {
  const tables = new Map<string, Table>();
  for (const input of inputs) tables.set(input.field, await openTable(input));
  return tables;
}

async function openTable(input: Input): Promise<Table> {
  const members = await listMembers(input.path).catch((error: unknown) => {
    throw explain(error, "UNREADABLE_FILE", `cannot read ${input.field} (${input.path})`, input.file);
  });
  const candidates = input.member === undefined ? members : pickMembers(input, input.member, members);
  const tables: Table[] = [];
  const failures: unknown[] = [];
  for (const member of candidates) {
    await inspect(input, member, candidates.length > 1).then(
      (table) => tables.push(table),
      (error: unknown) => failures.push(error),
    );
  }

  const fitting = tables.filter((table) => !table.binding.problem);
  if (fitting.length === 1) return fitting[0];
  if (fitting.length > 1) {
    const names = fitting.map((table) => table.member.name ?? "");
    const reason = `several files in the archive fit, so ${input.field}.member must name one: ${names.join(", ")}`;
    throw new BlockwalkError("BAD_JOB", reason, { file: input.file });
  }
  const nearest = tables.sort((left, right) => right.binding.found - left.binding.found).at(0);
  const problem = nearest?.binding.problem;
  if (problem && (nearest.binding.found > 0 || candidates.length === 1)) {
    throw new BlockwalkError(problem.code, problem.reason, { file: nearest.file, line: nearest.headerLine });
  }
  if (candidates.length === 1) throw failures[0];
  const listed = quoteList(members.map((member) => member.name ?? ""));
  const unread = failures.map((failure) => `\n  ${failure instanceof Error ? failure.message : failure}`).slice(0, 3);
  const reason = `no file in the archive has the columns of ${input.field}. It holds ${listed || "nothing"}.`;
  throw new BlockwalkError("UNKNOWN_COLUMN", reason + unread.join(""), { file: input.file });
}

/** Each chunk is the start of a buffer from `allocate`. An error's line counts from the end of the last chunk. */
export async function* readChunks(table: Table, { allocate, onRead }: ChunkOptions): AsyncGenerator<Buffer> {
  const { input, member, format } = table;
  try {
    const { reader } = await openText(member, input.encoding, onRead);
    try {
      await reader.take(table.dataStart);
      for (;;) {
        const buffer = allocate();
        const length = await readChunk(
          reader,
          buffer,
          MOST_ROW_BYTES,
          format.kind === "fixed" ? undefined : format.delimiter,
        );
        yield buffer.subarray(0, length);
        if ((await reader.peek(1)).length === 0) return;
      }
    } finally {
      await reader.close();
    }
  } catch (error) {
    throw explain(error, "UNREADABLE_FILE", "cannot be read", table.file);
  }
}

function pickMembers(input: Input, wanted: string, members: Member[]): Member[] {
  const names = members.flatMap((member) => member.name ?? []);
  const exact = members.filter(({ name }) => name === wanted);
  const picked = exact.length > 0 ? exact : members.filter(({ name }) => name?.endsWith(`/${wanted}`));
  if (picked.length > 0) return picked;
  const help =
    names.length === 0 ? " It is not a zip archive." : suggest(wanted, names) || ` It holds ${quoteList(names)}.`;
  const reason = `${input.field}.member names ${quote(wanted)}, which is not in the file.${help}`;
  throw new BlockwalkError("BAD_JOB", reason, { file: input.file });
}

async function inspect(input: Input, member: Member, hasRivals: boolean): Promise<Table> {
  const file = member.name === undefined ? input.file : `${input.file} (${member.name.split("/").at(-1)})`;
  try {
    const { head, isDecoded } = await readHead(member, input.encoding);
    const reading = sniffFormat(input, head, isDecoded);
    if (hasRivals && input.layout && !reading.binding.problem && !firstRowFits(reading.format, head)) {
      throw new BlockwalkError("MALFORMED_ROW", "the row does not fit the layout", { line: 1 });
    }
    return { ...reading, input, member, file };
  } catch (error) {
    const { code, reason, line, cause } = explain(error, "UNREADABLE_FILE", "cannot be read", file);
    throw new BlockwalkError(code, reason, { file, line, cause });
  }
}

/** The first few whole lines, or the whole text if it is short. */
async function readHead(member: Member, encoding?: string): Promise<{ head: Buffer; isDecoded: boolean }> {
  const { reader, isDecoded } = await openText(member, encoding);
  try {
    for (let size = HEAD_BYTES; ; size *= 4) {
      const head = await reader.peek(size);
      if (head.length < size) return { head, isDecoded };
      const lines = head.subarray(0, head.lastIndexOf(LINE_FEED) + 1);
      const isEnough = size >= MOST_ROW_BYTES || lines.toString("latin1").split("\n", HEAD_LINES).length === HEAD_LINES;
      if (isEnough && lines.length > 0) return { head: lines, isDecoded };
      if (isEnough) throw new BlockwalkError("MALFORMED_ROW", `the row is longer than ${size >> 20} MB`, { line: 1 });
    }
  } finally {
    await reader.close();
  }
}
