import { POWERS_OF_TEN } from "../../ids/key.js";
import { counted } from "../../words.js";
import { isPadding, LINE_FEED, QUOTE, RETURN, SPACE, ZERO } from "./characters.js";
import { FieldReader } from "./field.js";
import { Scanner, type Selection } from "./scanner.js";

export interface DelimitedFormat extends Selection {
  kind: "delimited";
  delimiter: number;
}

const SKIPPED = 0;
const NUMBER = 1;
const TEXT = 2;
const BOTH = 3;
const INT32_DIGITS = 9;
const EXACT_DIGITS = 15;

export class DelimitedScanner extends Scanner {
  private readonly delimiter: number;
  private readonly uses: Uint8Array;
  private readonly numberSlots: Int32Array;
  private readonly textSlots: Int32Array;
  /** Rows may leave out the unnamed columns that a trailing delimiter adds to a header. */
  private readonly fewestFields: number;
  private readonly fastMark: number;
  private readonly reader: FieldReader;

  constructor(format: DelimitedFormat) {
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
    this.fewestFields = names.findLastIndex((name) => name !== "") + 1;
    this.fastMark = format.doubtsPoints || format.decimalMark === format.delimiter ? -1 : format.decimalMark;
    this.reader = new FieldReader(format.delimiter);
  }

  next(): boolean {
    while (this.at < this.bytes.length) {
      const start = this.at;
      this.line = this.lines;
      this.badNumber = undefined;
      const fields = this.scanRow();
      this.lines++;
      if (fields >= this.fewestFields && fields <= this.uses.length) return true;
      if (this.bytes.subarray(start, this.at - 1).some((byte) => byte !== this.delimiter && !isPadding(byte))) {
        const found = `the row has ${counted(fields, "field")}, and the header has ${this.uses.length}`;
        throw this.error("MALFORMED_ROW", found);
      }
    }
    return false;
  }

  /** The hot loop. It takes the common shapes itself, and leaves anything else to `scanField`. */
  private scanRow(): number {
    const { bytes, uses, numberSlots, textSlots, numbers, textStarts, textEnds, delimiter, fastMark } = this;
    const fieldCount = uses.length;
    let at = this.at;
    for (let field = 0; ; field++) {
      const use = field < fieldCount ? uses[field] : SKIPPED;
      const start = at;
      let byte = bytes[at];
      if (use === NUMBER) {
        let whole = 0;
        while ((byte ^ ZERO) <= 9) {
          whole = (Math.imul(whole, 10) + (byte ^ ZERO)) | 0;
          byte = bytes[++at];
        }
        let isExact = at > start && at - start <= INT32_DIGITS;
        if (byte === fastMark) {
          const mark = at;
          let mantissa = whole;
          for (byte = bytes[++at]; (byte ^ ZERO) <= 9; byte = bytes[++at]) mantissa = mantissa * 10 + (byte ^ ZERO);
          isExact &&= at - start <= EXACT_DIGITS + 1;
          if (isExact) numbers[numberSlots[field]] = mantissa / POWERS_OF_TEN[at - mark - 1];
        } else {
          numbers[numberSlots[field]] = whole;
        }
        if (isExact && byte === delimiter) {
          at++;
          continue;
        }
        if (byte === RETURN) byte = bytes[++at];
        if (!isExact || byte !== LINE_FEED) at = this.scanField(field, use, start);
      } else if (byte === QUOTE || byte <= SPACE || use === BOTH) {
        at = this.scanField(field, use, start);
      } else {
        while (byte !== delimiter && byte !== LINE_FEED) byte = bytes[++at];
        if (use === TEXT) {
          let end = at;
          while (end > start && isPadding(bytes[end - 1])) end--;
          textStarts[textSlots[field]] = start;
          textEnds[textSlots[field]] = end;
        }
      }
      if (bytes[at++] === LINE_FEED) {
        this.at = at;
        return field + 1;
      }
    }
  }

  private scanField(field: number, use: number, start: number): number {
    const { reader } = this;
    const end = reader.read(this.bytes, start);
    if (end < 0) throw this.error("MALFORMED_ROW", reader.problem);
    this.lines += reader.lines;
    if (use & NUMBER) this.readNumber(this.numberSlots[field], reader.start, reader.end);
    if (use & TEXT) {
      this.textStarts[this.textSlots[field]] = reader.start;
      this.textEnds[this.textSlots[field]] = reader.end;
    }
    return end;
  }
}
