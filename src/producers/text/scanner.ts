import { BlockwalkError, type ErrorCode } from "../../errors.js";
import { viewBytes } from "../../frames/packing.js";
import { quote } from "../../words.js";
import { POINT } from "./characters.js";
import { couldBeThousands, NOT_A_NUMBER, parseNumber } from "./numbers.js";

/** The columns that a scanner extracts, as positions among `names`. */
export interface Selection {
  names: string[];
  numberFields: number[];
  textFields: number[];
  decimalMark: number;
  /** Semicolon files often come from places that write 1.234 for 1,234. */
  doubtsPoints: boolean;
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
    const { decimalMark, doubtsPoints } = this.selection;
    const value = parseNumber(this.bytes, start, end, decimalMark);
    this.numbers[slot] = value;
    if (value === NOT_A_NUMBER || (doubtsPoints && this.bytes[end - 4] === POINT)) this.noteBadNumber(slot, start, end);
  }

  private noteBadNumber(slot: number, start: number, end: number): void {
    const text = this.bytes.toString("utf8", start, end);
    const found = `column ${this.numberName(slot)} holds ${quote(text)}`;
    if (this.numbers[slot] === NOT_A_NUMBER) {
      this.badNumber ??= `${found}, which is ${whyNotANumber(text, this.selection.decimalMark)}`;
    } else if (couldBeThousands(text)) {
      this.badNumber ??= `${found}, where the point could mark decimals or thousands. If decimals, say "decimal": ".".`;
    }
  }
}

function whyNotANumber(text: string, decimalMark: number): string {
  if (/^[-+]?\d[\d.e+]*$/i.test(text) && Math.abs(Number(text)) > Number.MAX_SAFE_INTEGER) {
    return "too large to add up exactly";
  }
  if (!/^[-+]?\d+([,. '\u00a0\u202f]\d+)+$/.test(text)) return "not a number. Leave a missing value blank.";
  if (decimalMark !== POINT) return 'not a number with "decimal": ",". Remove any thousands separators.';
  return 'not a plain number. Remove any thousands separators, and say "decimal": "," for decimal commas.';
}
