/** Finds an input's table in its file, and reads it in chunks of whole rows. */
import { BlockwalkError, explain } from "../errors.js";
import type { Input } from "../job/plan.js";
import { LINE_FEED } from "../kernel/characters.js";
import { MOST_ROW_BYTES } from "../limits.js";
import { quote, quoteList, suggest } from "../words.js";
import { openText } from "./bytes/decode.js";
import type { Member } from "./bytes/file.js";
import { namedColumns, type Slots } from "./columns.js";
import type { FoundFile } from "./files.js";
import { type Format, firstRowFits, type Head, type Reading, sniffFormat } from "./format.js";
import { tablesIn } from "./formats/members.js";
import { type Labels, readCodebook, whyNoCount } from "./labels.js";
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

export function recipeOf({ input, format, binding }: Table): Recipe {
  return { input, format, slots: binding.slots };
}

export async function openTable(input: Input, found: FoundFile): Promise<Table> {
  const wanted = {
    columns: namedColumns(input),
    summaryLevel: input.role === "crosswalk" ? undefined : input.summaryLevel,
    events: input.role === "source" ? { time: input.time } : undefined,
  };
  const members = await tablesIn(found, wanted, input.encoding).catch((error: unknown) => {
    throw explain(error, "UNREADABLE_FILE", `cannot read ${input.field} (${found.path})`, found.file);
  });
  const candidates = input.member === undefined ? members : pickMembers(input, found.file, members);
  const tables: Table[] = [];
  const failures: unknown[] = [];
  for (const member of candidates) {
    await inspect(input, memberTitle(found.file, member), member, candidates.length > 1).then(
      (table) => tables.push(table),
      (error: unknown) => failures.push(error),
    );
  }

  const fitting = tables.filter((table) => !table.binding.problem);
  if (fitting.length === 1) return fitting[0];
  if (fitting.length > 1) {
    const names = fitting.map((table) => table.member.name ?? "");
    const reason = `several files in the archive fit, so ${input.field}.member must name one: ${names.join(", ")}`;
    throw new BlockwalkError("BAD_JOB", reason, { file: found.file });
  }
  const nearest = tables.sort((left, right) => right.binding.found - left.binding.found).at(0);
  const problem = nearest?.binding.problem?.();
  if (nearest && problem && (nearest.binding.found > 0 || candidates.length === 1)) {
    throw new BlockwalkError(problem.code, problem.reason, { file: nearest.file, line: nearest.headerLine });
  }
  if (candidates.length === 1) throw failures[0];
  const listed = quoteList(members.map((member) => member.name ?? ""));
  const unread = failures.map((failure) => `\n  ${failure instanceof Error ? failure.message : failure}`).slice(0, 3);
  const reason = `no file in the archive has the columns of ${input.field}. It holds ${listed || "nothing"}.`;
  throw new BlockwalkError("UNKNOWN_COLUMN", reason + unread.join(""), { file: found.file });
}

/** Each chunk is the start of a buffer from `allocate`. An error's line counts from the end of the last chunk. */
export async function* readChunks(
  table: Pick<Table, "member" | "format" | "dataStart" | "file"> & { input: { encoding?: string } },
  { allocate, onRead }: ChunkOptions,
): AsyncGenerator<Buffer> {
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

function pickMembers(input: Input, file: string, members: Member[]): Member[] {
  const wanted = input.member ?? "";
  const names = members.flatMap((member) => member.name ?? []);
  const exact = members.filter(({ name }) => name === wanted);
  const picked = exact.length > 0 ? exact : members.filter(({ name }) => name?.endsWith(`/${wanted}`));
  if (picked.length > 0) return picked;
  const help =
    names.length === 0 ? " It is no archive or workbook." : suggest(wanted, names) || ` It holds ${quoteList(names)}.`;
  const reason = `${input.field}.member names ${quote(wanted)}, which is not in the file.${help}`;
  throw new BlockwalkError("BAD_JOB", reason, { file });
}

export function memberTitle(file: string, { name }: Member): string {
  return name === undefined ? file : `${file} (${name.split("/").at(-1)})`;
}

async function inspect(planned: Input, file: string, member: Member, hasRivals: boolean): Promise<Table> {
  const input = adapt(planned, member);
  try {
    const head = await readHead(member, input.encoding);
    const reading = sniffFormat(input, head);
    if (hasRivals && input.layout && !reading.binding.problem && !firstRowFits(reading.format, head.bytes)) {
      throw new BlockwalkError("MALFORMED_ROW", "the row does not fit the layout", { line: 1 });
    }
    const labels = new Map([...reading.labels, ...(await readCodebook(member.codebook))]);
    const warnings = [
      ...reading.warnings,
      ...(reading.binding.warning ? [reading.binding.warning] : []),
      ...doubtCounts(input, labels),
    ];
    return { ...reading, labels, warnings, input, member, file };
  } catch (error) {
    const { code, reason, line, cause } = explain(error, "UNREADABLE_FILE", "cannot be read", file);
    throw new BlockwalkError(code, reason, { file, line, cause });
  }
}

/** A job's settings for text do not apply to what Blockwalk has converted, and a selected level needs no second look. */
function adapt(input: Input, { isConverted, isRagged, selectsLevel }: Member): Input {
  if (!isConverted) return input;
  // A spreadsheet's cells of text may have any notation, and those of other formats are what a program wrote.
  const text = { delimiter: ",", layout: undefined, decimal: input.decimal ?? (isRagged ? undefined : ("." as const)) };
  return { ...input, ...text, ...(selectsLevel && { summaryLevel: undefined }) };
}

function doubtCounts(input: Input, labels: Labels): string[] {
  const columns =
    input.role === "source"
      ? input.formulas.flatMap((formula) => (formula.kind === "sum" && formula.isCount ? formula.columns : []))
      : [];
  return [...new Set(columns)].flatMap((column) => {
    const cause = whyNoCount(column, labels);
    return cause
      ? `column ${quote(column)} is added up as a count, but ${cause}. See the forms "mean", "median", "ratio" and "moe".`
      : [];
  });
}

/** The first few whole lines, or the whole text if it is short. */
export async function readHead(member: Member, encoding?: string): Promise<Head> {
  const isRagged = member.isRagged ?? false;
  const { reader, isDecoded } = await openText(member, encoding);
  try {
    for (let size = HEAD_BYTES; ; size *= 4) {
      const head = await reader.peek(size);
      if (head.length < size) return { bytes: head, isDecoded, isRagged };
      const lines = head.subarray(0, head.lastIndexOf(LINE_FEED) + 1);
      const isEnough = size >= MOST_ROW_BYTES || lines.toString("latin1").split("\n", HEAD_LINES).length === HEAD_LINES;
      if (isEnough && lines.length > 0) return { bytes: lines, isDecoded, isRagged };
      if (isEnough) throw new BlockwalkError("MALFORMED_ROW", `the row is longer than ${size >> 20} MB`, { line: 1 });
    }
  } finally {
    await reader.close();
  }
}
