import { type IdForm, padPart } from "../census/id-form.js";
import { SCHEME_CODES } from "../census/id-spelling.js";
import { levelOfCode, levelOfDigits, levelOfPrefix } from "../census/ids.js";
import { unguard } from "../common/csv.js";
import { MOST_ID_BYTES } from "../common/limits.js";
import { quote } from "../common/words.js";
import { POINT, ZERO } from "../engine/kernel/characters.js";
import { NOT_PACKED, TEXT_IDS } from "../engine/kernel/codes.js";
import type { KnownTexts } from "../engine/kernel/known-texts.js";
import { Spans } from "../engine/kernel/spans.js";
import type { Texts } from "../engine/kernel/texts.js";
import { BLANK, digitCount } from "../engine/keys.js";
import type { Scanner } from "../readers/scanner.js";
import { FLAWS } from "../readers/typed/column.js";

const NO_BREAK_SPACES = /[\u00a0\u202f]/g;
/** pandas writes the ids of a column that has a blank as floats, and a sheet may show them so. A short one may be a code, as Canada's tracts are. */
const FLOAT = /^(\d+)\.0+$/;
const LONG_FLOAT = /^(\d{10,15})\.0+$/;
/** As they are left in a sheet that was saved as CSV. */
const SHEET_ERROR = /#(N\/A|REF!|DIV\/0!|VALUE!|NAME\?|NULL!|NUM!|SPILL!)/;
const SCIENTIFIC = /^\d[.,]\d+E\+\d+$/i;

/** Reads an id from one column of a row, or from several that are joined. */
export class IdColumn {
  /** For each joined column, the widths at which it has held a number, as bits. */
  readonly widths: Int32Array;
  private readonly joined: Spans;
  readonly scheme: number;
  /** Whether an id of digits alone is those digits. In 1990 it may be short for another. */
  readonly keepsDigits: boolean;
  /** The line of the chunk's first NA that may have been meant as an id. */
  doubtedLine?: number;
  private readonly blanks: Buffer[];
  private readonly texts: Texts;

  constructor(
    private readonly scanner: Scanner,
    readonly slots: number[],
    readonly form: IdForm,
    /** Learns the texts that are read, for an id of one column. */
    readonly known?: KnownTexts,
  ) {
    const { scheme, blanks = [] } = form;
    this.blanks = blanks.map((text) => Buffer.from(text));
    this.widths = scanner.kernel.integers(slots.length).fill(0);
    this.joined = new Spans(scanner.kernel.bytes(MOST_ID_BYTES), scanner.kernel);
    this.scheme = SCHEME_CODES[scheme];
    this.keepsDigits = scheme === "modern" || scheme === "text";
    this.texts = scanner.kernel.texts;
  }

  read(): number {
    if (this.blanks.length > 0 && this.holdsOneOf(this.blanks)) {
      if (this.form.doubtsNa && this.slots.some((slot) => this.scanner.text(slot) === "NA"))
        this.doubtedLine ??= this.scanner.line;
      return BLANK;
    }
    if (this.slots.length > 1) return this.pack(this.joined, 0, this.join());
    const { spans, textStarts, textEnds } = this.scanner;
    return this.pack(spans, textStarts[this.slots[0]], textEnds[this.slots[0]]);
  }

  /** The summary level that a prefix such as 0500000US declares. */
  declaredLevel(): string | undefined {
    const { bytes, spans, textStarts, textEnds } = this.scanner;
    const start = textStarts[this.slots[0]];
    const end = start + (this.scheme === TEXT_IDS ? 0 : spans.prefixLength(start, textEnds[this.slots[0]]));
    if (end === start) return undefined;
    const isWhole = bytes[end - 4] === ZERO && bytes[end - 3] === ZERO;
    const code = String.fromCharCode(bytes[start], bytes[start + 1], bytes[start + 2]);
    return isWhole ? levelOfCode(code) : levelOfPrefix(bytes.toString("latin1", start, end));
  }

