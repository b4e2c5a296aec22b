/** Reads JSON that a person wrote, and names the field and the line of each mistake. */
import { readFile, stat } from "node:fs/promises";
import {
  createScanner,
  findNodeAtLocation,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from "jsonc-parser";
import * as z from "zod";
import { BlockwalkError, type ErrorCode, explain } from "../errors.js";
import { MOST_JOB_BYTES } from "../limits.js";
import { quote } from "../words.js";
import { describeIssues, type FieldPath, fieldName, type Problem } from "./problems.js";

/** Every document may say which version of its format it has. */
export const versionField = z.literal(1, "must be 1. A higher one needs a later release of Blockwalk.").optional();

/** The names of an object's fields, in the order of the text. */
export type WrittenFields = (path: FieldPath) => string[];

/** One kind of document. */
export interface Form<Value> {
  noun: string;
  code: ErrorCode;
  schema: z.ZodType<Value>;
  mostDepth: number;
  /** Rewrites a document before it is checked. */
  prepare?(value: unknown, writtenFields?: WrittenFields): unknown;
  /** What the schema cannot tell. */
  problems?(value: Value): Iterable<Problem>;
}

/** Takes the path of a file, or its content as an object. */
export async function loadDocument<Value>(form: Form<Value>, source: string | object): Promise<Value> {
  return typeof source === "string"
    ? parseDocument(form, await readText(form, source), source)
    : validate(form, form.prepare?.(source) ?? source);
}

/** JSON.parse gives no line for a mistake, and lets a repeated field replace the first without a word. */
export function parseDocument<Value>(form: Form<Value>, json: string, file?: string): Value {
  const lineAt = (offset: number): number => json.slice(0, offset).split("\n").length;
  const refusal = (reason: string, offset: number): BlockwalkError =>
    new BlockwalkError(form.code, reason, { file, line: lineAt(offset) });
  const scanner = createScanner(json, true);
  for (let depth = 0; scanner.getPosition() < json.length; ) {
    scanner.scan();
    const mark = json[scanner.getTokenOffset()];
    depth += mark === "[" || mark === "{" ? 1 : mark === "]" || mark === "}" ? -1 : 0;
    if (depth > form.mostDepth)
      throw refusal(`the JSON is nested more than ${form.mostDepth} deep`, scanner.getTokenOffset());
    if (depth < 0) throw refusal(`not valid JSON: ${mark} closes nothing`, scanner.getTokenOffset());
  }
  const errors: ParseError[] = [];
  const tree = parseTree(json, errors, { disallowComments: true });
  if (errors.length > 0 || !tree) {
    const [{ error, offset }] = errors;
    const cause = printParseErrorCode(error).replace(/\B[A-Z]/g, " $&");
    throw refusal(
      `not valid JSON: ${cause.toLowerCase()} at ${quote(json.slice(offset).split(/[\r\n]/, 1)[0])}`,
      offset,
    );
  }
  const field = findBadField(tree);
  if (field)
    throw refusal(
      `the field ${quote(field.value)} ${field.value === "__proto__" ? "cannot be used" : "is given twice"}`,
      field.offset,
    );
  const writtenFields: WrittenFields = (path) =>
    nearestNode(tree, path).children?.map(({ children }) => children?.[0].value) ?? [];
  const value: unknown = JSON.parse(json);
  return validate(form, form.prepare?.(value, writtenFields) ?? value, file, (path) =>
    lineAt(nearestNode(tree, path).offset),
  );
}

function validate<Value>(
  form: Form<Value>,
  value: unknown,
  file?: string,
  lineOf?: (path: FieldPath) => number,
): Value {
  // Compiling a parser for each kind of object would take longer than the one parse that it serves.
  const parsed = form.schema.safeParse(value, { reportInput: true, jitless: true });
  const problems = parsed.success
    ? [...(form.problems?.(parsed.data) ?? [])]
    : describeIssues(form.schema, parsed.error.issues);
  if (parsed.success && problems.length === 0) return parsed.data;
  const reason = problems
    .slice(0, 20)
    .map(({ path, message }) => `${fieldName(path, form.noun)} ${message}`)
    .join("\n  ");
  throw new BlockwalkError(form.code, reason, { file, line: lineOf?.(problems[0].path) });
}

async function readText({ noun, code }: Form<unknown>, file: string): Promise<string> {
  const { size = 0 } = (await stat(file).catch(() => undefined)) ?? {};
  if (size > MOST_JOB_BYTES)
    throw new BlockwalkError(code, `a ${noun} may have ${MOST_JOB_BYTES >> 20} MB at most. Is this a data file?`, {
      file,
    });
  const bytes = await readFile(file).catch((error: unknown) => {
    throw explain(error, "UNREADABLE_FILE", `cannot read the ${noun}`, file);
  });
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new BlockwalkError(code, `the ${noun} is not UTF-8 text. Save it as UTF-8.`, { file, cause });
  }
}

/** A field that is repeated, or that an object could not hold. */
function findBadField(node: Node): Node | undefined {
  const seen = new Set<string>(["__proto__"]);
  for (const child of node.children ?? []) {
    const key = child.type === "property" ? child.children?.[0] : undefined;
    if (key && seen.size === seen.add(key.value).size) return key;
    const bad = findBadField(child);
    if (bad) return bad;
  }
  return undefined;
}

function nearestNode(tree: Node, path: FieldPath): Node {
  return findNodeAtLocation(tree, path) ?? nearestNode(tree, path.slice(0, -1));
}
