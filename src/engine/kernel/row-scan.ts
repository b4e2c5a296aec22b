import { COLUMNS, DELIMITED, FIXED_WIDTH, MOST_WORDS, SPARE_BOUNDS, WORD_BYTES } from "./codes.js";
import type { ColumnCells } from "./column-cells.js";
import { fieldIndex, type Kernel } from "./kernel.js";
import { Scan } from "./records.js";

/** Where the selected numbers and texts are in a usual row. */
export type RowShape =
  | { form: "delimited"; numbers: number[]; texts: number[]; fewest: number; most: number; delimiter: number }
  | { form: "fixed"; numbers: [number, number][]; texts: [number, number][]; fewest: number }
  | { form: "columns"; numbers: ColumnCells[]; texts: ColumnCells[] };

const FORMS = { delimited: DELIMITED, fixed: FIXED_WIDTH, columns: COLUMNS };
const TEXT = fieldIndex(Scan, "text");
const WORD_COUNT = fieldIndex(Scan, "wordCount");
const STOP = fieldIndex(Scan, "stop");

/** Has the kernel scan usual rows into these arrays. Starts and ends are positions in the text. */
export class RowScan {
  /** NaN for a blank. */
  readonly numbers: Float64Array;
  /** Set only for a number that is NOT_A_NUMBER. */
  readonly numberStarts: Int32Array;
  readonly numberEnds: Int32Array;
  readonly textStarts: Int32Array;
  readonly textEnds: Int32Array;
  /** For this folder alone. */
  readonly address: number;
  private readonly record: Int32Array;
  private readonly words: Buffer;

  constructor(
    shape: RowShape,
    decimalMark: number,
    readonly kernel: Kernel,
  ) {
    const [numberCount, textCount] = [shape.numbers.length, shape.texts.length];
    this.numbers = kernel.floats(numberCount).fill(0);
    this.numberStarts = kernel.integers(numberCount);
    this.numberEnds = kernel.integers(numberCount);
    this.textStarts = kernel.integers(textCount).fill(0);
    this.textEnds = kernel.integers(textCount).fill(0);
    this.words = kernel.bytes(16 * MOST_WORDS).fill(0);
    const { numbers, numberStarts, numberEnds, textStarts, textEnds } = this;
    const { most, delimiter } = shape.form === "delimited" ? shape : { most: 0, delimiter: 0 };
    this.record = kernel.record(Scan, {
      ...{ form: FORMS[shape.form], text: 0, stop: 0, decimalMark, wordCount: 0, words: this.words },
      ...{ numberCount, numbers, numberStarts, numberEnds, numberPlaces: this.listPlaces(shape.numbers) },
      ...{
        textCount,
        textStarts,
        textEnds,
        digitKeys: kernel.floats(textCount),
        textPlaces: this.listPlaces(shape.texts),
      },
      ...{
        fewest: "fewest" in shape ? shape.fewest : 0,
        most,
        delimiter,
        bounds: kernel.integers(most + SPARE_BOUNDS),
      },
    });
    this.address = this.record.byteOffset;
  }

  /** Where a `RowCopy` stopped. */
  get stop(): number {
    return this.record[STOP];
  }

  /** The bytes must be the kernel's. */
  useText(bytes: Uint8Array): void {
    this.record[TEXT] = bytes.byteOffset;
  }

  /**
   * Scans the row at a position of the text, or the row of typed columns with that number. Gives where the next one
   * starts, negated if a number is NOT_A_NUMBER; or IRREGULAR.
   */
  scanRow(at: number): number {
    return this.kernel.loops.scanRow(this.address, at);
  }

  /** From now on the kernel reads this text as this number by itself, if it is short and there is room. */
  learnWord(word: Uint8Array, value: number): void {
    const at = 16 * this.record[WORD_COUNT];
    if (word.length > WORD_BYTES || at === this.words.length) return;
    const entry = Buffer.alloc(8);
    entry.set(word);
    entry[WORD_BYTES] = word.length;
    // A row may hold one word several times, and the kernel has then left them all.
    for (let known = 0; known < at; known += 16) if (entry.equals(this.words.subarray(known, known + 8))) return;
    this.words.set(entry, at);
    this.words.writeDoubleLE(value, at + 8);
    this.record[WORD_COUNT]++;
  }

  private listPlaces(places: (number | number[] | ColumnCells)[]): Int32Array {
    return this.kernel.integersOf(
      places.flatMap((place) => (typeof place === "number" || Array.isArray(place) ? place : place.address)),
    );
  }
}
