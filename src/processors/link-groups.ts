import { AREA, FROM, TO, WEIGHT } from "../frames/layouts.js";
import { atLeast, type Rows } from "../frames/rows.js";
import { KeyIndex } from "./key-index.js";

const LARGEST_INSERTION_SORT = 24;

/** Links grouped by source block. Within a group they are in the fixed order of addition: target, weight, area. */
export class LinkGroups {
  /** The source blocks. A block's number is its group's. */
  readonly blocks = new KeyIndex();
  /** Group `g` is `offsets[starts[g]]` up to `offsets[starts[g + 1]]`, each the position of a link in the cells. */
  starts: Int32Array = new Int32Array(0);
  offsets: Int32Array = new Int32Array(0);
  private groupOfRow: Int32Array = new Int32Array(0);

  build({ cells, count, width }: Rows): void {
    this.starts = atLeast(this.starts, count + 2).fill(0, 0, count + 2);
    this.offsets = atLeast(this.offsets, count);
    this.groupOfRow = atLeast(this.groupOfRow, count);
    const { blocks, starts, offsets, groupOfRow } = this;
    blocks.clear();
    for (let row = 0, at = FROM, group = 0; row < count; row++, at += width) {
      if (row === 0 || cells[at] !== cells[at - width]) group = blocks.add(cells[at]);
      groupOfRow[row] = group;
      starts[group + 2]++;
    }
    for (let group = 0; group < blocks.size; group++) starts[group + 2] += starts[group + 1];
    for (let row = 0; row < count; row++) offsets[starts[groupOfRow[row] + 1]++] = row * width;
    for (let group = 0; group < blocks.size; group++) sortLinks(cells, offsets, starts[group], starts[group + 1]);
  }
}

function sortLinks(cells: Float64Array, offsets: Int32Array, start: number, end: number): void {
  if (end - start > LARGEST_INSERTION_SORT) {
    sortManyLinks(cells, offsets.subarray(start, end));
    return;
  }
  for (let next = start + 1; next < end; next++) {
    const link = offsets[next];
    let at = next;
    for (; at > start && compareLinks(cells, offsets[at - 1], link) > 0; at--) offsets[at] = offsets[at - 1];
    offsets[at] = link;
  }
}

function sortManyLinks(cells: Float64Array, offsets: Int32Array): void {
  offsets.sort((left, right) => compareLinks(cells, left, right));
}

function compareLinks(cells: Float64Array, left: number, right: number): number {
  return (
    cells[left + TO] - cells[right + TO] ||
    cells[left + WEIGHT] - cells[right + WEIGHT] ||
    cells[left + AREA] - cells[right + AREA]
  );
}
