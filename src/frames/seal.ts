import type { Place } from "../errors.js";

/**
 * Chunks of a file are parsed side by side, before the lines ahead of them are counted. So a row's LINE cell holds
 * `chunk * LINES_PER_CHUNK + line within the chunk`, and the seal turns that into a line of the file.
 */
export const LINES_PER_CHUNK = 2 ** 24;

/** One id that stands for its kind in a message. */
export interface Example {
  id: string;
  line: number;
}

/** What a producer knows once it has read a whole input. */
export interface Seal {
  /** The file as the job names it, with the member if it is an archive. */
  file: string;
  /** The line on which each chunk starts. */
  firstLines: number[];
  rows: number;
  /** Rows left out: a blank id in a crosswalk or header, or another summary level in a source. */
  skippedRows: number;
  /** Missing values that were counted as 0 because the job says so. */
  skippedValues: number;
  hasLabelRow: boolean;
  hasArea: boolean;
  /** The summary levels that ids such as 0500000US08001 declare, each with its first row. */
  declaredLevels: Record<string, Example>;
  warnings: string[];
}

export function lineOf(seal: Pick<Seal, "firstLines">, lineCell: number): number {
  return seal.firstLines[Math.floor(lineCell / LINES_PER_CHUNK)] + (lineCell % LINES_PER_CHUNK);
}

export function placeOf(seal: Seal, lineCell: number): Place {
  return { file: seal.file, line: lineOf(seal, lineCell) };
}
