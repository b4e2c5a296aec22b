import type { CellTable } from "./cells.js";
import { TILE_ROWS } from "./codes.js";
import type { GapCounter } from "./gaps.js";
import type { Kernel } from "./kernel.js";
import type { KnownTexts } from "./known-texts.js";
import { CopiedId, Copy } from "./records.js";
import type { RowScan } from "./row-scan.js";
import { listTerms, type NumberRecipe } from "./terms.js";

/** An id of one text slot, or of several that are joined. records.ts explains the fields. */
export interface IdRecipe {
  slots: number[];
  scheme: number;
  keepsDigits: boolean;
  /** An array of the kernel. */
  widths: Int32Array;
  noneKeys?: number[];
  wholeWidths: number[];
  known?: KnownTexts;
}

/** What makes a cell: an id, the row's line, or some of its numbers. */
export type CellRecipe = IdRecipe | "line" | NumberRecipe;

/** For rows that may lack values. */
export interface GapHandling {
  counter: GapCounter;
  skipsMissing: boolean;
}

/** Has the kernel turn whole runs of usual rows into cells, with no call from JavaScript for each. */
export class RowCopy {
  private readonly address: number;

  constructor(
    private readonly scan: RowScan,
    cells: CellRecipe[],
    gaps?: GapHandling,
  ) {
    const { kernel, numbers } = scan;
    const ids = cells.filter((cell): cell is IdRecipe => cell !== "line" && "slots" in cell);
    const found = kernel.floats(1 + ids.length);
    const terms = cells.map((cell) => {
      if (cell !== "line" && !("slots" in cell)) return cell;
      return found.subarray(cell === "line" ? 0 : 1 + ids.indexOf(cell));
    });
    this.address = kernel.record(Copy, {
      ids: kernel.integersOf(ids.map((id) => recordOf(id, kernel).byteOffset)),
      idCount: ids.length,
      spellsIds: Number(ids.some(({ keepsDigits }) => !keepsDigits)),
      found,
      foundTiles: kernel.floats(found.length * TILE_ROWS),
      terms: listTerms(terms, numbers, gaps?.skipsMissing ?? false, kernel),
      gaps: gaps?.counter.record ?? 0,
    }).byteOffset;
  }

  /** Adds up to `most` rows from between `at` and `end`, and gives their number. The scan's `stop` is the next. */
  copy(at: number, end: number, line: number, table: CellTable, most: number): number {
    const first = table.add(most);
    const cells = table.address + 8 * first;
    const count = table.kernel.loops.copyRows(this.scan.address, this.address, at, end, line, cells, most);
    table.count -= most - count;
    return count;
  }
}

function recordOf(id: IdRecipe, kernel: Kernel): Int32Array {
  const { slots, scheme, keepsDigits, widths, noneKeys, wholeWidths, known } = id;
  const keys = noneKeys && kernel.floats(noneKeys.length);
  keys?.set(noneKeys ?? []);
  return kernel.record(CopiedId, {
    slots: kernel.integersOf(slots),
    parts: slots.length,
    scheme,
    keepsDigits: Number(keepsDigits),
    widths,
    noneKeys: keys ?? 0,
    noneCount: keys?.length ?? 0,
    wholeWidths: kernel.integersOf(wholeWidths),
    knownTexts: known?.slots ?? 0,
  });
}
