/** Matches the columns that a job names to those that a file has. */

import { BlockwalkError } from "../errors.js";
import type { CrosswalkUse } from "../frames/seal.js";
import { decadeOf } from "../ids/census.js";
import type { CrosswalkInput, Input } from "../job/plan.js";
import { NAME_COLUMN, UNLISTED_COLUMN } from "../job/steps.js";
import { DEFAULT_WEIGHT } from "../job/variables.js";
import { quote, quoteList, suggest } from "../words.js";
import { type Dialect, recogniseDialect, type Share } from "./dialects.js";

/** A `Share` as places in a scanner's numbers. What it lacks is -1. */
export interface ShareSlots {
  value: number;
  whole: number;
  divisor: number;
  when: number;
  otherValue: number;
  otherWhole: number;
}

/** Where an input's columns are in a scanner's arrays. A text column that is absent is -1. */
export type Slots =
  | { role: "source"; id: number[]; formulas: { columns: number[]; estimates: number[] }[] }
  | {
      role: "crosswalk";
      from: number[];
      to: number[];
      weights: ShareSlots[];
      area?: ShareSlots;
      unlisted: number;
      name: number;
      isGeocorr: boolean;
    }
  | { role: "header"; id: number[]; fields: number[][] };

export interface Binding {
  slots: Slots;
  numberFields: number[];
  textFields: number[];
  /** How many of the job's columns were found, which tells the nearest miss among a zip's members. */
  found: number;
  problem?: () => BlockwalkError;
  columns?: CrosswalkUse;
  warning?: string;
}

/** The columns that the job names outright. A crosswalk's may depend on its header. */
export function namedColumns(input: Input): string[] | undefined {
  if (input.role === "crosswalk") return undefined;
  return [...input.id, ...(input.role === "source" ? input.formulas : input.fields).flatMap(({ columns }) => columns)];
}

export function bindColumns(input: Input, names: string[], nextRow: string[] = []): Binding {
  const finder = new ColumnFinder(input, names);
  const bound =
    input.role === "crosswalk" ? bindCrosswalk(input, names, nextRow, finder) : { slots: bindBlocks(input, finder) };
  const { numberFields, textFields, found, miss: problem } = finder;
  return { ...bound, numberFields: [...numberFields.keys()], textFields: [...textFields.keys()], found, problem };
}

function bindBlocks(input: Exclude<Input, CrosswalkInput>, finder: ColumnFinder): Slots {
  const id = finder.texts(input.id, `${input.field}.id`);
  if (input.role === "header")
    return { role: "header", id, fields: input.fields.map(({ columns }) => finder.texts(columns, "target.levels")) };
  const variables = input.field.replace(/source$/, "variables");
  const formulas = input.formulas.map((formula) => ({
    columns: finder.numbers(formula.columns, variables),
    estimates:
      formula.kind === "margin" ? formula.estimates.map((column) => finder.numbers([column], variables)[0]) : [],
  }));
  return { role: "source", id, formulas };
}

