import { BlockwalkError } from "../errors.js";
import { quote } from "../words.js";
import { MOST_NUMBER_BYTES, writeDecimal } from "./decimal.js";
import type { FileWriter } from "./file-writer.js";
import type { OutputFile } from "./report.js";
import type { Column, OutputFormat, TableShape, TableWriter } from "./table-writer.js";

export const FIXED_DECIMALS = 2;
const SPACE = 0x20;

/** The content of a layout file. Its `layout` has the form that a job takes. */
export interface FixedLayout {
  version: 1;
  recordLength: number;
  impliedDecimals: number;
  layout: Record<string, [number, number]>;
}

export const fixedFormat: OutputFormat = {
  fileNames: (table) => [`${table}.dat`, `${table}.layout.json`],
  open: (shape, create) => {
    const [data, layout] = fixedFormat.fileNames(shape.name).map(create);
    return new FixedWriter(shape, data, layout);
  },
};

/** The id, padded on the right, then 9-wide whole numbers or 11-wide numbers with two implied decimals. */
class FixedWriter implements TableWriter {
  private rows = 0;
  private readonly fieldWidth: number;
  private readonly decimals: number;
  private readonly recordLength: number;
  private readonly digits = Buffer.alloc(MOST_NUMBER_BYTES);

  constructor(
    private readonly shape: TableShape,
    private readonly file: FileWriter,
    private readonly layoutFile: FileWriter,
  ) {
    const isWhole = shape.columns.every(({ kind }) => kind === "exact");
    this.fieldWidth = isWhole ? 9 : 11;
    this.decimals = isWhole ? 0 : FIXED_DECIMALS;
    this.recordLength = shape.idWidth + shape.columns.length * this.fieldWidth;
  }

  writeRow([id]: string[], values: Float64Array): void {
    const { file, digits, fieldWidth, recordLength } = this;
    const { columns, idWidth } = this.shape;
    if (/[\r\n]/.test(id)) throw this.misfit(`the id ${quote(id)} has a line break`);
    file.reserve(recordLength + 1);
    const { buffer, length: start } = file;
    buffer.fill(SPACE, start, start + recordLength).write(id, start);
    for (let index = 0, end = start + idWidth + fieldWidth; index < columns.length; index++, end += fieldWidth) {
      const value = values[index];
      if (Number.isNaN(value)) continue;
      const length = writeDecimal(digits, 0, value, this.decimals, false);
      if (length > fieldWidth || (this.decimals === 0 && !Number.isInteger(value)))
        this.refuse(id, columns[index], value);
      for (let digit = 0; digit < length; digit++) buffer[end - length + digit] = digits[digit];
    }
    buffer[start + recordLength] = 0x0a;
    file.length += recordLength + 1;
    this.rows++;
  }

  finish(): OutputFile[] {
    const { idColumns, idWidth, columns } = this.shape;
    const { fieldWidth, recordLength, decimals } = this;
    const spans = columns.map(({ name }, index) => [
      name,
      [idWidth + index * fieldWidth, idWidth + (index + 1) * fieldWidth],
    ]);
    const layout = Object.fromEntries([[idColumns[0], [0, idWidth]], ...spans]);
    const content: FixedLayout = { version: 1, recordLength, impliedDecimals: decimals, layout };
    this.layoutFile.write(
      `${JSON.stringify(content, undefined, 2).replace(/\[\s+(\d+),\s+(\d+)\s+\]/g, "[$1, $2]")}\n`,
    );
    return [this.file.finish(this.rows), this.layoutFile.finish()];
  }

  private refuse(id: string, column: Column, value: number): never {
    const field = this.decimals === 0 ? "a whole number of 9 characters" : "11 characters with two implied decimals";
    throw this.misfit(`${column.name} of ${quote(id)} is ${value}, which does not fit ${field}`);
  }

  private misfit(cause: string): BlockwalkError {
    return new BlockwalkError("VALUE_TOO_WIDE", `${cause}. Write CSV instead.`, {
      file: this.file.name,
      line: this.rows + 1,
    });
  }
}
