/** An input of a plan, opened: its files found, and the table in each. */

import { BlockwalkError } from "../common/errors.js";
import type { Input, Plan } from "../job/plan.js";
import { crosswalkRoles } from "../job/stages.js";
import { Checksums } from "../readers/checksums.js";
import { type DiskFile, findFiles, stampOf } from "../readers/files.js";
import { agree } from "./agreement.js";
import { Heads } from "./heads.js";
import { layerFilesOf } from "./layer-files.js";
import { type OpenTable, openTable } from "./open-table.js";
import type { Setting } from "./table-ids.js";

export interface OpenInput {
  input: Input;
  setting: Setting;
  /** For messages about the input as a whole. */
  name: string;
  tables: OpenTable[];
  files: (DiskFile & { stamp: string })[];
  /** Bytes on disk, which is what progress is measured against. */
  size: number;
  checksums: Checksums;
}

/** By the job's field. */
export type OpenInputs = Map<string, OpenInput>;

/**
 * Reads only the start of each file, so that a wrong name or column fails before any long work. With `onError`, the
 * inputs that fail are left out.
 */
export async function openInputs(plan: Plan, onError?: (error: unknown, input: Input) => void): Promise<OpenInputs> {
  const opened: OpenInputs = new Map();
  for (const input of plan.inputs) {
    await openInput(input, settingOf(input, plan)).then(
      (each) => opened.set(input.field, each),
      onError && ((error: unknown) => onError(error, input)),
    );
  }
  agree(plan, opened);
  return opened;
}

function settingOf(input: Input, { joins, targetYear, targetLevel }: Plan): Setting {
  const { field, role } = input;
  const join = joins.find(({ inputs }) => Object.values(inputs).includes(field));
  if (!join || role === "header") return { year: targetYear, targetLevel, isOnTarget: true };
  const last = join.inputs[crosswalkRoles(join).at(-1) ?? "source"];
  // A step alone reads a source without its crosswalk, or a crosswalk that is rolled up already.
  const isOnTarget = last === field && join.levels.length > 0 && !("isRolledUp" in input);
  return { year: join.year, targetLevel: isOnTarget ? targetLevel : undefined, isOnTarget };
}

/** An input, and then its file of margins as an input of its own. Each reads only the columns that are its own. */
export function partsOf(input: Input): Input[] {
  if (input.role !== "source" || !input.margins || !input.gathered) return [input];
  const {
    margins,
    gathered,
    formulas,
    field,
    folder,
    shards,
    role,
    scheme,
    skipMissing,
    summaryLevel,
    geography,
    recode,
  } = input;
  const own = (isOfMargins: boolean): typeof formulas =>
    formulas.map((formula) =>
      formula.kind === "raw" && (formula.holds === "margin") !== isOfMargins ? { ...formula, columns: [] } : formula,
    );
  const shared = { folder, shards, role, scheme, skipMissing, summaryLevel, geography, recode };
  return [
    { ...input, formulas: own(false) },
    {
      ...shared,
      ...margins,
      field: `${field}.margins`,
      formulas: own(true),
      gathered: { ...gathered, isOfMargins: true },
    },
  ];
}

async function openInput(input: Input, setting: Setting): Promise<OpenInput> {
  const tables: OpenTable[] = [];
  const files: OpenInput["files"] = [];
  const note = async (more: DiskFile[]): Promise<void> => {
    for (const { file, path } of more) {
      if (!files.some((each) => each.path === path)) files.push({ file, path, stamp: await stampOf(path) });
    }
  };
  for (const part of partsOf(input)) {
    const heads = new Heads(part);
    for (const found of await findFiles(part)) {
      await note([found, ...found.companions]);
      tables.push(await openTable(part, found, setting, heads));
    }
  }
  await note(layerFilesOf(input));
  const name = tables.length === 1 ? tables[0].file : input.files.join(", ");
  const odd = tables.find(({ binding }) => !binding.columns?.area !== !tables[0].binding.columns?.area);
  if (odd) {
    const reason = `only one of this file and ${tables[0].file} has area shares, so the bounds would be wrong`;
    throw new BlockwalkError("UNKNOWN_COLUMN", reason, { file: odd.file });
  }
  const size = tables.reduce((sum, { member }) => sum + member.size, 0);
  return { input, setting, name, tables, files, size, checksums: new Checksums(files) };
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
