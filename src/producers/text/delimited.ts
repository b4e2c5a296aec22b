import { POWERS_OF_TEN } from "../../ids/key.js";
import { fourDigits } from "../../ids/spelling.js";
import { counted } from "../../words.js";
import { isPadding, LINE_FEED, QUOTE, RETURN, SPACE, ZERO } from "./characters.js";
import { FieldReader } from "./field.js";
import { Scanner, type Selection } from "./scanner.js";

export interface DelimitedFormat extends Selection {
  kind: "delimited";
  delimiter: number;
  /** A spreadsheet's rows end at their last value, and may have notes beside the table. */
  isRagged: boolean;
}

const SKIPPED = 0;
const NUMBER = 1;
const TEXT = 2;
const BOTH = 3;
const EACH_BYTE = 0x01010101;
const LINE_FEEDS = LINE_FEED * EACH_BYTE;

export class DelimitedScanner extends Scanner {
  private readonly delimiter: number;
  private readonly uses: Uint8Array;
  /** For each field, the next one with another use. */
  private readonly runEnds: Int32Array;
  private isRowOver = false;
  private readonly numberSlots: Int32Array;
  private readonly textSlots: Int32Array;
  /** Rows may leave out the unnamed columns that a trailing delimiter adds to a header. */
  private readonly fewestFields: number;
  private readonly fastMark: number;
  private readonly reader: FieldReader;

  /** With `onMisfit`, a row of too few or too many fields is passed over instead of being an error. */
  constructor(
    private readonly format: DelimitedFormat,
    private readonly onMisfit?: (isShort: boolean) => void,
  ) {
    super(format);
    const { names, numberFields, textFields } = format;
    this.delimiter = format.delimiter;
    this.uses = new Uint8Array(names.length);
    this.numberSlots = new Int32Array(names.length);
    this.textSlots = new Int32Array(names.length);
    numberFields.forEach((field, slot) => {
      this.uses[field] |= NUMBER;
      this.numberSlots[field] = slot;
    });
    textFields.forEach((field, slot) => {
      this.uses[field] |= TEXT;
      this.textSlots[field] = slot;
    });
    this.runEnds = new Int32Array(names.length);
    for (let field = names.length - 1; field >= 0; field--) {
      this.runEnds[field] = this.uses[field] === this.uses[field + 1] ? this.runEnds[field + 1] : field + 1;
    }
    this.fewestFields = names.findLastIndex((name) => name !== "") + 1;
    this.fastMark =
      format.notation === "?" || format.notation.charCodeAt(0) === format.delimiter
        ? -1
        : format.notation.charCodeAt(0);
    this.reader = new FieldReader(format.delimiter);
  }

  next(): boolean {
    while (this.at < this.bytes.length) {
      const start = this.at;
      this.line = this.lines;
      this.badNumber = undefined;
      if (this.bytes[start] === LINE_FEED) {
        this.at++;
        this.lines++;
        continue;
      }
      if (this.format.isRagged) this.clearFields();
      const fields = this.scanRow();
      this.lines++;
      if (this.format.isRagged) return true;
      if (fields >= this.fewestFields && fields <= this.uses.length) return true;
      if (this.bytes.subarray(start, this.at - 1).some((byte) => byte !== this.delimiter && !isPadding(byte))) {
        const found = `the row has ${counted(fields, "field")}, and the header has ${this.uses.length}`;
        if (!this.onMisfit) throw this.error("MALFORMED_ROW", found);
        this.onMisfit(fields < this.fewestFields);
      }
    }
    return false;
  }

  private clearFields(): void {
    this.numbers.fill(Number.NaN);
    this.textStarts.fill(0);
    this.textEnds.fill(0);
  }

  /**
   * Takes the row in runs of fields that have one use. Each kind of run has a small loop without calls, which V8
   * compiles three times as well as one loop for all. A loop stops before any unusual field, for `scanField` to take.
   */
  private scanRow(): number {
    const { uses, runEnds } = this;
    this.isRowOver = false;
    let field = 0;
    while (!this.isRowOver) {
      const use = field < uses.length ? uses[field] : SKIPPED;
      const end = field < uses.length ? runEnds[field] : field + 1;
      if (use === NUMBER) field = this.scanWholeNumbers(field, end);
      else if (use !== BOTH) field = this.scanTexts(field, end, use === TEXT);
      if (field === end || this.isRowOver) continue;
      if (use !== NUMBER || !this.scanDecimal(field)) this.scanField(field, use);
      field++;
    }
    return field;
  }

