import type { CellTable } from "../engine/kernel/cells.js";
import { type GapHandling, type IdRecipe, RowCopy } from "../engine/kernel/row-copy.js";
import type { NumberRecipe } from "../engine/kernel/terms.js";
import { digitKey } from "../engine/keys.js";
import type { Scanner } from "../readers/scanner.js";
import type { IdColumn } from "./id-column.js";
import type { Recipe } from "./open-table.js";

interface IdSource {
  column: IdColumn;
  /** For a header's unit: the codes that mean "in no unit", each of 1 to 15 digits. */
  none?: string[];
}

/** What makes a cell: an id, the row's line, or some of the scanner's numbers. */
type CellMaker = IdSource | "line" | NumberRecipe;

/** After a try that gave no row, this many go by before the next, since each such try scans a row twice. */
const PAUSE_ROWS = 32;
const BATCH_CELLS = 1 << 15;

/** The kernel knows no filter, and sees a code for "missing" only if that is negative or no number. */
export function canCopyRows({ slots, input }: Recipe): boolean {
  return slots.filter.length === 0 && !input.na?.some((code) => code !== "" && Number(code) >= 0);
}

/** Has the kernel make the rows that need no decision. A reader takes the others one by one. */
export class RowCopier {
  private readonly copy: RowCopy;
  private readonly batchRows: number;
  private pause = 0;

  constructor(
    private readonly scanner: Scanner,
    private readonly rows: CellTable,
    sources: CellMaker[],
    gaps?: GapHandling,
  ) {
    const cells = sources.map((source) => (source !== "line" && "column" in source ? recipeOfId(source) : source));
    this.copy = new RowCopy(scanner.scan, cells, gaps);
    this.batchRows = Math.ceil(BATCH_CELLS / rows.width);
  }

  /** Adds the usual rows that come next in the scanner's chunk. */
  take(lineBase: number): void {
    if (this.pause-- > 0) return;
    const { scanner, rows, batchRows } = this;
    const before = rows.count;
    while (scanner.copyRows(this.copy, lineBase, rows, batchRows) === batchRows);
    this.pause = rows.count === before ? PAUSE_ROWS : 0;
  }
}

function recipeOfId({ column: { slots, scheme, keepsDigits, widths, form, known }, none }: IdSource): IdRecipe {
  const noneKeys = none?.map((code) => digitKey(Number(code), code.length));
  const wholeWidths = slots.map((_, part) => form.parts?.[part].width ?? 0);
  return { slots, scheme, keepsDigits, widths, noneKeys, wholeWidths, known };
}
