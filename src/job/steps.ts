/** The plans of the single steps, and the names of the files between them. */
import { existsSync, readFileSync } from "node:fs";
import { join as joinPath, resolve } from "node:path";
import { BlockwalkError, explain } from "../errors.js";
import {
  type CrosswalkInput,
  type Input,
  type Join,
  type Level,
  type Plan,
  type SourceInput,
  withJoins,
} from "./plan.js";
import { layoutFileSchema } from "./schema.js";

/** The column in which a rolled-up crosswalk names a target block that the header lacks. */
export const UNLISTED_COLUMN = "not_in_header";

const PLAIN_CSV = { delimiter: ",", labelRow: false };

export function harmonizedTable(join: Join): string {
  return `harmonized_${join.release}`;
}

export function rolledUpTable(join: Join, level: Level): string {
  return `crosswalk_${join.release}_${level.name}`;
}

export function planHarmonize(plan: Plan): Plan {
  return withJoins(
    plan,
    plan.joins.map((join) => ({ ...join, inputs: { source: join.inputs.source }, levels: [] })),
  );
}

export function planRollUp(plan: Plan): Plan {
  const joins = plan.joins
    .filter(({ inputs }) => inputs.crosswalk)
    .map((join) => ({ ...join, inputs: { ...join.inputs, source: undefined }, variables: [] }));
  if (joins.length === 0) throw new BlockwalkError("BAD_JOB", "no release of the job has a crosswalk to roll up");
  return withJoins(plan, joins);
}

/** One join for each release and level, over the files that the other two steps wrote. */
export function planInterpolate(plan: Plan, harmonizedDir: string, crosswalksDir: string): Plan {
  const inputs: Input[] = [];
  const joins = plan.joins.flatMap((join): Join[] => {
    const source = harmonizedInput(join, harmonizedDir);
    inputs.push(source);
    if (!join.inputs.crosswalk) return [{ ...join, inputs: { ...join.inputs, source: source.field } }];
    return join.levels.map((level) => {
      const crosswalk = rolledUpInput(join, level, crosswalksDir);
      inputs.push(crosswalk);
      return {
        ...join,
        inputs: { source: source.field, crosswalk: crosswalk.field },
        levels: [{ name: level.name, kind: "target" }],
        rescale: false,
      };
    });
  });
  return withJoins(plan, joins, inputs);
}

function harmonizedInput(join: Join, folder: string): SourceInput {
  const field = harmonizedTable(join);
  const stem = joinPath(folder, field);
  const isFixed = !existsSync(`${stem}.csv`) && existsSync(`${stem}.dat`);
  const file = requireStepFile(isFixed ? `${stem}.dat` : `${stem}.csv`, "harmonize");
  return {
    role: "source",
    field,
    file,
    path: resolve(file),
    shards: join.shards,
    ...(isFixed ? { layout: readLayout(`${stem}.layout.json`) } : PLAIN_CSV),
    id: ["id"],
    scheme: join.sourceScheme,
    sums: join.variables.map((variable) => [variable]),
    skipMissing: join.skipMissing,
  };
}

function rolledUpInput(join: Join, level: Level, folder: string): CrosswalkInput {
  const field = rolledUpTable(join, level);
  const file = requireStepFile(joinPath(folder, `${field}.csv`), "rollup");
  const { shards, sourceScheme: fromScheme } = join;
  // Its units are final, so they are taken as written.
  return {
    role: "crosswalk",
    field,
    file,
    path: resolve(file),
    shards,
    ...PLAIN_CSV,
    fromScheme,
    toScheme: "text",
    meetsHeader: false,
  };
}

function requireStepFile(file: string, step: string): string {
  if (existsSync(file)) return file;
  throw new BlockwalkError("UNREADABLE_FILE", `no such file. \`blockwalk ${step}\` writes it.`, { file });
}

function readLayout(file: string): SourceInput["layout"] {
  try {
    return layoutFileSchema.parse(JSON.parse(readFileSync(file, "utf8"))).layout;
  } catch (error) {
    throw explain(error, "UNREADABLE_FILE", "cannot read the layout", file);
  }
}
