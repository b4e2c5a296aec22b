import { csvField, guardedRow, guardFormula } from "../common/csv.js";
import { COMMA, LINE_FEED, ZERO } from "../engine/kernel/characters.js";
import { RowPrinter } from "../engine/kernel/row-printer.js";
import { MOST_NUMBER_BYTES, writeDecimal } from "./decimal.js";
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
  /** The kernel prints only rounded figures. */
  private readonly printer?: RowPrinter;

  constructor(
    private readonly shape: TableShape,
    private readonly file: FileWriter,
    private readonly formulaGuard: boolean,
  ) {
    const { labels, columns, decimals } = shape;
    file.write(
      guardedRow(
        [...labels, ...columns].map(({ name }) => name),
        formulaGuard,
      ),
    );
    if (columns.some(({ kind }) => kind === "exact")) return;
    this.printer = new RowPrinter(
      columns.map(({ kind }) => kind === "estimate"),
      decimals,
      {
        writeBytes: (bytes) => file.writeBytes(bytes),
        writeRow: (opening, values) => {
          file.writeBytes(opening);
          this.writeCells(values);
        },
      },
    );
  }

  private readonly field = (text: string): string =>
    isDigits(text) ? text : csvField(guardFormula(text, this.formulaGuard));

  writeRow(labels: string[], values: Float64Array): void {
    const opening = labels.length === 1 ? this.field(labels[0]) : labels.map(this.field).join(",");
    this.rows++;
    if (this.printer) {
      this.printer.add(opening, values);
    } else {
      this.file.write(opening);
      this.writeCells(values);
    }
  }

  finish(): OutputFile[] {
    this.printer?.flush();
    return [this.file.finish(this.rows)];
  }

  private writeCells(values: Float64Array): void {
    const { file } = this;
    const { columns, decimals } = this.shape;
    file.reserve(columns.length * MOST_NUMBER_BYTES + 1);
    const { buffer } = file;
    let at = file.length;
    for (let index = 0; index < columns.length; index++) {
      buffer[at++] = COMMA;
      if (!Number.isNaN(values[index])) at = writeCell(buffer, at, values[index], columns[index].kind, decimals);
    }
    buffer[at++] = LINE_FEED;
    file.length = at;
  }
}

/** Most ids are, and need no pattern to tell that they are safe. */
function isDigits(text: string): boolean {
  for (let at = 0; at < text.length; at++) if ((text.charCodeAt(at) ^ ZERO) > 9) return false;
  return true;
}
