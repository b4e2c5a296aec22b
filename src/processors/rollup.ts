import type { Batch, BatchWriter } from "../frames/batch.js";
import { readFrames } from "../frames/frame.js";
import { AREA, FROM, headerLayout, ID, LINE, linkLayout, TO, UNITS, WEIGHT } from "../frames/layouts.js";
import { Rows, settleTextKeys } from "../frames/rows.js";
import { cutKey } from "../ids/census.js";
import { BLANK, digitCount, Texts, UNKNOWN } from "../ids/key.js";
import { headerLevelCount, type SealedJoin, sealOf } from "../job/plan.js";
import { BlockIndex } from "./block-index.js";
import { LinkGroups } from "./link-groups.js";
import { NO_FRAMES, type Processor, type ShardFrames } from "./processor.js";
import { ZeroRestorer } from "./zeros.js";

export interface RollUpFacts {
  rows: number;
  restoredIds: number;
}

/**
 * The first cogroup, by target block: gives each crosswalk row its units from the header, and sends it on to the
 * shard of its source block. A block's rows that lead to the same units at every level leave as one link.
 */
export class RollUp implements Processor<RollUpFacts> {
  private readonly texts = new Texts();
  private readonly crosswalk = new Rows(linkLayout(0));
  private readonly links: Rows;
  private readonly header: BlockIndex;
  private readonly groups = new LinkGroups();
  private readonly zeros = new ZeroRestorer();
  /** The digits of the finest level that is cut from the id: 0 for none, and Infinity for the target ids themselves. */
  private readonly finestCut: number;

  constructor(
    private readonly sealed: SealedJoin,
    private readonly writer: BatchWriter,
  ) {
    const { join } = sealed;
    this.links = new Rows(linkLayout(headerLevelCount(join)));
    this.header = new BlockIndex(new Rows(headerLayout(headerLevelCount(join))), this.texts);
    this.finestCut = Math.max(
      ...join.levels.map((level) => (level.kind === "cut" ? level.digits : level.kind === "target" ? Infinity : 0)),
    );
  }

  process(frames: ShardFrames): { batch: Batch; facts: RollUpFacts } {
    const { texts, crosswalk, header, groups, links } = this;
    const { join } = this.sealed;
    texts.clear();
    readFrames(frames.header ?? NO_FRAMES, header.rows, texts);
    readFrames(frames.crosswalk ?? NO_FRAMES, crosswalk, texts);
    settleTextKeys(texts, [header.rows, crosswalk]);
    const sides = [
      { rows: crosswalk, column: TO },
      { rows: header.rows, column: ID },
    ] as const;
    const restoredIds = this.zeros.restore(...sides, join.targetScheme);
    header.build(sealOf(this.sealed, "header"), "header");
    groups.build(crosswalk);

    links.clear();
    for (let group = 0; group < groups.blocks.size; group++)
      this.rollUpBlock(groups.starts[group], groups.starts[group + 1]);
    this.writer.writeByShard(links, FROM, texts, join.shards);
    return { batch: this.writer.finish(), facts: { rows: crosswalk.count, restoredIds } };
  }

  private rollUpBlock(start: number, end: number): void {
    const { links } = this;
    const rows = this.crosswalk.cells;
    for (let index = start; index < end; index++) {
      const row = this.groups.offsets[index];
      const link = links.add();
      const { cells, width } = links;
      cells[link + FROM] = rows[row + FROM];
      cells[link + LINE] = rows[row + LINE];
      cells[link + TO] = rows[row + TO];
      cells[link + WEIGHT] = rows[row + WEIGHT];
      cells[link + AREA] = rows[row + AREA];
      if (rows[row + TO] === BLANK) cells.fill(BLANK, link + UNITS, link + width);
      else this.header.copyFields(rows[row + TO], cells, link + UNITS);

      const last = link - width;
      if (index === start || !this.leadToSameUnits(last, link)) continue;
      cells[last + WEIGHT] += cells[link + WEIGHT];
      cells[last + AREA] += cells[link + AREA];
      links.count--;
    }
  }

  /** Links with an unknown unit stay apart, so that an error can name the very row. */
  private leadToSameUnits(first: number, second: number): boolean {
    const { cells, width } = this.links;
    if (cells[first + UNITS] === UNKNOWN) return false;
    for (let unit = UNITS; unit < width; unit++) if (cells[first + unit] !== cells[second + unit]) return false;
    const { finestCut } = this;
    const left = cells[first + TO];
    const right = cells[second + TO];
    if (left === right || finestCut === 0) return true;
    const { targetScheme } = this.sealed.join;
    const cut = cutKey(left, finestCut, targetScheme);
    return cut !== UNKNOWN && cut === cutKey(right, finestCut, targetScheme) && digitCount(left) === digitCount(right);
  }
}
