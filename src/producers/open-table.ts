/** Finds an input's table in its file. */

import { YEAR_COLUMN } from "../census/describe/time.js";
import type { IdForm } from "../census/id-form.js";
import { codeOfLevel } from "../census/ids.js";
import { BlockwalkError, explain } from "../common/errors.js";
import { quote, quoteList, suggest } from "../common/words.js";
import type { Input } from "../job/plan.js";
import type { FoundFile } from "../readers/files.js";
import { tablesIn } from "../readers/formats/detect.js";
import { tablesCalled, withoutCopies } from "../readers/formats/members.js";
import type { Format, ScannedTable } from "../readers/scanning.js";
import type { TableFile, Wanted } from "../readers/table-file.js";
import { namedColumns, type Slots } from "./columns.js";
import type { Heads } from "./heads.js";
import { sampleOf } from "./sampling.js";
import { firstRowFits, type Sniffed, sniffFormat } from "./sniff.js";
import { type Setting, settledForm } from "./table-ids.js";
import { type Understanding, understand } from "./understanding.js";

/** All that a thread needs in order to turn a chunk into frames. It is plain data. */
export interface Recipe {
  input: Input;
  format: Format;
  slots: Slots;
  /** For each column of ids, in the order of the slots. */
  forms: IdForm[];
  signedColumns: string[];
}

type SniffedTable = Sniffed & ScannedTable & { input: Input };
export type OpenTable = SniffedTable & Understanding & { origin: TableOrigin };

/** What it takes to find a table again. It is plain data. */
export interface TableOrigin {
  found: FoundFile;
  wanted: Wanted;
  encoding?: string;
}

export function recipeOf({ input, format, binding, ids, fieldForms, signedColumns, periodField }: OpenTable): Recipe {
  const forms = [...ids.map(settledForm), ...fieldForms];
  if (periodField === undefined) return { input, format, slots: binding.slots, forms, signedColumns };
  const textFields = [...new Set([...format.textFields, periodField])];
  const slots = { ...binding.slots, period: textFields.indexOf(periodField) };
  return { input, format: { ...format, textFields }, slots, forms, signedColumns };
}

export async function openTable(input: Input, found: FoundFile, setting: Setting, heads: Heads): Promise<OpenTable> {
  const origin = { found, wanted: wantedBy(input), encoding: input.encoding };
  const table = await findTable(input, origin, heads);
  const understanding = understand(
    input,
    table.binding,
    await sampleOf(found.file, table.member, table.start),
    setting,
  );
  return { ...table, ...understanding, origin, warnings: [...table.warnings, ...understanding.warnings] };
}

function wantedBy(input: Input): Wanted {
  return {
    columns: namedColumns(input),
    also: input.role === "source" ? YEAR_COLUMN : undefined,
    levelCode: input.role === "crosswalk" || !input.summaryLevel ? undefined : codeOfLevel(input.summaryLevel),
    hasLayout: input.layout !== undefined,
  };
}

async function findTable(input: Input, { found, wanted, encoding }: TableOrigin, heads: Heads): Promise<SniffedTable> {
  const members = await tablesIn(found, wanted, encoding).catch((error: unknown) => {
    throw explain(error, "UNREADABLE_FILE", `cannot read ${input.field} (${found.path})`, found.file);
  });
  const candidates = input.member === undefined ? members : pickMembers(input, found.file, members);
  const tables: SniffedTable[] = [];
  const failures: unknown[] = [];
  for (const member of candidates) {
    await inspect(input, memberTitle(found.file, member), member, heads, candidates.length > 1).then(
      (table) => tables.push(table),
      (error: unknown) => failures.push(error),
    );
  }

  const bound = tables.filter((table) => !table.binding.problem);
  // A download often has its table a second time, in a layer of shapes.
  const plain = bound.filter(({ member }) => member.kind !== "dbase" && member.kind !== "layer");
  const distinct = withoutCopies(bound.map(({ member }) => member));
  const fitting = plain.length > 0 ? plain : bound.filter(({ member }) => distinct.includes(member));
  if (fitting.length === 1) return fitting[0];
  if (fitting.length > 1) {
    const names = fitting.map((table) => table.member.name ?? "");
    const kind = fitting.every(({ member }) => member.kind === "layer") ? "layers" : "files in the archive";
    const reason = `several ${kind} fit, so ${input.field}.member must name one: ${names.join(", ")}`;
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

function pickMembers(input: Input, file: string, members: TableFile[]): TableFile[] {
  const wanted = input.member ?? "";
  const names = members.flatMap((member) => member.name ?? []);
  const picked = tablesCalled(members, wanted);
  if (picked.length > 0) return picked;
  const help =
    names.length === 0 ? " It is no archive or workbook." : suggest(wanted, names) || ` It holds ${quoteList(names)}.`;
  const reason = `${input.field}.member names ${quote(wanted)}, which is not in the file.${help}`;
  throw new BlockwalkError("BAD_JOB", reason, { file });
}

export function memberTitle(file: string, { name }: TableFile): string {
  return name === undefined ? file : `${file} (${name.split("/").at(-1)})`;
}

async function inspect(
  planned: Input,
  file: string,
  member: TableFile,
  heads: Heads,
  hasRivals: boolean,
): Promise<SniffedTable> {
  const input = adapt(planned, member);
  try {
    const head = await heads.of(member);
    const reading = await sniffFormat(input, member, head);
    if (
      hasRivals &&
      reading.format.kind === "fixed" &&
      !reading.binding.problem &&
      !firstRowFits(reading.format, head.bytes)
    ) {
      throw new BlockwalkError("MALFORMED_ROW", "the row does not fit the layout", { line: 1 });
    }
    return { ...reading, input, member, file, encoding: input.encoding };
  } catch (error) {
    const { code, reason, line, cause } = explain(error, "UNREADABLE_FILE", "cannot be read", file);
    throw new BlockwalkError(code, reason, { file, line, cause });
  }
}

/** A job's settings for text do not apply to what Blockwalk has converted, and a selected level needs no second look. */
function adapt(input: Input, member: TableFile): Input {
  if (member.kind === "text") return input;
  // Cells of text in a spreadsheet or a dBase table may have any notation. Those of other formats are what a program wrote.
  const text = {
    delimiter: ",",
    layout: undefined,
    decimal: input.decimal ?? ("rows" in member ? undefined : ("." as const)),
  };
  if (member.kind === "extract") return { ...input, ...text, decimal: ".", labelRow: member.hasLabels };
  return { ...input, ...text, ...(member.kind === "redistricting" && { summaryLevel: undefined }) };
}
