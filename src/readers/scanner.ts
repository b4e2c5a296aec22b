import { BlockwalkError, type ErrorCode } from "../common/errors.js";
import { quote } from "../common/words.js";
import type { CellTable } from "../engine/kernel/cells.js";
import { NOT_A_NUMBER } from "../engine/kernel/codes.js";
import type { Kernel } from "../engine/kernel/kernel.js";
import type { RowCopy } from "../engine/kernel/row-copy.js";
import { RowScan, type RowShape } from "../engine/kernel/row-scan.js";
import { Spans } from "../engine/kernel/spans.js";
import {
  isPlaceholder,
  NO_NUMBER,
  type Notation,
  placeholderOf,
  readWritten,
  withoutRevisionMark,
} from "./text/notation.js";

/** The columns that a scanner extracts, as positions among `names`. */
export interface Selection {
  names: string[];
  numberFields: number[];
  textFields: number[];
  notation: Notation;
  /** Whether "N", "(X)" and the like are read as the Census Bureau's placeholders, or are errors. */
  takesPlaceholders: boolean;
  /** Texts that are read as a blank. One that is a number stands for that number, however it is written. */
  missingCodes?: string[];
}

/**
 * Walks the rows of a chunk. After each `next`, the selected fields of one row are in the public arrays. The kernel
 * scans the usual rows, and a subclass the rest.
 */
export abstract class Scanner {
  /** NaN for a blank. */
  readonly numbers: Float64Array;
  readonly textStarts: Int32Array;
  readonly textEnds: Int32Array;
  bytes: Buffer = Buffer.alloc(0);
  /** The line on which the row starts, counted from 0 within the chunk. */
  line = 0;
  /** How many lines have been passed. */
  lines = 0;
  protected at = 0;
  /** Why a number of this row is bad. It is raised only on request, because a skipped row may hold anything. */
  protected badNumber: string | undefined;
  /** Where the rows at hand end. */
  protected end = 0;
  readonly scan: RowScan;
  /** For reading parts of `bytes`. */
  spans: Spans;
  private readonly decimalMark: number;
  private readonly slotsInRowOrder: number[];
  readonly missingNumbers: number[];

  constructor(
    readonly selection: Selection,
    readonly kernel: Kernel,
    shape: RowShape,
  ) {
    const { numberFields, notation } = selection;
    this.decimalMark = notation === "?" ? -1 : notation.charCodeAt(0);
    this.scan = new RowScan(shape, this.decimalMark, kernel);
    this.spans = new Spans(this.bytes, kernel);
    this.numbers = this.scan.numbers;
    this.textStarts = this.scan.textStarts;
    this.textEnds = this.scan.textEnds;
    this.slotsInRowOrder = [...numberFields.keys()].sort((left, right) => numberFields[left] - numberFields[right]);
    this.missingNumbers = (selection.missingCodes ?? [])
      .filter(Boolean)
      .map(Number)
      .filter(Number.isFinite)
      // A code such as -999.9 may have been kept in a 32-bit float.
      .flatMap((code) => (Number.isInteger(code) ? code : [code, Math.fround(code)]));
  }

  /** A chunk of text must end with a line feed. */
  start(chunk: Uint8Array): void {
    this.useText(this.kernel.receive(chunk));
    this.at = this.line = this.lines = 0;
    this.end = chunk.length;
  }

  /** Gives false at the end of the chunk, or of a slice of it. */
  abstract next(): boolean;

  /** Goes on after the end of a slice, or gives false at the end of the chunk. */
  nextSlice(): boolean {
    return false;
  }

  /** Passes up to `most` rows, as long as the kernel can add them to the table. Gives their number. */
  copyRows(copy: RowCopy, lineBase: number, table: CellTable, most: number): number {
    const rows = copy.copy(this.at, this.end, lineBase + this.lines, table, most);
    this.at = this.scan.stop;
    this.lines += rows;
    return rows;
  }

  /** Must be called before a row's numbers are used. */
  requireNumbers(): void {
    if (this.badNumber !== undefined) throw this.error("NOT_A_NUMBER", this.badNumber);
    for (const code of this.missingNumbers) {
      for (let slot = 0; slot < this.numbers.length; slot++)
        if (this.numbers[slot] === code) this.numbers[slot] = Number.NaN;
    }
  }

  /** Whether a text is one of some codes. */
  holdsOneOf(slot: number, codes: Buffer[]): boolean {
    const { bytes } = this;
    const start = this.textStarts[slot];
    const length = this.textEnds[slot] - start;
    for (let index = 0; index < codes.length; index++) {
      const code = codes[index];
      if (code.length !== length) continue;
      let same = 0;
      while (same < length && bytes[start + same] === code[same]) same++;
      if (same === length) return true;
    }
    return false;
  }

  text(slot: number): string {
    return this.bytes.toString("utf8", this.textStarts[slot], this.textEnds[slot]);
  }

  /** Why a text can be no id, where the cell's type tells: the end of a sentence. */
  flawOf(_slot: number): string | undefined {
    return undefined;
  }

  numberName(slot: number): string {
    return quote(this.selection.names[this.selection.numberFields[slot]]);
  }

  textName(slot: number): string {
    return quote(this.selection.names[this.selection.textFields[slot]]);
  }

  /** An error in this row. Its line counts within the chunk, until the producer places it in the file. */
  error(code: ErrorCode, reason: string): BlockwalkError {
    return new BlockwalkError(code, reason, { line: this.line });
  }

  /** Moves past a row that the kernel has scanned. A negative `next` says that it left some numbers unread. */
  protected pass(next: number): true {
    this.at = Math.abs(next);
    this.lines++;
    if (next < 0) this.readOddNumbers();
    return true;
  }

  protected useText(bytes: Buffer): void {
    this.bytes = bytes;
    this.spans = new Spans(bytes, this.kernel);
    this.scan.useText(bytes);
  }

  protected keepText(slot: number, start: number, end: number): void {
    this.textStarts[slot] = start;
    this.textEnds[slot] = end;
  }

  protected readNumber(slot: number, start: number, end: number): void {
    this.numbers[slot] = this.spans.number(start, end, this.decimalMark);
    if (this.numbers[slot] === NOT_A_NUMBER) this.readOddNumber(slot, start, end);
  }

  private readOddNumbers(): void {
    const { numberStarts, numberEnds } = this.scan;
    for (const slot of this.slotsInRowOrder) {
      if (this.numbers[slot] === NOT_A_NUMBER) this.readOddNumber(slot, numberStarts[slot], numberEnds[slot]);
    }
  }

  private readOddNumber(slot: number, start: number, end: number): void {
    const { notation, takesPlaceholders, missingCodes } = this.selection;
    const text = this.bytes.toString("utf8", start, end).trim();
    const written =
      text === "" || missingCodes?.includes(text)
        ? Number.NaN
        : ((takesPlaceholders ? placeholderOf(text) : undefined) ?? readWritten(withoutRevisionMark(text), notation));
    if (typeof written === "string") {
      const advice = written === NO_NUMBER && takesPlaceholders ? ' If this is a code for one, list it in "na".' : "";
      this.badNumber ??= `column ${this.numberName(slot)} holds ${quote(text)}, ${written}${advice}`;
      return;
    }
    this.numbers[slot] = written;
    if (Number.isNaN(written) || isPlaceholder(written)) this.scan.learnWord(this.bytes.subarray(start, end), written);
  }
}
