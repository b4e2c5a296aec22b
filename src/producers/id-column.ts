import { type IdScheme, levelOfCode } from "../ids/census.js";
import { BLANK } from "../ids/key.js";
import { SCHEME_CODES } from "../ids/spelling.js";
import { POINT, ZERO } from "../kernel/characters.js";
import { NOT_PACKED, TEXT_IDS } from "../kernel/codes.js";
import type { Loops } from "../kernel/loops.js";
import type { Texts } from "../kernel/texts.js";
import { MOST_ID_BYTES } from "../limits.js";
import type { Scanner } from "../readers/text/scanner.js";
import { quote } from "../words.js";

const NO_BREAK_SPACES = /[\u00a0\u202f]/g;
const SCIENTIFIC = /^\d[.,]\d+E\+\d+$/i;

/** Reads an id from one column of a row, or from several that are joined. */
export class IdColumn {
  /** For each joined column, the widths at which it has held a number, as bits. */
  readonly widths: Int32Array;
  private readonly joined: Buffer;
  private readonly joinedAddress: number;
  readonly scheme: number;
  /** Whether an id of digits alone is those digits. In 1990 it may be short for another. */
  readonly keepsDigits: boolean;
  private readonly loops: Loops;
  private readonly texts: Texts;

  constructor(
    private readonly scanner: Scanner,
    readonly slots: number[],
    scheme: IdScheme,
    /** Geocorr writes a tract as 0201.00, and leaves an id's last part blank for "in none". */
    private readonly isGeocorr = false,
  ) {
    this.widths = scanner.kernel.integers(slots.length).fill(0);
    this.joined = scanner.kernel.bytes(MOST_ID_BYTES);
    this.joinedAddress = this.joined.byteOffset;
    this.scheme = SCHEME_CODES[scheme];
    this.keepsDigits = scheme === "modern" || scheme === "text";
    this.loops = scanner.kernel.loops;
    this.texts = scanner.kernel.texts;
  }

  read(): number {
    if (this.slots.length > 1) return this.pack(this.joined, this.joinedAddress, 0, this.join());
    const { bytes, address, textStarts, textEnds } = this.scanner;
    return this.pack(bytes, address, textStarts[this.slots[0]], textEnds[this.slots[0]]);
  }

  /** The summary level that a prefix such as 0500000US declares. */
  declaredLevel(): string | undefined {
    const { bytes, address, textStarts, textEnds } = this.scanner;
    const start = textStarts[this.slots[0]];
    const length = textEnds[this.slots[0]] - start;
    if (this.scheme === TEXT_IDS || this.loops.prefixLength(address + start, length) === 0) return undefined;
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

  private pack(bytes: Buffer, address: number, start: number, end: number): number {
    if (start === end) return BLANK;
    const key = this.loops.packId(address + start, end - start, this.scheme);
    return key === NOT_PACKED ? this.keepAsText(bytes, start, end) : key;
  }

  private keepAsText(bytes: Buffer, start: number, end: number): number {
    if (end - start > MOST_ID_BYTES) this.refuse(`is longer than ${MOST_ID_BYTES} bytes`);
    const written = bytes.toString("utf8", start, end);
    // Ids that look the same must be the same, or one town would become two rows.
    const text = written.length === end - start ? written : written.normalize().replace(NO_BREAK_SPACES, " ").trim();
    if (text !== written) {
      if (Buffer.byteLength(text) > MOST_ID_BYTES) this.refuse(`is longer than ${MOST_ID_BYTES} bytes`);
      return this.pack(this.joined, this.joinedAddress, 0, this.joined.write(text));
    }
    const known = this.texts.size;
    const key = this.texts.keyOf(text);
    if (this.texts.size === known) return key;
    if (/[\0\ufffd]/.test(text)) {
      this.refuse(`${quote(text)} is not UTF-8 text. Give the file's "encoding", such as "windows-1252".`);
    }
    if (this.scheme !== TEXT_IDS && SCIENTIFIC.test(text)) {
      this.refuse(`${quote(text)} has lost digits to a spreadsheet's scientific notation. Export the column as text.`);
    }
    return key;
  }

  private refuse(cause: string): never {
    const names = this.slots.map((slot) => this.scanner.textName(slot)).join(" + ");
    throw this.scanner.error("BAD_ID", `in column ${names}, the id ${cause}`);
  }
}