  /** A bare id that is one digit short may have lost a zero. Some tables give a state's total as its county 000. */
  isOfLevel(key: number, level: string, declared: string | undefined): boolean {
    if (declared) return declared === level;
    if (level === "county" && key % 1000 === 0) return false;
    const { bytes, textStarts } = this.scanner;
    const digits = digitCount(key);
    if (levelOfDigits(digits, this.form.scheme) === level) return true;
    const isBare = (bytes[textStarts[this.slots[0]]] ^ ZERO) <= 9;
    return digits > 0 && isBare && levelOfDigits(digits + 1, this.form.scheme) === level;
  }

  /** Whether any of its columns holds one of these codes. */
  holdsOneOf(codes: Buffer[]): boolean {
    for (let part = 0; part < this.slots.length; part++)
      if (this.scanner.holdsOneOf(this.slots[part], codes)) return true;
    return false;
  }

  private join(): number {
    const { slots } = this;
    const joined = this.joined.bytes;
    const { textStarts, textEnds } = this.scanner;
    const { isGeocorr, parts } = this.form;
    let length = 0;
    for (let part = 0; part < slots.length; part++) {
      let { bytes } = this.scanner;
      let start = textStarts[slots[part]];
      let end = textEnds[slots[part]];
      if (parts && (end - start !== parts[part].width || bytes[end - 2] === POINT || bytes[end - 3] === POINT)) {
        bytes = Buffer.from(padPart(this.scanner.text(slots[part]), parts[part]));
        [start, end] = [0, bytes.length];
      }
      if (length + end - start > MOST_ID_BYTES) this.refuse(`is longer than ${MOST_ID_BYTES} bytes`);
      if (isGeocorr && end === start && part === slots.length - 1) return 0;
      let isNumber = end > start;
      for (let at = start; at < end; at++) {
        if (bytes[at] !== POINT || !isGeocorr) joined[length++] = bytes[at];
        isNumber &&= (bytes[at] ^ ZERO) <= 9;
      }
      if (isNumber) this.widths[part] |= 1 << Math.min(end - start, 30);
    }
    return length;
  }

  private pack(spans: Spans, start: number, end: number): number {
    if (start === end) return this.form.blankAs === undefined ? BLANK : this.texts.keyOf(this.form.blankAs);
    const key = spans.key(start, end, this.scheme);
    return key === NOT_PACKED ? this.keepAsText(spans.bytes, start, end) : key;
  }

  private keepAsText(bytes: Buffer, start: number, end: number): number {
    if (end - start > MOST_ID_BYTES) this.refuse(`is longer than ${MOST_ID_BYTES} bytes`);
    const written = bytes.toString("utf8", start, end);
    for (const slot of this.slots) {
      const flaw = this.scanner.flawOf(slot);
      if (flaw) this.refuse(`${quote(this.scanner.text(slot))} ${flaw}`);
    }
    // Ids that look the same must be the same, or one town would become two rows.
    const normal =
      written.length === end - start ? written.trim() : written.normalize().replace(NO_BREAK_SPACES, " ").trim();
    const text = this.scheme === TEXT_IDS ? normal : normal.replace(this.form.short ? FLOAT : LONG_FLOAT, "$1");
    if (text !== written) {
      if (Buffer.byteLength(text) > MOST_ID_BYTES) this.refuse(`is longer than ${MOST_ID_BYTES} bytes`);
      return this.pack(this.joined, 0, this.joined.bytes.write(text));
    }
    const before = this.texts.size;
    const key = this.texts.keyOf(unguard(text));
    if (bytes === this.scanner.bytes) this.known?.learn(bytes, start, end, key);
    if (this.texts.size === before) return key;
    if (/[\0\ufffd]/.test(text)) {
      this.refuse(`${quote(text)} is not UTF-8 text. Give the file's "encoding", such as "windows-1252".`);
    }
    if (this.scheme !== TEXT_IDS && SHEET_ERROR.test(text)) this.refuse(`${quote(text)} ${FLAWS.error}`);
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
