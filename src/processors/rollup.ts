import type { Batch, BatchWriter } from "../frames/batch.js";
import { readFrames } from "../frames/frame.js";
import { AREA, FROM, headerLayout, ID, linkLayout, TO } from "../frames/layouts.js";
import { Rows, settleTextKeys } from "../frames/rows.js";
import { emptyLinkFacts, type LinkFacts } from "../frames/tally.js";
import { cutKey } from "../ids/census.js";
import { BLANK, digitCount, Texts, UNKNOWN } from "../ids/key.js";
import { headerFieldCount, type SealedJoin, sealOf } from "../job/plan.js";
import { BlockIndex } from "./block-index.js";
import { LinkGroups } from "./link-groups.js";
import { NO_FRAMES, type Processor, type ShardFrames } from "./processor.js";
import { ZeroRestorer } from "./zeros.js";

/**
 * The cogroup by target block: gives each crosswalk row its units from the header, and sends it on to the shard of
 * its source block. A block's rows that lead to the same units at every level leave as one link.
 */
export class RollUp implements Processor<LinkFacts> {
  private readonly texts = new Texts();
  private readonly crosswalk: Rows;
  private readonly links: Rows;
  private readonly header: BlockIndex;
  private readonly groups: LinkGroups;
  private readonly zeros = new ZeroRestorer();
  /** The digits of the finest level that is cut from the id: 0 for none, and Infinity for the target ids themselves. */
  private readonly finestCut: number;

  constructor(
    private readonly sealed: SealedJoin,
    private readonly writer: BatchWriter,
  ) {
    const { join, seals } = sealed;
    const weights = join.weights.length;
    this.crosswalk = new Rows(linkLayout(weights, 0));
    this.links = new Rows(linkLayout(weights, headerFieldCount(join)));
    this.header = new BlockIndex(new Rows(headerLayout(headerFieldCount(join))), this.texts);
    this.groups = new LinkGroups(weights, seals.crosswalk2 ? undefined : seals.crosswalk);
    this.finestCut = Math.max(
      ...join.levels.map((level) => (level.kind === "cut" ? level.digits : level.kind === "target" ? Infinity : 0)),
    );
  }

  process(frames: ShardFrames): { batch: Batch; facts: LinkFacts } {
    const { texts, crosswalk, header, groups, links } = this;
    const { join } = this.sealed;
    const facts = emptyLinkFacts();
    texts.clear();
    readFrames(frames.header ?? NO_FRAMES, header.rows, texts);
    readFrames(frames.crosswalk ?? NO_FRAMES, crosswalk, texts);
    settleTextKeys(texts, [header.rows, crosswalk]);
    facts.restoredIds = this.zeros.restore(
      { rows: crosswalk, column: TO },
      { rows: header.rows, column: ID },
      join.targetScheme,
    );
    header.build(sealOf(this.sealed, "header"), "header");
    facts.repeatedRows = groups.build(crosswalk);
    facts.rows = crosswalk.count;
    this.rollUpBlocks();
    this.writer.writeByShard(links, FROM, texts, join.shards);
    return { batch: this.writer.finish(), facts };
  }

  private rollUpBlocks(): void {
    const { groups } = this;
    this.links.clear();
    for (let group = 0; group < groups.blocks.size; group++)
      this.rollUpBlock(groups.starts[group], groups.starts[group + 1]);
  }

  private rollUpBlock(start: number, end: number): void {
    const { links } = this;
    const { cells: rows, width: units } = this.crosswalk;
    for (let index = start; index < end; index++) {
      const row = this.groups.offsets[index];
      const link = links.add();
      const { cells, width } = links;
      for (let column = 0; column < units; column++) cells[link + column] = rows[row + column];
      if (rows[row + TO] === BLANK) cells.fill(BLANK, link + units, link + width);
      else this.header.copyFields(rows[row + TO], cells, link + units);

      const last = link - width;
      if (index === start || !this.leadToSameUnits(last, link, units)) continue;
      for (let column = AREA; column < units; column++) cells[last + column] += cells[link + column];
      links.count--;
    }
  }

  /** Links with an unknown unit stay apart, so that an error can name the very row. */
  private leadToSameUnits(first: number, second: number, units: number): boolean {
    const { cells, width } = this.links;
    if (cells[first + units] === UNKNOWN) return false;
    for (let unit = units; unit < width; unit++) if (cells[first + unit] !== cells[second + unit]) return false;
    const { finestCut } = this;
    const left = cells[first + TO];
    const right = cells[second + TO];
    if (left === right || finestCut === 0) return true;
    const { targetScheme } = this.sealed.join;
    const cut = cutKey(left, finestCut, targetScheme);
    return cut !== UNKNOWN && cut === cutKey(right, finestCut, targetScheme) && digitCount(left) === digitCount(right);
  }
}
