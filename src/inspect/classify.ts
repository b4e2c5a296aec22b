/** Tells from a preview what a table is: a crosswalk, or data with an id, a year and counts. */
import { basename } from "node:path";
import { levelOfDigits } from "../ids/census.js";
import { digitCount } from "../ids/key.js";
import { keyOfText } from "../ids/spelling.js";
import type { Release } from "../job/schema.js";
import { borrowKernel } from "../kernel/kernel.js";
import { recogniseDialect } from "../producers/dialects.js";
import { whyNoCount } from "../producers/labels.js";
import { placeholderOf, readWritten } from "../readers/text/notation.js";
import type { Preview } from "./preview.js";

export interface CrosswalkTable {
  kind: "crosswalk";
  preview: Preview;
  dialect: string;
  years?: [number, number];
  /** What the ids on each side are: a summary level, or words such as "9-digit". */
  shapes: [string, string];
}

export interface DataTable {
  kind: "data";
  preview: Preview;
  id: string[];
  year?: number;
  variables: Release["variables"];
  /** Columns of numbers that are no counts. */
  leftOut: string[];
  /** The columns that give each row's place. */
  place?: string[];
}

const ID_NAMES = [/^GISJOIN$/i, /^GEO_?ID/i, /^BLOCKID$/i, /^(id|fips|zip|zcta\d*|trtid\d\d)$/i, /CODE_?\d{4}$/i];
const ID_PARTS = [/^state(a|fp\d*)?$/i, /^county(a|fp\d*)?$/i, /^tract(a|ce\d*)?$/i, /^block(a|ce\d*| group)?$/i];
/** NHGIS and the Census Bureau end the names of their variables with a cell's number. */
const VARIABLE_NAME = /^[A-Z][A-Z0-9_]*\d{3}(P?[EM]|N)?$/;
const CONTEXT_NAME =
  /^$|year|^(state|county|tract|block|place|region|division|sumlev|logrecno|intpt|lat|lon)|^(sld[ul]|cd)\d*$/i;

export function classify(preview: Preview): CrosswalkTable | DataTable | undefined {
  const dialect = recogniseDialect({ ...preview, isReversed: () => false });
  if (dialect?.from && dialect.to) {
    const { name, from, to, years, isGeocorr } = dialect;
    const [fromShape, toShape] = [from, to].map((id, side) => shapesOf(preview, id, years?.[side], isGeocorr)[0]);
    // NHGIS lists rows without a source id first, so a sample may show only one side.
    return { kind: "crosswalk", preview, dialect: name, years, shapes: [fromShape ?? toShape, toShape ?? fromShape] };
  }
  const id = findId(preview);
  if (!id) return undefined;
  const numeric = preview.names.filter(
    (name) => !id.includes(name) && !CONTEXT_NAME.test(name) && holdsNumbers(valuesOf(preview, name)),
  );
  const named = numeric.filter((name) => VARIABLE_NAME.test(name) && !/^(POP|HU)100$/.test(name));
  const columns = named.length > 0 ? named : numeric;
  const marginOf = (name: string): string | undefined =>
    columns.find((other) => other !== name && other === name.replace(/E(\d{3})?$/, "M$1"));
  const margins = new Set(columns.map(marginOf));
  const estimates = columns.filter((name) => !margins.has(name));
  const counts = estimates.filter((name) => !whyNoCount(name, preview.labels));
  const definitionOf = (name: string, margin = marginOf(name)): Release["variables"][string] =>
    margin ? { columns: [name], moe: [margin] } : [name];
  const place =
    preview.names.find((name) => /^PLACE(A|FP\d*)?$/i.test(name) && valuesOf(preview, name).length > 0) ??
    preview.names.find((name) => name === "PLACEFP");
  const state = preview.names.find((name) => ID_PARTS[0].test(name) && /^\d+$/.test(valuesOf(preview, name)[0] ?? ""));
  return {
    kind: "data",
    preview,
    id,
    year: yearOf(preview),
    variables: Object.fromEntries(counts.map((name) => [name, definitionOf(name)])),
    leftOut: estimates.filter((name) => !counts.includes(name)),
    place: place === undefined ? undefined : state ? [state, place] : [place],
  };
}

