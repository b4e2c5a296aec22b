import { csvField, guardedRow, guardFormula } from "../common/csv.js";
import { COMMA, LINE_FEED } from "../engine/kernel/characters.js";
import { MOST_NUMBER_BYTES, writeDecimal } from "./decimal.js";
import { GROUP_DIGITS, MOST_SMALL, writeSmallDecimal, writeSmallWhole } from "./digit-groups.js";
import type { FileWriter } from "./file-writer.js";
import type { OutputFile } from "./report.js";
import type { OutputColumn, OutputFormat, TableShape, TableWriter } from "./table-writer.js";

export function csvFormat(formulaGuard: boolean): OutputFormat {
  return {
    fileNames: (table) => [`${table}.csv`],
    open: async (shape, files) => new CsvWriter(shape, files.create(`${shape.name}.csv`), formulaGuard),
  };
}

/** Writes a number's digits, and gives their end. */
export function writeCell(
  buffer: Buffer,
  at: number,
  value: number,
  kind: OutputColumn["kind"],
  decimals: number,
): number {
  if (kind !== "estimate" && Number.isInteger(value)) return writeDecimal(buffer, at, value, 0);
  return kind === "exact" ? at + buffer.write(String(value), at, "latin1") : writeDecimal(buffer, at, value, decimals);
}

class CsvWriter implements TableWriter {
  private rows = 0;
  private readonly isEstimate: Uint8Array;
  /** NaN where estimates have more decimals than `writeSmallDecimal` takes, or none. */
  private readonly smallScale: number;

  constructor(
    private readonly shape: TableShape,
    private readonly file: FileWriter,
    private readonly formulaGuard: boolean,
  ) {
    this.isEstimate = Uint8Array.from(shape.columns, ({ kind }) => Number(kind === "estimate"));
    this.smallScale = shape.decimals >= 1 && shape.decimals <= GROUP_DIGITS ? 10 ** shape.decimals : Number.NaN;
    file.write(
      guardedRow(
        [...shape.labels, ...shape.columns].map(({ name }) => name),
        formulaGuard,
      ),
    );
  }

  private readonly field = (text: string): string => csvField(guardFormula(text, this.formulaGuard));

  writeRow(labels: string[], values: Float64Array): void {
    const { file } = this;
    for (let index = 0; index < labels.length; index++) {
      if (index > 0) file.write(",");
      if (!file.writeIfDigits(labels[index])) file.write(this.field(labels[index]));
    }
    file.reserve(this.isEstimate.length * MOST_NUMBER_BYTES + 1);
    file.length = this.writeCells(values, file.buffer, file.view, file.length);
    this.rows++;
  }

  private writeCells(values: Float64Array, buffer: Buffer, view: DataView, start: number): number {
    const { isEstimate, smallScale } = this;
    const { columns, decimals } = this.shape;
    let at = start;
    for (let index = 0; index < isEstimate.length; index++) {
      const value = values[index];
      buffer[at++] = COMMA;
      if (isEstimate[index] === 1 && value >= 0 && value * smallScale < MOST_SMALL)
        at = writeSmallDecimal(view, at, (value * smallScale + 0.5) | 0, decimals);
      else if (isEstimate[index] === 0 && value >= 0 && value < MOST_SMALL && (value | 0) === value)
        at = writeSmallWhole(view, at, value | 0);
      else if (!Number.isNaN(value)) at = writeCell(buffer, at, value, columns[index].kind, decimals);
    }
    buffer[at] = LINE_FEED;
    return at + 1;
  }

  finish(): OutputFile[] {
    return [this.file.finish(this.rows)];
  }
}
