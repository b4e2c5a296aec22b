import { readFile, stat } from "node:fs/promises";
import { basename, dirname, extname, resolve } from "node:path";
import {
  createScanner,
  findNodeAtLocation,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from "jsonc-parser";
import { BlockwalkError, explain } from "../errors.js";
import { MOST_JOB_BYTES, MOST_JSON_DEPTH } from "../limits.js";
import { quote } from "../words.js";
import type { FieldPath, Job } from "./schema.js";
import { fieldName, validateJob } from "./validate.js";

export interface LoadedJob {
  job: Job;
  name: string;
  /** The folder that the job's paths are relative to. */
  folder: string;
}

/** Takes the path of a job file, or a job whose paths are relative to `baseDir`. */
export async function loadJob(job: string | Job, baseDir = "."): Promise<LoadedJob> {
  if (typeof job !== "string") {
    const valid = check(job);
    return { job: valid, name: valid.name ?? "job", folder: resolve(baseDir) };
  }
  const json = await readText(job);
  const lineAt = (offset: number): number => json.slice(0, offset).split("\n").length;
  const tree = parseJson(json, job, lineAt);
  const valid = check(JSON.parse(json), job, (path) => lineAt(nearestNode(tree, path).offset));
  return { job: valid, name: valid.name ?? basename(job, extname(job)), folder: dirname(resolve(job)) };
}

function check(value: unknown, file?: string, lineOf?: (path: FieldPath) => number): Job {
  const result = validateJob(value);
  if (!Array.isArray(result)) return result;
  const reason = result.map(({ path, message }) => `${fieldName(path)} ${message}`).join("\n  ");
  throw new BlockwalkError("BAD_JOB", reason, { file, line: lineOf?.(result[0].path) });
}

async function readText(file: string): Promise<string> {
  const { size = 0 } = (await stat(file).catch(() => undefined)) ?? {};
  if (size > MOST_JOB_BYTES)
    throw new BlockwalkError("BAD_JOB", `a job may have ${MOST_JOB_BYTES >> 20} MB at most. Is this a data file?`, {
      file,
    });
  const bytes = await readFile(file).catch((error: unknown) => {
    throw explain(error, "UNREADABLE_FILE", "cannot read the job", file);
  });
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new BlockwalkError("BAD_JOB", "the job is not UTF-8 text. Save it as UTF-8.", { file, cause });
  }
}

/** JSON.parse gives no line for a mistake, and lets a repeated field replace the first without a word. */
function parseJson(json: string, file: string, lineAt: (offset: number) => number): Node {
  const scanner = createScanner(json, true);
  for (let depth = 0; scanner.getPosition() < json.length; ) {
    scanner.scan();
    const mark = json[scanner.getTokenOffset()];
    depth += mark === "[" || mark === "{" ? 1 : mark === "]" || mark === "}" ? -1 : 0;
    if (depth <= MOST_JSON_DEPTH) continue;
    throw new BlockwalkError("BAD_JOB", `the JSON is nested more than ${MOST_JSON_DEPTH} deep`, {
      file,
      line: lineAt(scanner.getTokenOffset()),
    });
  }
  const errors: ParseError[] = [];
  const tree = parseTree(json, errors, { disallowComments: true });
  if (errors.length > 0 || !tree) {
    const [{ error, offset }] = errors;
    const cause = printParseErrorCode(error).replace(/\B[A-Z]/g, " $&");
    const near = quote(json.slice(offset).split(/[\r\n]/, 1)[0]);
    throw new BlockwalkError("BAD_JOB", `not valid JSON: ${cause.toLowerCase()} at ${near}`, {
      file,
      line: lineAt(offset),
    });
  }
  const repeated = findRepeatedField(tree);
  if (repeated) {
    const reason = `the field ${quote(repeated.value)} is given twice`;
    throw new BlockwalkError("BAD_JOB", reason, { file, line: lineAt(repeated.offset) });
  }
  return tree;
}

function findRepeatedField(node: Node): Node | undefined {
  const seen = new Set<string>();
  for (const child of node.children ?? []) {
    const key = child.type === "property" ? child.children?.[0] : undefined;
    if (key && seen.size === seen.add(key.value).size) return key;
    const repeated = findRepeatedField(child);
    if (repeated) return repeated;
  }
  return undefined;
}

function nearestNode(tree: Node, path: FieldPath): Node {
  return findNodeAtLocation(tree, path) ?? nearestNode(tree, path.slice(0, -1));
}
