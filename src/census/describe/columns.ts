/** Tells what each column holds, and so whether it can be added up. */

import { amount, quote } from "../../common/words.js";
import { CATALOGUE } from "../catalogue.js";
import type { LevelName } from "../levels.js";
import { FACTFINDER_NAME, type TableLine } from "../lines.js";
import type { TableSet } from "../products.js";
import { factsOfTable, type Universe } from "../tables.js";
import { tableLinesOf } from "./column-lines.js";
import {
  areDates,
  areYears,
  hasFractions,
  largest,
  readValues,
  typical,
  type Values,
  varyLittle,
} from "./column-values.js";
import * as words from "./column-words.js";
import { type Companions, findCompanions } from "./companions.js";
import { isVariableOf, type Style } from "./origin.js";

/** A column of a table, or the values of one variable of a long table. */
export interface DescribedColumn {
  name: string;
  label?: string;
  texts: string[];
  /** From a codebook. */
  table?: string;
  universe?: string;
}

export interface ColumnContext {
  dataset?: TableSet;
  year?: number;
  /** The table that the file's name gives. */
  table?: string;
  level?: LevelName;
  style?: Style;
  /** How many units the sampled rows are of. */
  units?: number;
}

type Verdict =
  | { role: "count" | "text" | "companion"; why?: undefined }
  /** `isGuess` marks what a job is not warned of, since real counts can look the same. */
  | { role: "code" | "not additive" | "empty"; why: string; isGuess?: boolean };

export type ColumnDescription = Verdict &
  Companions & { name: string; label?: string; line?: TableLine; universe?: Universe; values: Values };

/** No unit of these levels commonly has so many people. */
const MOST_PERSONS: Partial<Record<LevelName, number>> = { block: 5000, block_group: 10_000, tract: 20_000 };
/** Units of these levels differ so much in size that no count is about the same in all. */
const UNEVEN_LEVELS: LevelName[] = ["state", "county", "place", "zcta", "zip", "cbsa"];
const TIMES_THE_POPULATION = 5;

type Read = DescribedColumn & { line?: TableLine; values: Values };

export function describeColumns(columns: DescribedColumn[], context: ColumnContext): ColumnDescription[] {
  const lines = tableLinesOf(columns, context);
  const read = columns.map(
    (column, index): Read => ({ ...column, line: lines[index], values: readValues(column.texts) }),
  );
  const companions = findCompanions(read);
  const taken = new Set([...companions.values()].flatMap((each) => Object.values(each)));
  const population = read.find(({ name, line }) => words.isPopulationName(name) || standardOf(line)?.name === "POP");
  const names = new Set(columns.map(({ name }) => name.toLowerCase()));
  const lastOf = new Map(read.map((column) => [column.name, column]));
  const firstOf = new Map(read.toReversed().map((column) => [column.name, column]));
  const known = read.map((column): Verdict | undefined => {
    if (taken.has(column.name)) return { role: "companion" };
    if (lastOf.get(column.name) !== firstOf.get(column.name))
      return { role: "code", why: "another column has its name", isGuess: true };
    if (/^F_/.test(column.name) && names.has("rpl_themes"))
      return notAdditive("it is a flag of the vulnerability index");
    const isNamed = ["name", "_name"].some((ending) => names.has(column.name.toLowerCase() + ending));
    return isNamed ? { role: "code", why: "another column has its names", isGuess: true } : byMeaning(column, context);
  });
  const unknown = read.filter((_, index) => known[index] === undefined);
  // Counts that were moved by weights before have fractions, and then the largest has them too.
  const base = population ?? largestOf(unknown);
  return read.map((column, index) => {
    const { name, label, line, values } = column;
    const verdict = known[index] ?? byValues(column, base, population, context);
    return { ...verdict, ...companions.get(name), name, label, line, values, universe: universeOf(column) };
  });
}

/** By its typical value. */
function largestOf(columns: Read[]): Read {
  const sizes = columns.map(({ values }) => typical(values));
  return columns[sizes.indexOf(sizes.reduce((most, size) => Math.max(most, size), -Infinity))];
}

/** The standard variable that is this line alone. */
function standardOf(line: TableLine | undefined): (typeof CATALOGUE)[number] | undefined {
  if (line?.role !== "estimate") return undefined;
  return CATALOGUE.find(({ definitions }) =>
    definitions.some(
      ({ dataset, year = line.year, table, lines }) =>
        table === line.table &&
        lines.length === 1 &&
        lines[0] === line.line &&
        dataset === line.dataset &&
        year === line.year,
    ),
  );
}

function universeOf({ name, label, line, universe }: Read): Universe | undefined {
  const ofTable =
    (line && factsOfTable(line)?.universe) ??
    (universe ? words.universeOfWords(universe) : undefined) ??
    (label ? words.universeOfLabel(label) : undefined) ??
    (line?.table.startsWith("H") ? "housing units" : words.universeOfWords(name));
  return standardOf(line)?.universe ?? (label ? words.narrowedByLabel(ofTable, label) : ofTable);
}

