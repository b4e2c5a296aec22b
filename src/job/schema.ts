import { z } from "zod";
import { CUT_LEVELS, SUMMARY_LEVELS } from "../ids/census.js";
import { MOST_CHAINED, MOST_SHARDS } from "../limits.js";

const text = z.string().trim().min(1, "must not be empty");
const columnList = z.array(text).min(1, "must list at least one column");
const columns = z.union([text, columnList], "must be a column name or a list of them");
const year = z.int("must be a year, such as 2010").min(1).max(9999);
const position = z.int().min(0);
const fileName = z
  .string()
  .regex(/^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_ .-]{0,99}$/u, "names a file, so use only letters, digits, spaces and _ . -");

function isEncoding(label: string): boolean {
  try {
    return new TextDecoder(label).encoding !== "";
  } catch {
    return false;
  }
}

export const filesField = z.union(
  [text, z.array(text).min(1, "must list at least one file")],
  "must be a path or glob, or a list of them",
);
export const encodingField = text
  .refine(isEncoding, 'must name an encoding, such as "utf-8" or "windows-1252"')
  .optional();

const table = {
  file: filesField,
  member: text.optional(),
  layout: z
    .record(
      text,
      z
        .tuple([position, position], "must be [start, end]")
        .refine(([start, end]) => start < end, "must end after it starts (zero-based, end excluded)"),
    )
    .optional(),
  delimiter: z
    .string()
    .regex(/^[\t!#-*,/:-@[-`{-~]$/, 'must be one punctuation mark or "\\t"')
    .optional(),
  encoding: encodingField,
  decimal: z.enum([".", ","]).optional(),
  labelRow: z.boolean().optional(),
};

const absent = z.enum(["empty", "zero"]).optional();

const source = z.strictObject({
  ...table,
  id: columns,
  missing: z.enum(["empty", "skip"]).optional(),
  absent,
  time: text.optional(),
  summaryLevel: z
    .union(
      [z.enum(SUMMARY_LEVELS), z.string().regex(/^\d{3}$/, { abort: true })],
      `must be one of ${SUMMARY_LEVELS.join(", ")}, or a code such as "160"`,
    )
    .optional(),
});

const crosswalk = z.strictObject({
  ...table,
  from: columns.optional(),
  to: columns.optional(),
  weight: text.optional(),
  area: text.optional(),
  rescale: z.boolean().optional(),
  year: year.optional(),
});

const edge = z.number().nullish();

const variable = z.union(
  [
    columnList,
    z.strictObject({ columns: columnList, weight: text.optional(), moe: columnList.optional() }),
    z.strictObject({
      ratio: z.tuple([text, text], "must name two variables"),
      scale: z.number().positive().optional(),
      proportion: z.boolean().optional(),
    }),
    z.strictObject({ mean: text, by: text }),
    z.strictObject({
      median: z.array(z.strictObject({ variable: text, from: edge, to: edge })).min(1, "must list bins"),
    }),
  ],
  'must be a list of columns, such as ["P001"], or an object with "columns", "ratio", "mean" or "median"',
);

const idLevel = z.enum([...CUT_LEVELS, "target"]);

const level = z.union(
  [
    idLevel,
    z.strictObject({
      columns,
      none: z.array(z.string("must be text in quotes").trim()).optional(),
      name: text.optional(),
    }),
    z.strictObject({ level: idLevel, name: text.optional() }),
  ],
  `must be one of ${CUT_LEVELS.join(", ")}, target, or { "columns": [...] }`,
);

export const jobSchema = z.strictObject({
  $schema: z.string().optional(),
  name: fileName.optional(),
  ids: z.enum(["census", "text"]).optional(),
  shards: z.int().min(1).max(MOST_SHARDS).optional(),
  target: z.strictObject({
    year,
    summaryLevel: z.enum(SUMMARY_LEVELS).optional(),
    header: z.strictObject({ ...table, id: columns }).optional(),
    levels: z.record(fileName, level),
  }),
  releases: z
    .array(
      z.strictObject({
        year,
        source,
        crosswalk: z
          .union(
            [crosswalk, z.array(crosswalk).min(1).max(MOST_CHAINED)],
            "must be a crosswalk, or a list of them to chain",
          )
          .optional(),
        absent,
        variables: z.record(text, variable),
      }),
    )
    .min(1, "must list at least one release"),
});

export const layoutFileSchema = z.object({ version: z.literal(1), layout: table.layout.unwrap() });

/** The content of a job file. docs/job.md describes each field. */
export type Job = z.infer<typeof jobSchema>;
export type Release = Job["releases"][number];
export type TableSettings = z.infer<z.ZodObject<typeof table>>;

export function asList<Item>(items: Item | Item[]): Item[] {
  return Array.isArray(items) ? items : [items];
}
