/** Matches the columns that a job names to those that a file has. */
import { BlockwalkError } from "../errors.js";
import type { Input } from "../job/plan.js";
import { quote, quoteList, suggest } from "../words.js";
import { crosswalkColumns } from "./dialects.js";

/** Where an input's columns are in a scanner's arrays. An area or unlisted column that is absent is -1. */
export type Slots =
  | { role: "source"; id: number[]; sums: number[][] }
  | { role: "crosswalk"; from: number[]; to: number[]; weight: number; area: number; unlisted: number }
  | { role: "header"; id: number[]; levels: number[][] };

export interface Binding {
  slots: Slots;
  numberFields: number[];
  textFields: number[];
  /** How many of the job's columns were found, which tells the nearest miss among a zip's members. */
  found: number;
  problem?: BlockwalkError;
}

export function bindColumns(input: Input, names: string[]): Binding {
  const finder = new ColumnFinder(input, names);
  const slots = findSlots(input, names, finder);
  const { numberFields, textFields, found, problem } = finder;
  return { slots, numberFields: [...numberFields.keys()], textFields: [...textFields.keys()], found, problem };
}

function findSlots(input: Input, names: string[], finder: ColumnFinder): Slots {
  const { field } = input;
  if (input.role === "crosswalk") {
    const { from, to, weight, area, unlisted } = crosswalkColumns(input, names);
    const unnamed = Object.entries({ from, to, weight }).find(([, columns]) => columns === undefined);
    if (unnamed) {
      const reason = `${field}.${unnamed[0]} is required, as the file does not tell. Its columns are ${quoteList(names)}.`;
      finder.problem = new BlockwalkError("BAD_JOB", reason);
    }
    return {
      role: "crosswalk",
      from: finder.texts(from ?? [], `${field}.from`),
      to: finder.texts(to ?? [], `${field}.to`),
      weight: weight ? finder.numbers([weight], `${field}.weight`)[0] : -1,
      area: area ? finder.numbers([area], `${field}.area`)[0] : -1,
      unlisted: unlisted ? finder.texts([unlisted], field)[0] : -1,
    };
  }
  const id = finder.texts(input.id, `${field}.id`);
  if (input.role === "header") {
    return { role: "header", id, levels: input.levels.map(({ columns }) => finder.texts(columns, "target.levels")) };
  }
  const variables = field.replace(/source$/, "variables");
  return { role: "source", id, sums: input.sums.map((columns) => finder.numbers(columns, variables)) };
}

class ColumnFinder {
  /** From a field of the file to its slot. */
  readonly numberFields = new Map<number, number>();
  readonly textFields = new Map<number, number>();
  found = 0;
  problem?: BlockwalkError;
  private readonly fieldsByName = new Map<string, number[]>();

  constructor(
    private readonly input: Input,
    private readonly names: string[],
  ) {
    names.forEach((name, field) => {
      const key = fold(name);
      this.fieldsByName.set(key, [...(this.fieldsByName.get(key) ?? []), field]);
    });
  }

  texts(columns: string[], namedBy: string): number[] {
    return columns.map((column) => this.slotOf(column, namedBy, this.textFields));
  }

  numbers(columns: string[], namedBy: string): number[] {
    return columns.map((column) => this.slotOf(column, namedBy, this.numberFields));
  }

  private slotOf(column: string, namedBy: string, slots: Map<number, number>): number {
    let fields = this.fieldsByName.get(fold(column)) ?? [];
    const exact = fields.filter((field) => this.names[field] === column);
    if (exact.length === 1) fields = exact;
    if (fields.length !== 1) {
      this.problem ??= new BlockwalkError("UNKNOWN_COLUMN", this.describeMiss(column, namedBy, fields.length));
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
