/** The output of `events` as a source: the rows of one time, with an id for the events in no region. */
import { quote } from "../../words.js";
import type { Member } from "../bytes/file.js";
import { linesOf } from "../text/lines.js";
import { convertedMember } from "./rows.js";

/** No crosswalk has it, so the ledger counts those events. */
const NO_REGION = "(none)";

export function isEventsTable(start: string): boolean {
  return start.startsWith("time,region,");
}

/** Without `wanted`, the file must have only one time. Other rows become blank, which keeps the line numbers. */
export function eventsMember(member: Member, wanted: string | undefined): Member {
  return convertedMember(member, async function* (onRead) {
    let isHeader = true;
    let first: string | undefined;
    let isFound = false;
    const convert = (line: string): string => {
      if (isHeader || line === "") {
        isHeader = false;
        return `${line}\n`;
      }
      const time = line.slice(0, line.indexOf(","));
      first ??= time;
      if (wanted === undefined && time !== first)
        throw new Error(
          `it has several times, such as ${quote(first)} and ${quote(time)}. Choose one with "time" in the source.`,
        );
      if (time !== (wanted ?? first)) return "\n";
      isFound = true;
      return `${line.replace(/^([^,]*),,/, `$1,${NO_REGION},`)}\n`;
    };
    for await (const lines of linesOf(member, onRead)) yield lines.map(convert).join("");
    if (!isFound && wanted !== undefined)
      throw new Error(`no row has the time ${quote(wanted)}. The first has ${quote(first ?? "")}.`);
  });
}