/** What the sampled ids are, the most common first. */
export function shapesOf({ names, rows }: Preview, id: string[], year = 2000, dropsPoints = false): string[] {
  const scheme = year < 2000 ? "1990" : "modern";
  const counts = new Map<string, number>();
  // Five digits could as well be a ZIP code or a metropolitan area, which only the column's name tells.
  const isZip = id.some((name) => /zip|zcta/i.test(name));
  const mayBeCounty = id.some((name) => /county|^co\d|fips|geo|gisjoin|^id$/i.test(name));
  for (const row of rows) {
    const text = id
      .map((name) => row[names.findIndex((other) => other.toLowerCase() === name.toLowerCase())] ?? "")
      .join("");
    if (text === "") continue;
    const digits = digitCount(keyOfText(dropsPoints ? text.replace(".", "") : text, scheme, borrowKernel()));
    // A zero may be lost, but only long ids are told by one digit less.
    const level = levelOfDigits(digits, scheme) ?? (digits >= 10 ? levelOfDigits(digits + 1, scheme) : undefined);
    const shape = isZip ? "ZIP code" : level && (level !== "county" || mayBeCounty) ? level : `${digits}-digit`;
    counts.set(shape, (counts.get(shape) ?? 0) + 1);
  }
  return [...counts].sort(([, left], [, right]) => right - left).map(([shape]) => shape);
}

function findId(preview: Preview): string[] | undefined {
  const { names, rows } = preview;
  const named = ID_NAMES.flatMap((pattern) => names.filter((name) => pattern.test(name))).at(0);
  if (named) return [named];
  const isCode = (name: string): boolean => valuesOf(preview, name).every((value) => /^\d+[A-Z]?$/.test(value));
  const parts = ID_PARTS.flatMap((pattern) => names.find((name) => pattern.test(name) && isCode(name)) ?? []);
  const isUnique = (id: string[]): boolean =>
    new Set(rows.map((row) => id.map((name) => row[names.indexOf(name)]).join())).size === rows.length;
  // The Census API puts a row's geography last, under a name in lower case.
  const last = names.slice(-1).filter((name) => /^[a-z]+ /.test(name) && !parts.includes(name) && isCode(name));
  return [[...parts, ...last], names.filter((name) => name !== "").slice(0, 1)].find(
    (id) => id.length > 0 && rows.length > 0 && isUnique(id) && (id[0] !== names[0] || isId(preview, id)),
  );
}

/** A first column is taken for the id only if there are numbers beside it. */
function isId(preview: Preview, id: string[]): boolean {
  return preview.names.some((name) => !id.includes(name) && holdsNumbers(valuesOf(preview, name)));
}

function valuesOf({ names, rows }: Preview, name: string): string[] {
  const field = names.indexOf(name);
  return rows.map((row) => row[field] ?? "").filter((value) => value !== "");
}

/** A leading zero marks a code. */
function holdsNumbers(values: string[]): boolean {
  const isNumber = (text: string): boolean =>
    !/^0\d/.test(text) && ([".", ","] as const).some((mark) => typeof readWritten(text, mark) === "number");
  return values.some(isNumber) && values.every((text) => isNumber(text) || placeholderOf(text) !== undefined);
}

function yearOf(preview: Preview): number | undefined {
  const column = preview.names.find((name) => /^(DATA)?YEAR$/i.test(name));
  const texts = [
    column ? valuesOf(preview, column)[0] : "",
    String(preview.year ?? ""),
    basename(preview.member ?? ""),
    basename(preview.file),
  ];
  const [year] = texts.flatMap((text) => (text ?? "").match(/(?<!\d)(19|20)\d\d(?!\d)/g)?.at(-1) ?? []);
  return year === undefined ? undefined : Number(year);
}
