/** Finds an input's table in its file. */

import { BlockwalkError, explain } from "../errors.js";
import type { Input } from "../job/plan.js";
import type { Member } from "../readers/bytes/file.js";
import type { FoundFile } from "../readers/files.js";
import { tablesIn } from "../readers/formats/members.js";
import { readHead } from "../readers/head.js";
import type { Format, TextTable } from "../readers/table.js";
import { quote, quoteList, suggest } from "../words.js";
import { namedColumns, type Slots } from "./columns.js";
import { type Labels, readCodebook, whyNoCount } from "./labels.js";
import { firstRowFits, type Reading, sniffFormat } from "./sniff.js";

/** All that a thread needs in order to turn a chunk into frames. It is plain data. */
export interface Recipe {
  input: Input;
  format: Format;
  slots: Slots;
}

export interface Table extends Reading, TextTable {
  input: Input;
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
    return { ...reading, labels, warnings, input, member, file, encoding: input.encoding };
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
