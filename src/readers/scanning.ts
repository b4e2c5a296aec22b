/** A table whose format is known, read in chunks of whole rows. */

import { BlockwalkError, explain } from "../common/errors.js";
import type { Kernel } from "../engine/kernel/kernel.js";
import { openText } from "./bytes/decode.js";
import type { OnRead } from "./bytes/file.js";
import { type ParquetColumns, parquetChunks } from "./parquet/file.js";
import type { Scanner, Selection } from "./scanner.js";
import type { TableFile } from "./table-file.js";
import { readChunk } from "./text/chunks.js";
import { type DelimitedFormat, DelimitedScanner, type OnMisfit } from "./text/delimited.js";
import { type FixedFormat, FixedScanner } from "./text/fixed.js";
import { CellSource, cellChunks } from "./typed/cells.js";
import { ColumnScanner } from "./typed/scanner.js";

/** Larger chunks make fewer frames of shuffled rows, but each thread holds several, and their cells. */
const CHUNK_BYTES = 2 << 20;

type TypedFormat = Selection & ({ kind: "cells" } | { kind: "parquet"; file: ParquetColumns });
/** All that a thread needs in order to scan a chunk. It is plain data. */
export type Format = DelimitedFormat | FixedFormat | TypedFormat;

export interface ScannedTable {
  /** The name for messages and the report. */
  file: string;
  member: TableFile;
  encoding?: string;
  format: Format;
  /** Where the data starts, in bytes of text and as a line number. */
  dataStart: number;
  firstLine: number;
}

/** How to read a table's rows, given how its text would be read. Where it has types, no text is made. */
export function withTypes(format: DelimitedFormat | FixedFormat, member: TableFile): Format {
  if ("rows" in member) return { ...format, kind: "cells" };
  if (member.kind !== "parquet") return format;
  const { path, stamp, elements, codecs, idDecimals } = member.parquet;
  return { ...format, kind: "parquet", file: { path, stamp, elements, codecs, idDecimals } };
}

/** The line on which the data starts, given the lines of text before it. */
export function firstLineOf(member: TableFile, linesBefore: number): number {
  return member.kind === "extract" ? 1 : linesBefore + 1;
}

/** With `onMisfit`, a row of too few or too many fields is passed over instead of being an error. */
export async function openScanner(format: Format, kernel: Kernel, onMisfit?: OnMisfit): Promise<Scanner> {
  if (format.kind === "fixed") return new FixedScanner(format, kernel);
  if (format.kind === "delimited") return new DelimitedScanner(format, kernel, onMisfit);
  if (format.kind === "cells") return new ColumnScanner(format, kernel, (...parts) => new CellSource(...parts));
  const { loadCodecs, ParquetSource } = await import("./parquet/source.js");
  await loadCodecs(format.file.codecs);
  return new ColumnScanner(format, kernel, (...parts) => new ParquetSource(format.file, ...parts));
}

/** Each chunk is the start of a buffer from `allocate`, which must have CHUNK_BUFFER_BYTES. */
export async function* readChunks(
  table: ScannedTable,
  allocate: () => Buffer,
  onRead?: OnRead,
): AsyncGenerator<Buffer> {
  const { member, format, firstLine } = table;
  const chunkOf = (json: string): Buffer => {
    const buffer = allocate();
    return buffer.subarray(0, buffer.write(json));
  };
  try {
    if (format.kind === "parquet" && member.kind === "parquet") {
      for (const parts of parquetChunks(member.parquet, firstLine - 2, onRead)) yield chunkOf(JSON.stringify(parts));
    } else if (format.kind === "cells" && "rows" in member) {
      for await (const rows of cellChunks(member.rows(onRead), firstLine)) yield chunkOf(rows);
    } else {
      yield* textChunks(table, allocate, onRead);
    }
  } catch (error) {
    const isUnplaced = error instanceof BlockwalkError && error.file === undefined && error.line === undefined;
    if (isUnplaced) throw new BlockwalkError(error.code, error.reason, { file: table.file });
    throw explain(error, "UNREADABLE_FILE", "cannot be read", table.file);
  }
}

async function* textChunks(table: ScannedTable, allocate: () => Buffer, onRead?: OnRead): AsyncGenerator<Buffer> {
  const { member, encoding, format } = table;
  const delimiter = format.kind === "delimited" ? format.delimiter : undefined;
  const { reader } = await openText(member, encoding, onRead);
  try {
    await reader.take(table.dataStart);
    do {
      const buffer = allocate();
      yield buffer.subarray(0, await readChunk(reader, buffer, CHUNK_BYTES, delimiter));
    } while ((await reader.peek(1)).length > 0);
  } finally {
    await reader.close();
  }
}

/** An error of a scanner or of `readChunks` counts its line within a chunk. This gives it the file and the true line. */
export function placeError(error: unknown, { file }: ScannedTable, chunkLine: number): unknown {
  if (!(error instanceof BlockwalkError) || error.file !== undefined || error.line === undefined) return error;
  return new BlockwalkError(error.code, error.reason, { file, line: chunkLine + error.line });
}
