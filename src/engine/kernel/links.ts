/** Has the kernel put a shard's crosswalk rows in order, and roll them up. All arrays are in the rows' kernel. */
import type { CellTable } from "./cells.js";
import { MOST_DIGITS } from "./codes.js";
import { type Kernel, valuesOf } from "./kernel.js";
import { Rolling } from "./records.js";

/** Rows sorted by id, with their distinct ids and each one's first row. */
interface IndexedRows {
  rows: CellTable;
  ids: { keys: Float64Array; size: number };
  starts: Int32Array;
}

/**
 * For rows that are sorted by their source: lists their positions, with each source's in the order of the columns from
 * the target up to `sharesEnd`. Gives false if a source of more than LONGEST_INSERTION rows is still to be sorted.
 */
export function orderLinks(
  { address, count, width, kernel }: CellTable,
  sharesEnd: number,
  order: Int32Array,
): boolean {
  return kernel.loops.orderLinks(address, count, width, sharesEnd, order.byteOffset) === 1;
}

export class LinkRoller {
  private readonly record: Int32Array;
  private readonly unitSpans?: Float64Array;

  /** `spanOf` tells how many ids of a length lie in one unit, where a level is cut from the ids. */
  constructor(kernel: Kernel, spanOf?: (length: number) => number) {
    this.record = kernel.integers(Object.keys(new Rolling()).length);
    this.unitSpans = spanOf && kernel.floats(MOST_DIGITS + 1);
    this.unitSpans?.set(Array.from(this.unitSpans, (_, length) => spanOf?.(length) ?? 0));
  }

  /** Fills `links` with the rows and their targets' fields. A source's neighbouring rows of the same units become one. */
  rollUp(rows: CellTable, order: Int32Array, header: IndexedRows, links: CellTable): void {
    links.clear();
    links.reserve(order.length + 1);
    this.record.set(
      valuesOf(Rolling, {
        ...{ rows: rows.address, rowWidth: rows.width, offsets: order, count: order.length },
        ...{ keys: header.ids.keys, keyCount: header.ids.size, keyRows: header.starts },
        ...{ header: header.rows.address, headerWidth: header.rows.width },
        ...{ links: links.address, linkWidth: links.width, unitSpans: this.unitSpans ?? 0 },
      }),
    );
    links.count = links.kernel.loops.rollUp(this.record.byteOffset);
  }
}
