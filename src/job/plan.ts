/** A plan is a job as the topology sees it: inputs to read, and joins over them. It is plain data. */
import { resolve } from "node:path";
import type { Seal } from "../frames/seal.js";
import { type CutLevel, GEOID_DIGITS, type IdScheme, levelOfCode } from "../ids/census.js";
import type { LoadedJob } from "./load.js";
import { asList, columnsOf, type Job, type Release, type TableSettings } from "./schema.js";

const DEFAULT_SHARDS = 256;

interface InputBase extends TableSettings {
  /** The job's field for this input, which also identifies it within a plan. */
  field: string;
  path: string;
  shards: number;
}

export interface SourceInput extends InputBase {
  role: "source";
  id: string[];
  scheme: IdScheme;
  /** The raw columns of each variable. */
  sums: string[][];
  skipMissing: boolean;
  summaryLevel?: string;
}

export interface CrosswalkInput extends InputBase {
  role: "crosswalk";
  from?: string[];
  to?: string[];
  weight?: string;
  area?: string;
  fromScheme: IdScheme;
  toScheme: IdScheme;
  /** Rows go to the shard of their target if they must meet the header first. */
  meetsHeader: boolean;
}

export interface HeaderInput extends InputBase {
  role: "header";
  id: string[];
  scheme: IdScheme;
  levels: { columns: string[]; none: string[] }[];
}

export type Input = SourceInput | CrosswalkInput | HeaderInput;
export type Role = Input["role"];

export type Level = { name: string } & (
  | { kind: "cut"; cut: CutLevel; digits: number }
  | { kind: "target" }
  | { kind: "header"; index: number }
);

/** The settings of one release's cogroups. They name no path, so a processor can be on another machine. */
export interface Join {
  /** The year, with a number after it for a further release of the same year. */
  release: string;
  year: number;
  shards: number;
  /** Without a source the join lists its rolled-up crosswalk, and without levels its harmonized rows. */
  inputs: Partial<Record<Role, string>>;
  variables: string[];
  levels: Level[];
  sourceScheme: IdScheme;
  targetScheme: IdScheme;
  summaryLevel?: string;
  absentIsZero: boolean;
  skipMissing: boolean;
  rescale: boolean;
}

export interface Plan {
  targetYear: number;
  inputs: Input[];
  /** In order of year. */
  joins: Join[];
}

/** A join's settings with the seals of its inputs: all that a processor knows besides its frames. */
export interface SealedJoin {
  join: Join;
  seals: Partial<Record<Role, Seal>>;
}

export function sealOf({ join, seals }: SealedJoin, role: Role): Seal {
  const seal = seals[role];
  if (!seal) throw new Error(`release ${join.release} has no sealed ${role}`);
  return seal;
}

export function headerLevelCount(join: Join): number {
  return join.levels.filter((level) => level.kind === "header").length;
}

/** Whether the join's crosswalk passes through the first cogroup. */
export function needsRollUp({ inputs }: Join): boolean {
  return inputs.crosswalk !== undefined && inputs.header !== undefined;
}

export function planRun({ job, folder }: LoadedJob): Plan {
  const shards = job.shards ?? DEFAULT_SHARDS;
  const targetScheme = schemeOf(job, job.target.year, job.target.summaryLevel, "1990-either");
  const locate = (field: string, table: TableSettings): InputBase => {
    const { file, member, layout, delimiter, encoding, decimal, labelRow } = table;
    return { field, shards, path: resolve(folder, file), file, member, layout, delimiter, encoding, decimal, labelRow };
  };

  const { levels, headerLevels } = planLevels(job);
  const header: HeaderInput | undefined =
    job.target.header && headerLevels.length > 0
      ? {
          ...locate("target.header", job.target.header),
          role: "header",
          id: asList(job.target.header.id),
          scheme: targetScheme,
          levels: headerLevels,
        }
      : undefined;

  const inputs: Input[] = header ? [header] : [];
  const joins = job.releases.map((release, index): Join => {
    const { year, source, crosswalk, variables } = release;
    const summaryLevel = source.summaryLevel && levelOfCode(source.summaryLevel);
    const sourceScheme = crosswalk
      ? schemeOf(job, year, summaryLevel, "1990")
      : schemeOf(job, job.target.year, summaryLevel ?? job.target.summaryLevel, "1990-either");
    const skipMissing = source.missing === "skip";
    const fields = { source: `releases[${index}].source`, crosswalk: crosswalk && `releases[${index}].crosswalk` };
    inputs.push({
      ...locate(fields.source, source),
      role: "source",
      id: asList(source.id),
      scheme: sourceScheme,
      sums: Object.values(variables).map(columnsOf),
      skipMissing,
      summaryLevel,
    });
    if (crosswalk && fields.crosswalk) {
      inputs.push({
        ...locate(fields.crosswalk, crosswalk),
        role: "crosswalk",
        from: crosswalk.from === undefined ? undefined : asList(crosswalk.from),
        to: crosswalk.to === undefined ? undefined : asList(crosswalk.to),
        weight: crosswalk.weight,
        area: crosswalk.area,
        fromScheme: sourceScheme,
        toScheme: targetScheme,
        meetsHeader: header !== undefined,
      });
    }
    return {
      release: releaseName(job.releases, index),
      year,
      shards,
      inputs: { ...fields, header: header?.field },
      variables: Object.keys(variables),
      levels,
      sourceScheme,
      targetScheme,
      summaryLevel,
      absentIsZero: (source.absent ?? release.absent) === "zero",
      skipMissing,
      rescale: crosswalk?.rescale ?? false,
    };
  });
  return { targetYear: job.target.year, inputs, joins: joins.sort((left, right) => left.year - right.year) };
}

/** The same plan with other joins, less the inputs that they do not read. */
export function withJoins(plan: Plan, joins: Join[], addedInputs: Input[] = []): Plan {
  const used = new Set(joins.flatMap((join) => Object.values(join.inputs)));
  return { ...plan, joins, inputs: [...plan.inputs, ...addedInputs].filter((input) => used.has(input.field)) };
}

function planLevels(job: Job): { levels: Level[]; headerLevels: HeaderInput["levels"] } {
  const headerLevels: HeaderInput["levels"] = [];
  const levels = Object.entries(job.target.levels).map(([name, level]): Level => {
    if (level === "target") return { name, kind: "target" };
    if (typeof level === "string") return { name, kind: "cut", cut: level, digits: GEOID_DIGITS[level] };
    headerLevels.push({ columns: asList(level.columns), none: level.none ?? [] });
    return { name, kind: "header", index: headerLevels.length - 1 };
  });
  return { levels, headerLevels };
}

function schemeOf(job: Job, year: number, summaryLevel: string | undefined, unstated: IdScheme): IdScheme {
  if (job.ids === "text") return "text";
  if (year >= 2000) return "modern";
  return summaryLevel === "block_group" ? "1990-groups" : summaryLevel === "block" ? "1990" : unstated;
}

function releaseName(releases: Release[], index: number): string {
  const { year } = releases[index];
  const earlier = releases.slice(0, index).filter((release) => release.year === year).length;
  return earlier === 0 ? String(year) : `${year}-${earlier + 1}`;
}
