import { copyBytes } from "./bytes.js";
import { SMALL_NUMBERS } from "./codes.js";
import { borrowKernel, fieldIndex } from "./kernel.js";
import { Printing } from "./records.js";

const BATCH_CELLS = 1 << 15;
const BATCH_LABEL_BYTES = 1 << 15;
/** With its comma, of a figure that the kernel prints. */
const MOST_FIGURE_BYTES = 17;
const LENGTH = fieldIndex(Printing, "length");

export interface Printout {
  /** The bytes last until it returns. */
  writeBytes(bytes: Uint8Array): void;
  /** For a row that the kernel leaves out. */
  writeRow(labels: Uint8Array, values: Float64Array): void;
}

/** Gathers rows of rounded figures, and has the kernel print many at once as CSV. */
export class RowPrinter {
  private readonly cells: Float64Array;
  private readonly labelEnds: Int32Array;
  private labels = Buffer.allocUnsafe(BATCH_LABEL_BYTES);
  private rows = 0;
  private readonly smallWholes = tableOf((digits) => digits.padEnd(3) + String.fromCharCode(digits.length));
  private readonly smallFractions: Buffer;

  /** An estimate always has its decimals, and another figure only if it is not whole. */
  constructor(
    private readonly isEstimate: boolean[],
    private readonly decimals: number,
    private readonly printout: Printout,
  ) {
    this.smallFractions = tableOf((digits) => `.${digits.padStart(decimals, "0").padEnd(3)}`.slice(0, 4));
    const rows = Math.ceil(BATCH_CELLS / (isEstimate.length + 1));
    this.cells = new Float64Array(rows * isEstimate.length);
    this.labelEnds = new Int32Array(rows + 1);
  }

  /** `labels` is the text that opens the row. */
  add(labels: string, values: Float64Array): void {
    if (this.labelEnds[this.rows] + 3 * labels.length > this.labels.length) this.flush();
    if (3 * labels.length > this.labels.length) this.labels = Buffer.allocUnsafe(3 * labels.length);
    const { rows, labelEnds } = this;
    labelEnds[rows + 1] = labelEnds[rows] + writeText(labels, this.labels, labelEnds[rows]);
    this.cells.set(values, rows * this.isEstimate.length);
    if (++this.rows === labelEnds.length - 1) this.flush();
  }

  flush(): void {
    const { rows, cells, labelEnds, decimals, printout } = this;
    const columns = this.isEstimate.length;
    const kernel = borrowKernel();
    const copyOf = ({ buffer, byteOffset }: ArrayBufferView, length: number): Buffer => {
      const copy = kernel.bytes(length);
      copyBytes(new Uint8Array(buffer, byteOffset, length), copy);
      return copy;
    };
    const text = kernel.bytes(labelEnds[rows] + rows * (1 + columns * MOST_FIGURE_BYTES));
    const record = kernel.record(Printing, {
      ...{ rows, columns, decimals, text, length: 0, isEstimate: kernel.integersOf(this.isEstimate.map(Number)) },
      smallWholes: copyOf(this.smallWholes, 4 * SMALL_NUMBERS),
      smallFractions: copyOf(this.smallFractions, 4 * SMALL_NUMBERS),
      cells: copyOf(cells, 8 * rows * columns),
      labels: copyOf(this.labels, labelEnds[rows]),
      labelEnds: copyOf(labelEnds, 4 * (rows + 1)),
    });
    for (let row = 0; row < rows; row++) {
      row = kernel.loops.printRows(record.byteOffset, row);
      printout.writeBytes(text.subarray(0, record[LENGTH]));
      if (row < rows) {
        const labels = this.labels.subarray(labelEnds[row], labelEnds[row + 1]);
        printout.writeRow(labels, cells.subarray(row * columns, (row + 1) * columns));
      }
    }
    this.rows = 0;
  }
}

function tableOf(entry: (digits: string) => string): Buffer {
  return Buffer.from(Array.from({ length: SMALL_NUMBERS }, (_, number) => entry(String(number))).join(""), "latin1");
}

/** Gives the number of bytes. An id is short and ASCII, and a call of `write` would take longer than this loop. */
function writeText(text: string, into: Buffer, start: number): number {
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code > 0x7f) return into.write(text, start);
    into[start + at] = code;
  }
  return text.length;
}
