import { BlockwalkError, type ErrorCode } from "../../errors.js";
import { viewBytes } from "../../frames/packing.js";
import { quote } from "../../words.js";
import { type Notation, placeholderOf, readWritten } from "./notation.js";
import { NOT_A_NUMBER, parseNumber } from "./numbers.js";

/** The columns that a scanner extracts, as positions among `names`. */
export interface Selection {
  names: string[];
  numberFields: number[];
  textFields: number[];
  notation: Notation;
  /** Whether "N", "(X)" and the like are read as the Census Bureau's placeholders, or are errors. */
  takesPlaceholders: boolean;
}

/** Walks the rows of a chunk. After each `next`, the selected fields of one row are in the public arrays. */
export abstract class Scanner {
  /** NaN for a blank. */
  readonly numbers: Float64Array;
  readonly textStarts: Int32Array;
  readonly textEnds: Int32Array;
  bytes: Buffer = Buffer.alloc(0);
  view: DataView = new DataView(new ArrayBuffer(0));
  /** The line on which the row starts, counted from 0 within the chunk. */
  line = 0;
  /** How many lines have been passed. */
  lines = 0;
  protected at = 0;
  /** Why a number of this row is bad. It is raised only on request, because a skipped row may hold anything. */
  protected badNumber: string | undefined;

  constructor(readonly selection: Selection) {
    this.numbers = new Float64Array(selection.numberFields.length);
    this.textStarts = new Int32Array(selection.textFields.length);
    this.textEnds = new Int32Array(selection.textFields.length);
  }

  /** The chunk must end with a line feed. Scanning may overwrite it. */
  start(chunk: Uint8Array): void {
    ({ buffer: this.bytes, view: this.view } = viewBytes(chunk));
    this.at = 0;
    this.line = 0;
    this.lines = 0;
  }

  abstract next(): boolean;

  requireNumbers(): void {
    if (this.badNumber !== undefined) throw this.error("NOT_A_NUMBER", this.badNumber);
  }

  text(slot: number): string {
    return this.bytes.toString("utf8", this.textStarts[slot], this.textEnds[slot]);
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

  protected readNumber(slot: number, start: number, end: number): void {
    const { notation, takesPlaceholders } = this.selection;
    const value = parseNumber(this.bytes, start, end, notation === "?" ? -1 : notation.charCodeAt(0));
    this.numbers[slot] = value;
    if (value !== NOT_A_NUMBER) return;
    const text = this.bytes.toString("utf8", start, end).trim();
    const written =
      text === "" ? Number.NaN : ((takesPlaceholders ? placeholderOf(text) : undefined) ?? readWritten(text, notation));
    if (typeof written === "number") this.numbers[slot] = written;
    else this.badNumber ??= `column ${this.numberName(slot)} holds ${quote(text)}, ${written}`;
  }
}
