/** Copies the fields of fixed-width records to staged CSV. A plain number goes byte by byte, and the rest as text. */
import { COMMA, LINE_FEED, MINUS, POINT, RETURN, SPACE, TAB, ZERO } from "../../engine/kernel/characters.js";
import type { ImportColumn } from "./columns.js";
import type { DdiVariable } from "./ddi.js";

/** A comma, and a zero and a point before the decimals. */
const ADDED_BYTES = 3;

/** A line of `bytes`, without its line break. */
export interface FixedRecord {
  bytes: Buffer;
  start: number;
  end: number;
  line: number;
}

export interface FixedField {
  variable: DdiVariable;
  column: ImportColumn;
  /** Holds the record above the row, where that has the field. */
  from?: { record?: FixedRecord };
}

export function isBlank(byte: number): boolean {
  return byte === SPACE || byte === TAB || byte === RETURN;
}

/** Positions count bytes, so text is cut first and decoded after. */
export function fieldText({ bytes, start, end }: FixedRecord, variable: DdiVariable, isUtf8: boolean): string {
  const encoding = isUtf8 && !variable.isNumeric ? "utf8" : "latin1";
  return bytes.toString(encoding, start + variable.start, Math.min(start + variable.end, end)).trim();
}

export class FieldCopier {
  private output = Buffer.allocUnsafe(1 << 21);
  private length = 0;
  /** The most that the numbers of one row can take. */
  private rowBytes = 0;

  constructor(private readonly isUtf8: boolean) {}

  add(row: FixedRecord, fields: FixedField[]): void {
    this.rowBytes ||= fields.reduce(
      (sum, { variable: { start, end, decimals } }) => sum + end - start + decimals + ADDED_BYTES,
      1,
    );
    this.reserve(0);
    for (const { variable, column, from } of fields) {
      const record = from?.record ?? row;
      this.output[this.length++] = COMMA;
      if (variable.isNumeric && this.addNumber(record, variable)) continue;
      const text = column.stage(fieldText(record, variable, this.isUtf8), record.line);
      this.reserve(3 * text.length);
      this.length += this.output.write(text, this.length);
    }
    this.output[this.length++] = LINE_FEED;
  }

  /** The lines so far, which last until the next is added. */
  take(): Buffer {
    const lines = this.output.subarray(0, this.length);
    this.length = 0;
    return lines;
  }

  /** Gives false, and adds nothing, unless the field is digits after any spaces and a minus sign. */
  private addNumber({ bytes, start }: FixedRecord, variable: DdiVariable): boolean {
    const { output } = this;
    const end = start + variable.end;
    const point = end - variable.decimals;
    let at = start + variable.start;
    let length = this.length;
    while (at < end && bytes[at] === SPACE) at++;
    if (at < end && bytes[at] === MINUS) output[length++] = bytes[at++];
    // With no digit before the point, zeros must be added.
    if (at >= point) return false;
    while (at < point - 1 && bytes[at] === ZERO) at++;
    for (; at < end; at++) {
      const byte = bytes[at];
      if ((byte - ZERO) >>> 0 > 9) return false;
      if (at === point) output[length++] = POINT;
      output[length++] = byte;
    }
    this.length = length;
    return true;
  }

  private reserve(textBytes: number): void {
    const needed = this.length + this.rowBytes + textBytes;
    if (needed > this.output.length) this.output = Buffer.concat([this.output], 2 * needed);
  }
}
