import type { Batch, BatchWriter } from "../frames/batch.js";
import { readFrames } from "../frames/frame.js";
import { AREA, FROM, LINE, linkLayout, TO, WEIGHTS } from "../frames/layouts.js";
import { Rows, settleTextKeys } from "../frames/rows.js";
import { emptyLinkFacts, type LinkFacts } from "../frames/tally.js";
import { BLANK } from "../ids/key.js";
import { type SealedJoin, sealOf } from "../job/plan.js";
import { crosswalkRole, crosswalkRoles } from "../job/stages.js";
import type { Texts } from "../kernel/texts.js";
import { ABSENT } from "./key-index.js";
import { LinkGroups } from "./link-groups.js";
import { totalWeight } from "./links.js";
import { NO_FRAMES, type Processor, type ShardFrames } from "./processor.js";
import { TOLERANCE } from "./shares.js";
import { ZeroRestorer } from "./zeros.js";

/** An area share that makes a link touch, and changes no sum. */
const TRACE = 1e-300;

/**
 * Joins links to the next crosswalk of a chain, by the block between them. Weights and areas multiply. For the
 * bounds to hold, a path on which both steps touch must still touch, and one that leaves the chain must still lead
 * somewhere else.
 */
export class Chain implements Processor<LinkFacts> {
  private readonly texts: Texts;
  private readonly earlier: Rows;
  private readonly later: Rows;
  private readonly links: Rows;
  private readonly earlierGroups: LinkGroups;
  private readonly laterGroups: LinkGroups;
  private readonly zeros = new ZeroRestorer();
  private readonly weights: number;

  /** `hop` is the later crosswalk's place in the chain. */
  constructor(
    private readonly sealed: SealedJoin,
    private readonly hop: number,
    private readonly writer: BatchWriter,
  ) {
    this.texts = writer.kernel.texts;
    this.weights = sealed.join.weights.length;
    [this.earlier, this.later, this.links] = [0, 1, 2].map(() => new Rows(linkLayout(this.weights, 0), writer.kernel));
    this.earlierGroups = new LinkGroups(this.weights, hop === 1 ? sealOf(sealed, "crosswalk") : undefined);
    this.laterGroups = new LinkGroups(this.weights, sealOf(sealed, crosswalkRole(hop)));
  }

  process(frames: ShardFrames): { batch: Batch; facts: LinkFacts } {
    const { texts, earlier, later, links, earlierGroups, laterGroups } = this;
    const { join } = this.sealed;
    const facts = emptyLinkFacts();
    texts.clear();
    readFrames(frames.crosswalk ?? NO_FRAMES, earlier);
    readFrames(frames.next ?? NO_FRAMES, later);
    settleTextKeys(texts, [earlier, later]);
    facts.restoredIds = this.zeros.restore(
      { rows: earlier, column: TO },
      { rows: later, column: FROM },
      join.sourceScheme,
    );
    facts.repeatedRows = earlierGroups.build(earlier) + laterGroups.build(later);
    facts.rows = earlier.count;
    const seal = sealOf(this.sealed, crosswalkRole(this.hop));
    for (let group = 0; group < laterGroups.blocks.size; group++) {
      for (let weight = 0; weight < this.weights; weight++) totalWeight(later, laterGroups, group, weight, seal);
    }

    links.clear();
    const isLast = this.hop === crosswalkRoles(join).length - 1;
    for (let index = 0; index < earlierGroups.starts[earlierGroups.blocks.size]; index++) {
      if (this.follow(earlierGroups.offsets[index]) && isLast) facts.chainedRows++;
    }
    this.writer.writeByShard(links, isLast && !join.inputs.header ? FROM : TO, join.shards);
    return { batch: this.writer.finish(), facts };
  }

  /** Gives whether the later crosswalk has the link's target. */
  private follow(link: number): boolean {
    const { laterGroups, weights } = this;
    const [first, second] = [this.earlier.cells, this.later.cells];
    if (first[link + TO] === BLANK) {
      const at = this.start(link, BLANK);
      this.links.cells.set(first.subarray(link + AREA, link + WEIGHTS + weights), at + AREA);
      return false;
    }
    const group = laterGroups.blocks.find(first[link + TO]);
    const touches = this.touches(first, link);
    let covered = 0;
    for (const next of group === ABSENT ? [] : laterGroups.linksOf(group)) {
      const at = this.start(link, second[next + TO]);
      const { cells } = this.links;
      for (let column = AREA; column < WEIGHTS + weights; column++)
        cells[at + column] = first[link + column] * second[next + column];
      if (cells[at + AREA] === 0 && touches && this.touches(second, next)) cells[at + AREA] = TRACE;
      covered += second[next + AREA];
    }
    if (covered < 1 - TOLERANCE) {
      const at = this.start(link, BLANK);
      this.links.cells.fill(0, at + WEIGHTS, at + WEIGHTS + weights)[at + AREA] = touches ? TRACE : 0;
    }
    return group !== ABSENT;
  }

  private start(link: number, to: number): number {
    const at = this.links.add();
    const { cells } = this.links;
    cells[at + FROM] = this.earlier.cells[link + FROM];
    cells[at + LINE] = this.earlier.cells[link + LINE];
    cells[at + TO] = to;
    return at;
  }

  private touches(cells: Float64Array, link: number): boolean {
    for (let column = AREA; column < WEIGHTS + this.weights; column++) if (cells[link + column] > 0) return true;
    return false;
  }
}
