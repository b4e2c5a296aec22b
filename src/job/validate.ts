import { z } from "zod";
import { MOST_LEVELS, MOST_VARIABLES } from "../limits.js";
import { quote, quoteList, suggest } from "../words.js";
import { columnsOf, type Job, jobSchema } from "./schema.js";

export type FieldPath = (string | number)[];

export interface Problem {
  path: FieldPath;
  message: string;
}

/** Gives the job, or everything that is wrong with it. */
export function validateJob(value: unknown): Job | Problem[] {
  const parsed = jobSchema.safeParse(value, { reportInput: true });
  if (!parsed.success) return parsed.error.issues.flatMap((issue) => describeIssue(issue, []));
  const problems = [...levelProblems(parsed.data), ...variableProblems(parsed.data)];
  return problems.length > 0 ? problems : parsed.data;
}

export function fieldName(path: FieldPath): string {
  const name = path.map((step) => (typeof step === "number" ? `[${step}]` : `.${step}`)).join("");
  return name === "" ? "the job" : name.slice(1);
}

function describeIssue(issue: z.core.$ZodIssue, parent: FieldPath): Problem[] {
  const path = [...parent, ...(issue.path as FieldPath)];
  if (issue.code === "unrecognized_keys") {
    const known = knownFields(jobSchema, path);
    return issue.keys.map((key) => ({
      path: [...path, key],
      message: `is not a known field.${suggest(key, known) || ` The fields here are ${quoteList(known, 20)}.`}`,
    }));
  }
  if (issue.input === undefined) return [{ path, message: "is required" }];
  if (issue.code === "invalid_key") return [{ path, message: issue.issues[0].message }];
  if (issue.code === "invalid_union") {
    // The form that the user meant is the one that failed on the inside.
    const meant = issue.errors.find((form) => form.every((inner) => inner.path.length > 0 || "keys" in inner));
    if (meant) return meant.flatMap((inner) => describeIssue(inner, path));
  }
  return [
    { path, message: issue.message.replace(/^(Invalid input|Invalid option|Too small|Too big): /, "is wrong: ") },
  ];
}

function knownFields(schema: unknown, path: FieldPath): string[] {
  if (schema instanceof z.ZodOptional) return knownFields(schema.unwrap(), path);
  if (schema instanceof z.ZodUnion) return schema.options.flatMap((option) => knownFields(option, path));
  if (schema instanceof z.ZodArray) return knownFields(schema.element, path.slice(1));
  if (schema instanceof z.ZodRecord) return knownFields(schema.valueType, path.slice(1));
  if (!(schema instanceof z.ZodObject)) return [];
  return path.length === 0 ? Object.keys(schema.shape) : knownFields(schema.shape[path[0]], path.slice(1));
}

function* levelProblems({ target, ids }: Job): Generator<Problem> {
  const names = Object.keys(target.levels);
  if (names.length < 1 || names.length > MOST_LEVELS) {
    yield { path: ["target", "levels"], message: `must name from 1 to ${MOST_LEVELS} levels` };
  }
  const repeated = firstRepeat(names);
  if (repeated) yield { path: ["target", "levels", repeated], message: "differs from another level only in case" };
  for (const [name, level] of Object.entries(target.levels)) {
    const path = ["target", "levels", name];
    if (typeof level !== "string" && !target.header) {
      yield { path, message: "takes columns from the header, but the job has no target.header" };
    } else if (typeof level === "string" && level !== "target" && ids === "text") {
      yield { path, message: 'is cut from Census ids, but the job says "ids": "text"' };
    }
  }
}

function* variableProblems({ releases, ids }: Job): Generator<Problem> {
  const series = new Set<string>();
  for (const [index, { year, source, variables, absent }] of releases.entries()) {
    const path = ["releases", index];
    const count = Object.keys(variables).length;
    if (count < 1 || count > MOST_VARIABLES) {
      yield { path: [...path, "variables"], message: `must name from 1 to ${MOST_VARIABLES} variables` };
    }
    if (absent && source.absent && absent !== source.absent) {
      yield { path: [...path, "absent"], message: "contradicts source.absent" };
    }
    if (source.summaryLevel && ids === "text") {
      yield { path: [...path, "source", "summaryLevel"], message: 'needs Census ids, but the job says "ids": "text"' };
    }
    for (const [name, definition] of Object.entries(variables)) {
      const place = [...path, "variables", name];
      const repeated = firstRepeat(columnsOf(definition));
      if (repeated) yield { path: place, message: `lists ${quote(repeated)} twice, which would count it twice` };
      if (name === "id") yield { path: place, message: "is the name of the id column. Choose another." };
      const key = `${name.toLowerCase()} ${year}`;
      if (series.has(key)) yield { path: place, message: `is defined twice for ${year}` };
      series.add(key);
    }
  }
}

function firstRepeat(names: string[]): string | undefined {
  const seen = new Set<string>();
  return names.find((name) => seen.size === seen.add(name.toLowerCase()).size);
}
