import { copyBytes } from "./bytes.js";
import {
  GIVE_UP,
  JoinedFile,
  JoinState,
  MOST_CELL_BYTES,
  MOST_LINE_BLOCKS,
  NAME_KEY_BYTES,
  NAME_SLOT_BITS,
  NAME_SLOT_BYTES,
  REPLACE_KEY,
  START_KEY,
  WRITE_BYTE,
  WRITE_FIELD,
} from "./join-records.js";
import { fieldIndex, type Kernel } from "./kernel.js";
import type { ByteWindow } from "./window.js";

const [AT, END] = (["at", "end"] as const).map((name) => fieldIndex(JoinedFile, name));
const [LINES, OUT, UNKNOWN] = (["lines", "out", "unknown"] as const).map((name) => fieldIndex(JoinState, name));
const TEXT_BYTES = 1 << 16;
const SLOTS_BYTES = NAME_SLOT_BYTES << NAME_SLOT_BITS;

/** Some of a cell: a text of ASCII, a field of one of the files, the name for a key, or why it cannot be had. */
export type CellPart = string | { file: number; field: number } | { key: CellPart[] } | { refusal: string };

export interface FileOfLines {
  window: ByteWindow & { linesEnd: number };
  recordField: number;
  /** Delimited lines have this many fields, and those of fixed width at least this many bytes. */
  fields: number;
  delimiter?: string;
  starts?: number[];
}

/** A field of the header that must hold digits, in every record or in those of one level. */
export interface DigitCheck {
  field: number;
  level?: string;
  isSigned?: boolean;
  length?: number;
}

export interface JoinRules {
  /** The header, and then its segments. */
  files: FileOfLines[];
  levelField: number;
  componentField: number;
  /** The whole units of this level give a row. Any other record but the first gives an empty line. */
  level?: string;
  /** The records of these are left to the caller. */
  oddLevels: string[];
  checks: DigitCheck[];
  cells: CellPart[][];
}

/** Has the kernel join the usual records of a P.L. 94-171 release, and write them as CSV. */
export class RecordJoin {
  private readonly state: Int32Array;
  private readonly records: Int32Array[];
  private readonly text: Buffer;
  private readonly slots: Buffer;

  constructor(
    private readonly rules: JoinRules,
    private readonly kernel: Kernel,
  ) {
    const { files, levelField, componentField, level, oddLevels, checks, cells } = rules;
    const parts = cells.flatMap((cell, at) => [...cell, at + 1 < cells.length ? "," : "\n"]);
    const keys = parts.filter((part) => typeof part === "object" && "key" in part);
    this.slots = kernel.bytes(keys.length * SLOTS_BYTES).fill(0);
    const stepsOf = (part: CellPart): number[] => {
      if (typeof part === "string") return [...Buffer.from(part)].flatMap((byte) => [WRITE_BYTE, byte, 0]);
      if ("field" in part) return [WRITE_FIELD, part.file, part.field];
      if ("refusal" in part) return [GIVE_UP, 0, 0];
      const slots = this.slots.byteOffset + keys.indexOf(part) * SLOTS_BYTES;
      return [START_KEY, 0, 0, ...part.key.flatMap(stepsOf), REPLACE_KEY, slots, 0];
    };
    const steps = parts.flatMap(stepsOf);
    this.text = kernel.bytes(TEXT_BYTES + (steps.length / 3) * MOST_CELL_BYTES);
    this.records = files.map(({ recordField, fields, delimiter, starts = [] }) =>
      kernel.record(JoinedFile, {
        ...new JoinedFile(),
        fields,
        recordField,
        delimiter: delimiter?.charCodeAt(0) ?? 0,
        starts: kernel.integersOf(starts),
        blocks: kernel.bytes(16 * MOST_LINE_BLOCKS),
      }),
    );
    this.state = kernel.record(JoinState, {
      ...new JoinState(),
      files: kernel.integersOf(this.records.map(({ byteOffset }) => byteOffset)),
      fileCount: files.length,
      levelField,
      componentField,
      level: level?.length === 3 ? packed(level) : -1,
      oddLevels: kernel.integersOf(oddLevels.map(packed)),
      oddLevelCount: oddLevels.length,
      checks: kernel.integersOf(
        checks.flatMap(({ level = "", field, isSigned, length = 0 }) => [
          packed(level),
          field,
          isSigned ? 1 : 0,
          length,
        ]),
      ),
      checkCount: checks.length,
      steps: kernel.integersOf(steps),
      stepCount: steps.length / 3,
      out: this.text,
      outEnd: this.text.byteOffset + TEXT_BYTES,
    });
  }

  /** Goes on from where the windows are. Gives why it stopped, as join-records.ts has it. */
  run(): number {
    const { files } = this.rules;
    for (const [index, { window }] of files.entries()) {
      this.records[index][AT] = window.bytes.byteOffset + window.at;
      this.records[index][END] = window.bytes.byteOffset + window.linesEnd;
    }
    const outcome = this.kernel.loops.joinRecords(this.state.byteOffset);
    for (const [index, { window }] of files.entries())
      window.at = (this.records[index][AT] >>> 0) - window.bytes.byteOffset;
    return outcome;
  }

  /** Counts a line of the header that the caller took, and gives its number. */
  countLine(): number {
    return ++this.state[LINES];
  }

  /** After NAME_IS_UNKNOWN: the key that it is wanted for. */
  get unknownKey(): string {
    return this.slots.toString("latin1", this.unknownSlot, this.unknownSlot + NAME_KEY_BYTES).replace(/\0+$/, "");
  }

  /** Gives that key its cell. Gives false if that is too long to keep. */
  learnName(cell: string): boolean {
    const at = this.unknownSlot + NAME_KEY_BYTES;
    if (Buffer.byteLength(cell) >= NAME_SLOT_BYTES - NAME_KEY_BYTES) return false;
    this.slots[at] = 1 + this.slots.write(cell, at + 1);
    return true;
  }

  /** Adds what the caller made of a record. Gives false if there is no room for it. */
  write(row: string): boolean {
    if (this.length + Buffer.byteLength(row) > TEXT_BYTES) return false;
    this.state[OUT] += this.text.write(row, this.length);
    return true;
  }

  /** What has been written since the last call. */
  takeText(): Buffer {
    const taken = Buffer.allocUnsafe(this.length);
    copyBytes(this.text.subarray(0, taken.length), taken);
    this.state[OUT] = this.text.byteOffset;
    return taken;
  }

  private get length(): number {
    return (this.state[OUT] >>> 0) - this.text.byteOffset;
  }

  private get unknownSlot(): number {
    return (this.state[UNKNOWN] >>> 0) - this.slots.byteOffset;
  }
}

function packed(level: string): number {
  return Buffer.from(level).reduceRight((number, byte) => 256 * number + byte, 0);
}