const notAdditive = (why: string, isGuess?: boolean): Verdict => ({ role: "not additive", why, isGuess });
const article = (noun: string): string => `${/^[aeiou]/.test(noun) ? "an" : "a"} ${noun}`;

function isCoded({ name, line }: Read, style: Style | undefined): boolean {
  return line !== undefined || FACTFINDER_NAME.test(name) || (style !== undefined && isVariableOf(style, name));
}

/** By its table, its label or its name. Undefined leaves it to the values. */
function byMeaning(column: Read, context: ColumnContext): Verdict | undefined {
  const { name, label, line, values } = column;
  if (line?.role === "annotation") return { role: "text" };
  if (!line && values.others.length > values.numbers.length) {
    const isShare = values.others.every((text) => /^[-\d., ]+%$/.test(text));
    if (isShare) return notAdditive("its values are percentages");
    const isMoney = values.others.every((text) => /^-?\$[\d., ]+$/.test(text));
    return isMoney ? notAdditive("its values are written as dollars") : { role: "text" };
  }
  const isContext = context.style && name === name.toUpperCase() && !isVariableOf(context.style, name);
  if (isContext) return { role: "code", why: "it describes the unit", isGuess: true };

  const byLabel = label && words.notAdditiveByLabel(label);
  if (byLabel) return notAdditive(`its label ${quote(label)} says "${byLabel}"`);
  const facts = line && factsOfTable(line);
  if (facts?.notAdditive)
    return notAdditive(`the Census Bureau's table ${line?.table} gives ${article(facts.notAdditive)}`);
  if (line && line.role !== "estimate")
    return notAdditive(
      `the Census Bureau's variable of that name is a ${line.role === "margin" ? "margin of error" : line.role}`,
    );
  if (values.numbers.length === 0 && !facts) return { role: "empty", why: "it has no values", isGuess: true };
  if (facts || (context.style === "lodes" && isCoded(column, "lodes"))) return { role: "count" };
  if (context.style === "nhgis" && /^\w{3,4}M\d{3}$/.test(name))
    return notAdditive("NHGIS's variable of that name is a margin of error");
  return isCoded(column, context.style) ? undefined : byName(column);
}

function byName({ name, values }: Read): Verdict | undefined {
  if (words.isCodeName(name)) return { role: "code", why: "its name is that of a code", isGuess: name.length < 3 };
  if (words.isAreaName(name)) return { role: "code", why: "it measures the unit's area", isGuess: true };
  const kind = words.notAdditiveByName(name);
  // Such as the households that pay over 30 percent of their income.
  const isBand = kind === "percentage" && !hasFractions(values) && largest(values) > 100;
  const isSum = kind === "typical value" && words.isAggregate(name);
  return kind && !isBand && !isSum
    ? notAdditive(`its name says that it is ${article(kind)}`, kind === "typical value")
    : undefined;
}

function byValues(
  column: Read,
  base: Read,
  population: Read | undefined,
  { level, style, units = 0 }: ColumnContext,
): Verdict {
  const { name, label = "", line, values } = column;
  if (values.hasLeadingZeros && !isCoded(column, style))
    return { role: "code", why: "its values have leading zeros", isGuess: true };
  if (areDates(values) && new Set(values.numbers).size < Math.max(2, values.numbers.length / 2))
    return { role: "code", why: "its values are dates", isGuess: true };
  if (hasFractions(values)) {
    const example = amount(values.numbers.find((number) => !Number.isInteger(number)) ?? 0);
    const isPublished = line?.dataset === "acs" || /^H[CD]\d\d_/.test(name);
    if (isPublished && largest(values) <= 100)
      return notAdditive(`it has values such as ${example}, and the Bureau's counts are whole`);
    const wasMoved = hasFractions(base.values) && (base === population || largest(base.values) > 100);
    if (!wasMoved && style !== "nhgis series")
      return notAdditive(`it has values such as ${example}, like a share or a rate`, true);
  }
  if (column !== population && areYears(values)) return notAdditive("its values are years", true);
  if (column === population || words.isAggregate(`${name} ${label.includes("ggregate") ? "aggregate" : ""}`))
    return { role: "count" };
  const [own, people] = [typical(values), population ? typical(population.values) : 0];
  if (people > 0 && own > TIMES_THE_POPULATION * people)
    return notAdditive(
      `its values, commonly ${amount(own)}, are many times the population in ${quote(population?.name ?? "")}`,
    );
  if (!population && level && own > (MOST_PERSONS[level] ?? Number.POSITIVE_INFINITY))
    return notAdditive(
      `its values, commonly ${amount(own)}, are too large for a count in one ${level.replace("_", " ")}`,
      true,
    );
  const areUneven =
    level && UNEVEN_LEVELS.includes(level) && units >= 30 && !(population && varyLittle(population.values));
  if (areUneven && own >= 10_000 && own <= 150_000 && varyLittle(values))
    return notAdditive(`its values, commonly ${amount(own)}, vary as little as incomes do`, true);
  return { role: "count" };
}
