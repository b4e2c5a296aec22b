import { z } from "zod";
import { MOST_LEVELS } from "../limits.js";
import { firstRepeat, quoteList, suggest } from "../words.js";
import { type FieldPath, type Job, jobSchema, type Problem } from "./schema.js";
import { releaseProblems } from "./validate-releases.js";

/** Gives the job, or everything that is wrong with it. */
export function validateJob(value: unknown): Job | Problem[] {
  const parsed = jobSchema.safeParse(value, { reportInput: true });
  if (!parsed.success) return parsed.error.issues.flatMap((issue) => describeIssue(issue, []));
  const problems = [...levelProblems(parsed.data), ...releaseProblems(parsed.data)];
  return problems.length > 0 ? problems : parsed.data;
}

export function fieldName(path: FieldPath): string {
  const name = path.map((step) => (typeof step === "number" ? `[${step}]` : `.${step}`)).join("");
  return name === "" ? "the job" : name.slice(1);
}

function describeIssue(issue: z.core.$ZodIssue, parent: FieldPath): Problem[] {
  const path = [...parent, ...(issue.path as FieldPath)];
  if (issue.code === "unrecognized_keys") {
    const known = [...new Set(knownFields(jobSchema, path))];
    return issue.keys.map((key) => ({
      path: [...path, key],
      message: `is not a known field.${suggest(key, known) || ` The fields here are ${quoteList(known, 20)}.`}`,
    }));
  }
  if (issue.input === undefined) return [{ path, message: "is required" }];
  if (issue.code === "invalid_key") return [{ path, message: issue.issues[0].message }];
  if (issue.code === "invalid_union") {
    // The form that the user meant is the one that failed on the inside, and knows the most of the fields given.
    const strangers = (form: z.core.$ZodIssue[]): number =>
      form.flatMap((inner) => ("keys" in inner && inner.path.length === 0 ? inner.keys : [])).length;
    const [meant] = issue.errors
      .filter((form) => form.every((inner) => inner.path.length > 0 || "keys" in inner))
      .sort((left, right) => strangers(left) - strangers(right));
    if (meant) return meant.flatMap((inner) => describeIssue(inner, path));
  }
  return [
    { path, message: issue.message.replace(/^(Invalid input|Invalid option|Too small|Too big): /, "is wrong: ") },
  ];
}

function knownFields(schema: unknown, path: FieldPath): string[] {
  if (schema instanceof z.ZodOptional) return knownFields(schema.unwrap(), path);
  if (schema instanceof z.ZodUnion) return schema.options.flatMap((option) => knownFields(option, path));
  if (schema instanceof z.ZodArray)
    return typeof path[0] === "number" ? knownFields(schema.element, path.slice(1)) : [];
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
    const cut = typeof level === "string" ? level : "level" in level ? level.level : undefined;
    if (typeof level !== "string" && (!cut || level.name) && !target.header) {
      yield { path, message: "takes columns from the header, but the job has no target.header" };
    } else if (cut && cut !== "target" && ids === "text") {
      yield { path, message: 'is cut from Census ids, but the job says "ids": "text"' };
    }
  }
}