  private scanWholeNumbers(first: number, end: number): number {
    const { bytes, numbers, numberSlots, delimiter } = this;
    let at = this.at;
    let field = first;
    for (; field < end; field++) {
      let whole = bytes[at] ^ ZERO;
      if (whole > 9) break;
      let next = (at + 1) | 0;
      let byte = bytes[next];
      for (; (byte ^ ZERO) <= 9 && whole < 1e8; byte = bytes[++next])
        whole = (Math.imul(whole, 10) + (byte ^ ZERO)) | 0;
      if (byte !== delimiter) break;
      numbers[numberSlots[field]] = whole;
      at = (next + 1) | 0;
    }
    this.at = at;
    return field;
  }

  /** Takes one number that has decimals or ends the row. Gives false if it is more unusual than that. */
  private scanDecimal(field: number): boolean {
    const { bytes, view } = this;
    let at = this.at;
    let byte = bytes[at];
    let value = 0;
    for (; (byte ^ ZERO) <= 9; byte = bytes[++at]) value = value * 10 + (byte ^ ZERO);
    if (at === this.at) return false;
    let decimals = 0;
    if (byte === this.fastMark) {
      const first = ++at;
      for (; at + 4 < bytes.length; at += 4) {
        const four = fourDigits(view.getInt32(at, true));
        if (four < 0) break;
        value = value * 1e4 + four;
      }
      for (byte = bytes[at]; (byte ^ ZERO) <= 9; byte = bytes[++at]) value = value * 10 + (byte ^ ZERO);
      decimals = at - first;
    }
    if (byte === RETURN) byte = bytes[++at];
    const isExact = value <= Number.MAX_SAFE_INTEGER && decimals < POWERS_OF_TEN.length;
    if (!isExact || (byte !== this.delimiter && byte !== LINE_FEED)) return false;
    this.numbers[this.numberSlots[field]] = value / POWERS_OF_TEN[decimals];
    this.at = at + 1;
    this.isRowOver = byte === LINE_FEED;
    return true;
  }

  private scanTexts(first: number, end: number, isKept: boolean): number {
    const { bytes, view, delimiter } = this;
    const delimiters = Math.imul(delimiter, EACH_BYTE);
    let at = this.at;
    let field = first;
    for (; field < end; field++) {
      let start = at;
      let next = at;
      let byte = bytes[next];
      let stop: number;
      if (byte === QUOTE) {
        start++;
        do byte = bytes[++next];
        while (byte !== QUOTE && byte !== LINE_FEED);
        if (byte === LINE_FEED) break;
        stop = next;
        byte = bytes[++next];
        if (byte === RETURN) byte = bytes[++next];
        if (byte !== delimiter && byte !== LINE_FEED) break;
      } else {
        if (byte <= SPACE && byte !== delimiter && byte !== LINE_FEED) break;
        while (next + 4 < bytes.length && !endsField(view.getInt32(next, true), delimiters)) next += 4;
        for (byte = bytes[next]; byte !== delimiter && byte !== LINE_FEED; ) byte = bytes[++next];
        stop = next;
      }
      if (isKept) {
        while (stop > start && isPadding(bytes[stop - 1])) stop--;
        while (start < stop && isPadding(bytes[start])) start++;
        this.textStarts[this.textSlots[field]] = start;
        this.textEnds[this.textSlots[field]] = stop;
      }
      at = next + 1;
      if (byte !== LINE_FEED) continue;
      this.isRowOver = true;
      field++;
      break;
    }
    this.at = at;
    return field;
  }

  private scanField(field: number, use: number): void {
    const { reader } = this;
    const end = reader.read(this.bytes, this.at);
    if (end < 0) throw this.error("MALFORMED_ROW", reader.problem);
    this.lines += reader.lines;
    if (use & NUMBER) this.readNumber(this.numberSlots[field], reader.start, reader.end);
    if (use & TEXT) {
      this.textStarts[this.textSlots[field]] = reader.start;
      this.textEnds[this.textSlots[field]] = reader.end;
    }
    this.at = end + 1;
    this.isRowOver = this.bytes[end] === LINE_FEED;
  }
}

/** Whether one of four bytes is the delimiter or a line feed: XOR makes such a byte 0, and only 0 borrows. */
function endsField(four: number, delimiters: number): boolean {
  const a = four ^ delimiters;
  const b = four ^ LINE_FEEDS;
  return ((((a - EACH_BYTE) & ~a) | ((b - EACH_BYTE) & ~b)) & 0x80808080) !== 0;
}
