import { type IdScheme, levelOfCode } from "../ids/census.js";
import { BLANK, type Texts } from "../ids/key.js";
import { NOT_PACKED, packId, prefixLength } from "../ids/spelling.js";
import { MOST_ID_BYTES } from "../limits.js";
import { quote } from "../words.js";
import { POINT, ZERO } from "./text/characters.js";
import type { Scanner } from "./text/scanner.js";

const NO_BREAK_SPACES = /[\u00a0\u202f]/g;
const SCIENTIFIC = /^\d[.,]\d+E\+\d+$/i;

/** Reads an id from one column of a row, or from several that are joined. */
export class IdColumn {
  /** For each joined column, the widths at which it has held a number, as bits. */
  readonly widths: Int32Array;
  private readonly joined = Buffer.alloc(MOST_ID_BYTES);
  private readonly joinedView = new DataView(this.joined.buffer, this.joined.byteOffset, this.joined.length);

  constructor(
    private readonly scanner: Scanner,
    readonly slots: number[],
    private readonly scheme: IdScheme,
    private readonly texts: Texts,
    /** Geocorr writes a tract as 0201.00, and leaves an id's last part blank for "in none". */
    private readonly isGeocorr = false,
  ) {
    this.widths = new Int32Array(slots.length);
  }

  read(): number {
    if (this.slots.length > 1) return this.pack(this.joined, this.joinedView, 0, this.join());
    const { bytes, view, textStarts, textEnds } = this.scanner;
    return this.pack(bytes, view, textStarts[this.slots[0]], textEnds[this.slots[0]]);
  }

  /** The summary level that a prefix such as 0500000US declares. */
  declaredLevel(): string | undefined {
    const { bytes, view, textStarts, textEnds } = this.scanner;
    const start = textStarts[this.slots[0]];
    if (this.scheme === "text" || prefixLength(view, start, textEnds[this.slots[0]]) === 0) return undefined;
    return levelOfCode(String.fromCharCode(bytes[start], bytes[start + 1], bytes[start + 2]));
  }

  /** Whether the id is written with nothing before its digits, so that it may have lost a zero. */
  isBare(): boolean {
    return (this.scanner.bytes[this.scanner.textStarts[this.slots[0]]] ^ ZERO) <= 9;
  }

  private join(): number {
    const { joined, slots } = this;
    const { bytes, textStarts, textEnds } = this.scanner;
    let length = 0;
    for (let part = 0; part < slots.length; part++) {
      const start = textStarts[slots[part]];
      const end = textEnds[slots[part]];
      if (length + end - start > MOST_ID_BYTES) this.refuse(`is longer than ${MOST_ID_BYTES} bytes`);
      if (this.isGeocorr && end === start && part === slots.length - 1) return 0;
      let isNumber = end > start;
      for (let at = start; at < end; at++) {
        if (bytes[at] !== POINT || !this.isGeocorr) joined[length++] = bytes[at];
        isNumber &&= (bytes[at] ^ ZERO) <= 9;
      }
      if (isNumber) this.widths[part] |= 1 << Math.min(end - start, 30);
    }
    return length;
  }

  private pack(bytes: Buffer, view: DataView, start: number, end: number): number {
    if (start === end) return BLANK;
    const key = packId(view, start, end, this.scheme);
    return key === NOT_PACKED ? this.keepAsText(bytes, start, end) : key;
  }

  private keepAsText(bytes: Buffer, start: number, end: number): number {
    if (end - start > MOST_ID_BYTES) this.refuse(`is longer than ${MOST_ID_BYTES} bytes`);
    const written = bytes.toString("utf8", start, end);
    // Ids that look the same must be the same, or one town would become two rows.
    const text = written.length === end - start ? written : written.normalize().replace(NO_BREAK_SPACES, " ").trim();
    if (text !== written) {
      const plain = Buffer.from(text);
      return this.pack(plain, new DataView(plain.buffer, plain.byteOffset), 0, plain.length);
    }
    const known = this.texts.size;
    const key = this.texts.keyOf(text);
    if (this.texts.size === known) return key;
    if (/[\0\ufffd]/.test(text)) {
      this.refuse(`${quote(text)} is not UTF-8 text. Give the file's "encoding", such as "windows-1252".`);
    }
    if (this.scheme !== "text" && SCIENTIFIC.test(text)) {
      this.refuse(`${quote(text)} has lost digits to a spreadsheet's scientific notation. Export the column as text.`);
    }
    return key;
  }

  private refuse(cause: string): never {
    const names = this.slots.map((slot) => this.scanner.textName(slot)).join(" + ");
    throw this.scanner.error("BAD_ID", `in column ${names}, the id ${cause}`);
  }
}
