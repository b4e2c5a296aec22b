/** Joins a P.L. 94-171 header to its segments. The kernel takes the usual records, and this the rest and all errors. */
import { NAME_IS_UNKNOWN, TEXT_IS_FULL } from "../../engine/kernel/join-records.js";
import { returnKernel, takeKernel } from "../../engine/kernel/kernel.js";
import { type CellPart, type JoinRules, RecordJoin } from "../../engine/kernel/record-join.js";
import type { Member, OnRead } from "../bytes/file.js";
import { csvLine } from "./converted.js";
import { LineWindow } from "./line-window.js";
import { digitChecksOf, type HeaderRecord, headerRecord, placeOfField, wholeLengthOf } from "./pl-header.js";
import { type PlLayout, SEGMENT_KEYS } from "./pl-layouts.js";
import type { UnitNames } from "./pl-names.js";

export interface PlReading {
  layout: PlLayout;
  header: Member;
  segments: { number: number; member: Member }[];
  /** Without one, only the names are gathered. */
  level?: string;
  /** File 0 is the header, and the others are these segments in turn. */
  cells: CellPart[][];
  names: UnitNames;
}

/** CSV with a line for each of the header's. The first record, the state's own, has none unless it is wanted. */
export async function* joinedText(reading: PlReading, onRead?: OnRead): AsyncGenerator<Buffer> {
  const kernel = takeKernel();
  const members = [reading.header, ...reading.segments.map(({ member }) => member)];
  const windows = members.map((member) => new LineWindow(kernel, member, onRead));
  try {
    const join = new RecordJoin(rulesOf(reading, windows), kernel);
    for (;;) {
      const outcome = join.run();
      if (outcome === TEXT_IS_FULL) yield join.takeText();
      else if (outcome >= 0 && (await windows[outcome].fill())) continue;
      else if (outcome === 0) break;
      else if (outcome !== NAME_IS_UNKNOWN || !join.learnName(await nameCellOf(join.unknownKey, reading))) {
        const row = await takeRecord(reading, windows, join.countLine());
        if (!join.write(row)) yield Buffer.concat([join.takeText(), Buffer.from(row)]);
      }
    }
    yield join.takeText();
    for (const window of windows) await window.skipRest();
  } finally {
    for (const window of windows) await window.close();
    returnKernel(kernel);
  }
}

function rulesOf({ layout, segments, level, cells, names }: PlReading, [header, ...others]: LineWindow[]): JoinRules {
  const { starts, delimiter } = layout;
  const [levelField, componentField, recordField] = ["SUMLEV", "GEOCOMP", "LOGRECNO"].map((name) =>
    placeOfField(layout, name),
  );
  const files = [
    { window: header, recordField, fields: wholeLengthOf(layout), ...(starts ? { starts } : { delimiter }) },
    ...segments.map(({ number }, at) => ({
      window: others[at],
      recordField: SEGMENT_KEYS - 1,
      fields: fieldsOfSegment(layout, number),
      delimiter,
    })),
  ];
  return {
    files,
    levelField,
    componentField,
    level,
    oddLevels: names.soughtLevels,
    checks: digitChecksOf(layout),
    cells,
  };
}

function fieldsOfSegment({ segments }: PlLayout, number: number): number {
  return SEGMENT_KEYS + segments[number - 1].length;
}

async function nameCellOf(key: string, reading: PlReading): Promise<string> {
  return csvLine([await nameOf(key, reading)]).slice(0, -1);
}

/** A unit's own record mostly comes before those that it holds. If not, the header is read ahead for all names. */
async function nameOf(key: string, { layout, header, names }: PlReading): Promise<string> {
  if (names.of(key) === undefined) {
    for await (const _ of joinedText({ layout, header, segments: [], cells: [], names }));
    names.areAllKnown = true;
  }
  return names.of(key) ?? "";
}

/** Gives the text for the header's next line. */
async function takeRecord(reading: PlReading, [header, ...others]: LineWindow[], line: number): Promise<string> {
  const { layout, segments, level, cells, names } = reading;
  const record = headerRecord(header.takeLine() ?? "", layout, line);
  const field = (name: string): string | undefined => record?.(placeOfField(layout, name));
  const ownLevel = field("GEOCOMP") === "00" ? field("SUMLEV") : undefined;
  if (record && ownLevel) names.note(ownLevel, record);
  if (!record || !ownLevel || ownLevel !== level) return line > 1 ? "\n" : "";

  const files: HeaderRecord[] = [record];
  for (const [at, { number }] of segments.entries()) {
    const fields = await seek(others[at], Number(field("LOGRECNO")), number, layout);
    files.push((place) => fields[place]);
  }
  const textOf = async (parts: CellPart[]): Promise<string> => {
    let text = "";
    for (const part of parts) {
      if (typeof part === "string") text += part;
      else if ("field" in part) text += files[part.file](part.field);
      else if ("key" in part) text += await nameOf(await textOf(part.key), reading);
      else throw new Error(part.refusal);
    }
    return text;
  };
  const texts: string[] = [];
  for (const cell of cells) texts.push(await textOf(cell));
  return csvLine(texts);
}

/** Walks a segment in step with the header. Both are in order of LOGRECNO. */
async function seek(window: LineWindow, record: number, segment: number, layout: PlLayout): Promise<string[]> {
  while (await window.fill()) {
    for (let line = window.takeLine(); line !== undefined; line = window.takeLine()) {
      if (Number(line.split(layout.delimiter, SEGMENT_KEYS)[SEGMENT_KEYS - 1]) !== record) continue;
      const fields = line.split(layout.delimiter);
      if (fields.length === fieldsOfSegment(layout, segment)) return fields;
      throw new Error(
        `record ${record} of segment ${segment} has ${fields.length} fields, which is not the P.L. 94-171 layout`,
      );
    }
  }
  throw new Error(`segment ${segment} lacks record ${record}: it is incomplete, or not in order of LOGRECNO`);
}
