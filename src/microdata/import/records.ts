/** Sources of records, as text. A batch is many records, since awaiting each would take most of the time. */
import { BlockwalkError } from "../../errors.js";
import { MOST_COLUMNS } from "../../limits.js";
import type { Member } from "../../producers/bytes/file.js";
import { DELIMITERS, looksLikeLabels } from "../../producers/format.js";
import { guessTable } from "../../producers/header-row.js";
import { readChunks, readHead } from "../../producers/table.js";
import { CHUNK_BUFFER_BYTES } from "../../producers/text/chunks.js";
import { type DelimitedFormat, DelimitedScanner } from "../../producers/text/delimited.js";
import { type SplitRow, splitRows } from "../../producers/text/field.js";
import { linesOf } from "../../producers/text/lines.js";
import { firstRepeat, quote } from "../../words.js";
import type { Codebook } from "./ddi.js";

/** The cells last until the visitor returns. */
export type Visit = (cells: string[], line: number) => void;

export interface RecordSource {
  names: string[];
  labels?: string[];
  /** Visits every record, and yields after each batch. */
  read(visit: Visit): AsyncGenerator<void>;
}

/** Each record has a cell for every variable of the codebook, empty where its kind of record lacks it. */
export function fixedRecords(member: Member, { variables, recordVariable, isUtf8 }: Codebook): RecordSource {
  const unplaced = variables.find(({ start, end }) => !(start >= 0 && end > start));
  if (unplaced) throw new BlockwalkError("BAD_CODEBOOK", `the codebook does not say where ${unplaced.name} is`);
  const kindAt = variables.find(({ name }) => name === recordVariable);
  const layouts = new Map<string, { places: number[]; least: number; most: number }>();
  for (const kind of kindAt ? new Set(variables.flatMap(({ records }) => records)) : [""]) {
    const own = variables.filter(({ records }) => !kindAt || records.includes(kind));
    const reach = (list: typeof own): number => list.reduce((most, { end }) => Math.max(most, end), 0);
    layouts.set(kind, {
      places: own.map((each) => variables.indexOf(each)),
      least: reach(own.filter(({ isNumeric }) => isNumeric)),
      most: reach(own),
    });
  }
  return {
    names: variables.map(({ name }) => name),
    async *read(visit) {
      const cells = variables.map(() => "");
      let line = 0;
      // Positions count bytes, so text is cut as Latin-1 and decoded after.
      for await (const lines of linesOf(member, undefined, "latin1")) {
        for (const record of lines) {
          line++;
          const length = record.trimEnd().length;
          if (length === 0) continue;
          const kind = kindAt ? record.slice(kindAt.start, kindAt.end).trim() : "";
          const layout = layouts.get(kind);
          if (!layout)
            throw new BlockwalkError("MALFORMED_ROW", `the codebook has no record of the kind ${quote(kind)}`, {
              line,
            });
          if (record.length < layout.least || length > layout.most) {
            throw new BlockwalkError(
              "MALFORMED_ROW",
              `the record has ${record.length} characters, and the codebook describes ${layout.most}`,
              { line },
            );
          }
          if (kindAt) cells.fill("");
          for (const place of layout.places) {
            const { start, end, isNumeric } = variables[place];
            const text = record.slice(start, end);
            cells[place] = (isUtf8 && !isNumeric ? Buffer.from(text, "latin1").toString() : text).trim();
          }
          visit(cells, line);
        }
        yield;
      }
    },
  };
}

/** Delimited text, or anything that the reader layer turns into it. */
export async function tableRecords(member: Member, file: string, encoding?: string): Promise<RecordSource> {
  const head = await readHead(member, encoding);
  // The guess needs rows of one width. Without it the first row is the header, and the scanner names the odd one.
  const firstRows = DELIMITERS.map((mark) => ({
    delimiter: mark.charCodeAt(0),
    rows: splitRows(head.bytes, mark.charCodeAt(0), 3),
  }));
  const width = ({ rows }: { rows: SplitRow[] }): number => rows[0]?.fields.length ?? 0;
  const widest = firstRows.reduce((best, next) => (width(next) > width(best) ? next : best));
  const guess = guessTable(head);
  const isTitle = guess && widest.rows[0].fields.filter(Boolean).length < Math.max(2, guess.rows[0].fields.length / 2);
  const { delimiter, rows } = guess && isTitle ? guess : widest;
  if (rows.length === 0)
    throw new BlockwalkError("UNREADABLE_FILE", "the file is empty, or its first row has a stray quote");
  const header = rows[0].fields;
  const line = rows[0].line + 1;
  if (header.length > MOST_COLUMNS)
    throw new BlockwalkError("MALFORMED_ROW", `the row has more than ${MOST_COLUMNS} columns`, { line });
  const textFields = header.flatMap((name, field) => (name === "" ? [] : field));
  const names = textFields.map((field) => header[field]);
  const repeated = firstRepeat(names);
  if (repeated) throw new BlockwalkError("UNKNOWN_COLUMN", `two columns are called ${quote(repeated)}`, { line });
  const hasLabels = rows.length > 1 && looksLikeLabels([rows[0], rows[1]], 0, []);
  const last = rows[hasLabels ? 1 : 0];
  const format: DelimitedFormat = {
    kind: "delimited",
    delimiter,
    names: header,
    numberFields: [],
    textFields,
    notation: ".",
    takesPlaceholders: false,
    isRagged: head.isRagged,
  };
  return {
    names,
    labels: hasLabels ? textFields.map((field) => rows[1].fields[field]) : undefined,
    async *read(visit) {
      const scanner = new DelimitedScanner(format);
      const buffer = Buffer.allocUnsafe(CHUNK_BUFFER_BYTES);
      const cells = names.map(() => "");
      let firstLine = last.endLine + 1;
      const next = (): boolean => {
        try {
          return scanner.next();
        } catch (error) {
          throw error instanceof BlockwalkError
            ? new BlockwalkError(error.code, error.reason, { line: firstLine + scanner.line })
            : error;
        }
      };
      for await (const chunk of readChunks(
        { member, format, dataStart: last.end, file, input: { encoding } },
        { allocate: () => buffer },
      )) {
        scanner.start(chunk);
        while (next()) {
          for (let slot = 0; slot < cells.length; slot++) cells[slot] = scanner.text(slot).trim();
          if (cells.some((cell) => cell.includes("\ufffd"))) {
            throw new BlockwalkError(
              "MALFORMED_ROW",
              "the row is not UTF-8 text. Give --encoding, such as windows-1252.",
              { line: firstLine + scanner.line },
            );
          }
          if (cells.some(Boolean)) visit(cells, firstLine + scanner.line);
        }
        firstLine += scanner.lines;
        yield;
      }
    },
  };
}