/** A job that names both ids and the weight gets no other column. Otherwise the dialect fills in the rest. */
function bindCrosswalk(
  input: CrosswalkInput,
  names: string[],
  next: string[],
  finder: ColumnFinder,
): Pick<Binding, "slots" | "columns" | "warning"> {
  const { field, fromYear, toYear } = input;
  const isReversed = (earlierYear: number, laterId: string): boolean => {
    const named = (columns?: string[]): boolean | undefined =>
      columns?.some((column) => fold(column) === fold(laterId));
    if (input.from || input.to) return named(input.from) ?? !named(input.to);
    return toYear === undefined
      ? decadeOf(fromYear) > earlierYear
      : decadeOf(toYear) === earlierYear && decadeOf(fromYear) > earlierYear;
  };
  const dialect: Partial<Dialect> = recogniseDialect({ names, next, isReversed }) ?? {};
  const shareOf = (column: string | undefined): Share | undefined =>
    column ? (dialect.shareOf?.(column) ?? { column }) : undefined;
  const { from = dialect.from, to = dialect.to } = input;
  const weights = input.weights.map((column) =>
    column === DEFAULT_WEIGHT ? (shareOf(input.weight) ?? dialect.weight) : shareOf(column),
  );
  const area = shareOf(input.area) ?? (input.from && input.to && input.weight ? undefined : dialect.area);

  const unnamed = !from ? "from" : !to ? "to" : weights.includes(undefined) && "weight";
  if (unnamed) {
    finder.miss = () =>
      new BlockwalkError(
        "BAD_JOB",
        `${field}.${unnamed} is required, as the file does not tell. Its columns are ${quoteList(names)}.`,
      );
  }
  const known = weights.filter((share) => share !== undefined);
  const slots: Slots = {
    role: "crosswalk",
    from: finder.texts(from ?? [], `${field}.from`),
    to: finder.texts(to ?? [], `${field}.to`),
    weights: known.map((share, index) =>
      finder.share(share, input.weights[index] ? "a variable's weight" : `${field}.weight`),
    ),
    area: area && finder.share(area, `${field}.area`),
    unlisted: names.includes(UNLISTED_COLUMN) ? finder.texts([UNLISTED_COLUMN], field)[0] : -1,
    name: input.hasNames ? finder.texts([NAME_COLUMN], field)[0] : -1,
    isGeocorr: dialect.isGeocorr ?? false,
  };
  const leadsTo = input.to ? undefined : dialect.years?.[1];
  const isAstray = leadsTo !== undefined && toYear !== undefined && decadeOf(leadsTo) !== decadeOf(toYear);
  return {
    slots,
    columns: {
      dialect: dialect.name,
      from: from?.join(" + ") ?? "",
      to: to?.join(" + ") ?? "",
      weights: known.map(describeShare),
      area: area && describeShare(area),
    },
    warning: isAstray ? `it leads to the geography of ${leadsTo}, but the job wants that of ${toYear}` : undefined,
  };
}

function describeShare({ column, whole, divisor }: Share): string {
  return (whole ?? divisor) ? `${column} / ${whole ?? divisor}` : column;
}

class ColumnFinder {
  /** From a field of the file to its slot. */
  readonly numberFields = new Map<number, number>();
  readonly textFields = new Map<number, number>();
  found = 0;
  /** Most rows that are tried as the header are none, so their errors are worded only on request. */
  miss?: () => BlockwalkError;
  private readonly fieldsByName = new Map<string, number[]>();

  constructor(
    private readonly input: Input,
    private readonly names: string[],
  ) {
    names.forEach((name, field) => {
      const key = fold(name);
      if (!this.fieldsByName.get(key)?.push(field)) this.fieldsByName.set(key, [field]);
    });
  }

  texts(columns: string[], namedBy: string): number[] {
    return columns.map((column) => this.slotOf(column, namedBy, this.textFields));
  }

  numbers(columns: string[], namedBy: string): number[] {
    return columns.map((column) => this.slotOf(column, namedBy, this.numberFields));
  }

  share({ column, whole, divisor = 1, otherwise }: Share, namedBy: string): ShareSlots {
    const slot = (name: string | undefined): number => (name === undefined ? -1 : this.numbers([name], namedBy)[0]);
    return {
      value: slot(column),
      whole: slot(whole),
      divisor,
      when: slot(otherwise?.when),
      otherValue: slot(otherwise?.column),
      otherWhole: slot(otherwise?.whole),
    };
  }

  private slotOf(column: string, namedBy: string, slots: Map<number, number>): number {
    let fields = this.fieldsByName.get(fold(column)) ?? [];
    const exact = fields.filter((field) => this.names[field] === column);
    if (exact.length === 1) fields = exact;
    if (fields.length !== 1) {
      this.miss ??= () => new BlockwalkError("UNKNOWN_COLUMN", this.describeMiss(column, namedBy, fields.length));
      return -1;
    }
    this.found++;
    const slot = slots.get(fields[0]) ?? slots.size;
    slots.set(fields[0], slot);
    return slot;
  }

  private describeMiss(column: string, namedBy: string, matches: number): string {
    if (matches > 1) return `${matches} columns are called ${quote(column)}, so ${namedBy} could mean either`;
    const names = this.names.filter((name) => name !== "");
    const holder = this.input.layout ? "the layout" : "the header row";
    const help = suggest(column, names) || ` It has ${quoteList(names)}.`;
    const encoding = names.some((name) => name.includes("\ufffd")) ? ' The row is not UTF-8: give its "encoding".' : "";
    return `${holder} has no column ${quote(column)}, which ${namedBy} names.${help}${encoding}`;
  }
}

function fold(name: string): string {
  return name.normalize().toLowerCase();
}
