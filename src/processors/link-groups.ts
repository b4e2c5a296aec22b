import { FROM, LINE, TO, WEIGHTS } from "../engine/frames/layouts.js";
import type { Rows } from "../engine/frames/rows.js";
import { LONGEST_INSERTION } from "../engine/kernel/codes.js";
import { orderLinks } from "../engine/kernel/links.js";
import { type Seal, tableOf } from "../job/seal.js";
import { SortedKeys } from "./sorted-keys.js";

/** Links grouped by source block. Within a group they are in the fixed order of addition: target, area, weights. */
export class LinkGroups {
  /** The source blocks. A block's number is its group's. */
  readonly blocks = new SortedKeys();
  /** Group `g` is `offsets[starts[g]]` up to `offsets[starts[g + 1]]`, each the position of a link in the cells. */
  starts: Int32Array = new Int32Array(0);
  offsets: Int32Array = new Int32Array(0);
  private readonly sharesEnd: number;

  /** `seal` is that of the crosswalk, if the links are its rows as they were read. */
  constructor(
    weights: number,
    private readonly seal?: Seal,
  ) {
    this.sharesEnd = WEIGHTS + weights;
  }

  /** Sorts the links. Gives the number of rows left out because another file of the crosswalk has them too. */
  build(links: Rows): number {
    links.sortBy(FROM);
    const { cells, count, kernel } = links;
    if (this.starts.length <= count) {
      this.starts = kernel.integers(Math.ceil(1.25 * count) + 1);
      this.offsets = kernel.integers(this.starts.length);
    }
    this.blocks.take(links, FROM, this.starts);
    if (!orderLinks(links, this.sharesEnd, this.offsets)) this.sortLargeGroups(cells);
    return this.seal && this.seal.tables.length > 1 ? this.dropRepeats(cells, this.seal) : 0;
  }

  get linkCount(): number {
    return this.starts[this.blocks.size];
  }

  linksOf(group: number): Int32Array {
    return this.offsets.subarray(this.starts[group], this.starts[group + 1]);
  }

  private sortLargeGroups(cells: Float64Array): void {
    const { starts, sharesEnd } = this;
    for (let group = 0; group < this.blocks.size; group++) {
      if (starts[group + 1] - starts[group] > LONGEST_INSERTION)
        this.linksOf(group).sort((left, right) => compareLinks(cells, left, right, sharesEnd));
    }
  }

  /** States repeat their border rows. Of identical rows, as many stay as any one file has. */
  private dropRepeats(cells: Float64Array, seal: Seal): number {
    const { starts, offsets, sharesEnd } = this;
    let kept = 0;
    let index = 0;
    for (let group = 0; group < this.blocks.size; group++) {
      const end = starts[group + 1];
      while (index < end) {
        const first = index++;
        while (index < end && compareLinks(cells, offsets[first], offsets[index], sharesEnd) === 0) index++;
        const count = index - first === 1 ? 1 : mostInOneTable(cells, offsets.subarray(first, index), seal);
        for (let copy = 0; copy < count; copy++) offsets[kept++] = offsets[first + copy];
      }
      starts[group + 1] = kept;
    }
    return index - kept;
  }
}

function mostInOneTable(cells: Float64Array, links: Int32Array, seal: Seal): number {
  const counts = new Int32Array(seal.tables.length);
  return links.reduce((most, link) => Math.max(most, ++counts[tableOf(seal, cells[link + LINE])]), 0);
}

function compareLinks(cells: Float64Array, left: number, right: number, sharesEnd: number): number {
  let column = TO;
  while (column < sharesEnd - 1 && cells[left + column] === cells[right + column]) column++;
  return cells[left + column] - cells[right + column];
}
