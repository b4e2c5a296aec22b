/**
 * The first rows of an input's tables. Those of a P.L. 94-171 release may lie a fifth of the way into its files, and
 * its layout fixes all that they could show. So one state's rows describe the other states of the list too.
 */
import { stateNamed } from "../census/states.js";
import { LINE_FEED } from "../engine/kernel/characters.js";
import type { Input } from "../job/plan.js";
import { takeStart } from "../readers/bytes/file.js";
import { type Head, hasEnoughLines, readHead } from "../readers/head.js";
import type { TableFile } from "../readers/table-file.js";
import { filterOf } from "./columns.js";

export class Heads {
  private readonly models = new Map<string, Head>();

  constructor(private readonly input: Input) {}

  async of(member: TableFile): Promise<Head> {
    const kind = this.kindOf(member);
    const model = this.models.get(kind ?? "");
    if (model && (await opensLike(member, model))) return model;
    const head = await readHead(member, this.input.encoding);
    if (kind && hasEnoughLines(head.bytes)) this.models.set(kind, head);
    return head;
  }

  /** A leading zero tells how another release's ids are to be spelled, and a filter may pass only one state's rows. */
  private kindOf(member: TableFile): string | undefined {
    if (member.kind !== "redistricting" || Object.keys(filterOf(this.input)).length > 0) return undefined;
    const fips = stateNamed(member.state)?.fips;
    return fips && `${member.year} ${fips.startsWith("0")}`;
  }
}

/** Asking for the names of its columns also fails if it lacks a segment. */
async function opensLike(member: TableFile, { bytes }: Head): Promise<boolean> {
  const names = bytes.toString("latin1", 0, bytes.indexOf(LINE_FEED) + 1);
  return (await takeStart(member, names.length)) === names;
}
