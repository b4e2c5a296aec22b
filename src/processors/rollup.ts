import { Cutter } from "../census/ids.js";
import type { Batch, BatchWriter } from "../engine/frames/batch.js";
import { readFrames } from "../engine/frames/frame.js";
import { FIELDS, FROM, headerLayout, ID, linkLayout, TO, WEIGHTS } from "../engine/frames/layouts.js";
import { Rows, settleTextKeys } from "../engine/frames/rows.js";
import { LinkRoller } from "../engine/kernel/links.js";
import type { Texts } from "../engine/kernel/texts.js";
import { BLANK } from "../engine/keys.js";
import { headerFieldCount, type SealedJoin, sealOf, sealOfRowsAsRead } from "../job/join.js";
import { crosswalkRoles } from "../job/stages.js";
import { BlockIndex } from "./block-index.js";
import { keepsThrough, linkToItself, offeredLine, targetsOf } from "./kept-links.js";
import { ABSENT } from "./key-index.js";
import { LinkGroups } from "./link-groups.js";
import { countMatches } from "./matches.js";
import { NO_FRAMES, type Processor, type ShardFrames } from "./processor.js";
import { emptyLinkFacts, type LinkFacts, type Matches } from "./tally.js";
import { ZeroRestorer } from "./zeros.js";

/**
 * The cogroup by target block: gives each crosswalk row its units from the header, and sends it on to the shard of
 * its source block. A block's rows that lead to the same units at every level leave as one link.
 */
export class RollUp implements Processor<LinkFacts> {
  private readonly texts: Texts;
  private readonly crosswalk: Rows;
  private readonly links: Rows;
  private readonly header: BlockIndex;
  private readonly groups: LinkGroups;
  private readonly zeros = new ZeroRestorer();
  private readonly roller: LinkRoller;

  constructor(
    private readonly sealed: SealedJoin,
    private readonly writer: BatchWriter,
  ) {
    const { join, seals } = sealed;
    const weights = join.weights.length;
    this.texts = writer.kernel.texts;
    this.crosswalk = new Rows(linkLayout(weights, 0), writer.kernel);
    this.links = new Rows(linkLayout(weights, headerFieldCount(join)), writer.kernel);
    this.header = new BlockIndex(new Rows(headerLayout(headerFieldCount(join)), writer.kernel));
    this.groups = new LinkGroups(weights, seals.crosswalk2 ? undefined : sealOfRowsAsRead(sealed, 0));
    const cuts = join.levels.map((level) =>
      level.kind === "cut" ? level.digits : level.kind === "target" ? Infinity : 0,
    );
    // Rows may merge only within a unit of the finest level that is cut from the id.
    const cutter = cuts.some(Boolean) ? new Cutter(Math.max(...cuts), join.targetScheme) : undefined;
    this.roller = new LinkRoller(writer.kernel, cutter && ((length) => cutter.spanOf(length)));
  }

  process(frames: ShardFrames): { batch: Batch; facts: LinkFacts } {
    const { texts, crosswalk, header, groups, links } = this;
    const { join } = this.sealed;
    const facts = emptyLinkFacts();
    texts.clear();
    readFrames(frames.header ?? NO_FRAMES, header.rows);
    readFrames(frames.crosswalk ?? NO_FRAMES, crosswalk);
    settleTextKeys(texts, [header.rows, crosswalk]);
    const sides = [
      { rows: crosswalk, column: TO },
      { rows: header.rows, column: ID },
    ] as const;
    facts.restoredIds = this.zeros.restore(...sides, join.targetScheme);
    if (join.countsMatches) facts.matches = { header: countMatches(...sides) };
    header.build(sealOf(this.sealed, "header"), "header");
    if (!join.keeping && join.levels.some(({ shapes }) => shapes))
      facts.matches = { ...facts.matches, shapes: this.countPlacedBlocks() };
    facts.repeatedRows = groups.build(crosswalk);
    facts.rows = crosswalk.count;
    this.roller.rollUp(crosswalk, groups.offsets.subarray(0, groups.linkCount), header, links);
    if (keepsThrough(join, crosswalkRoles(join).length)) this.offerHeaderLinks();
    this.writer.writeByShard(links, FROM, join.shards);
    return { batch: this.writer.finish(), facts };
  }

  /** The header's blocks that lie in some shape, and how many of them the crosswalk leads to. */
  private countPlacedBlocks(): Matches {
    const { header } = this;
    const fields = this.sealed.join.levels.flatMap((level) =>
      level.kind === "header" && level.shapes ? level.unitField : [],
    );
    const ledTo = targetsOf(this.crosswalk);
    const matches = { left: ledTo.size, right: 0, both: 0 };
    for (let index = 0; index < header.ids.size; index++) {
      if (fields.every((field) => header.rows.cells[header.positionOf(index) + FIELDS + field] === BLANK)) continue;
      matches.right++;
      matches.both += Number(ledTo.find(header.ids.keys[index]) !== ABSENT);
    }
    return matches;
  }

  /** For the ids that the crosswalks may pass through. */
  private offerHeaderLinks(): void {
    const { header, links } = this;
    const { join } = this.sealed;
    const ledTo = targetsOf(this.crosswalk);
    for (const key of header.ids.keys.subarray(0, header.ids.size)) {
      const line = offeredLine(crosswalkRoles(join).length, ledTo.find(key) !== ABSENT);
      const link = linkToItself(links, join.weights.length, key, line);
      header.copyFields(key, links.cells, link + WEIGHTS + join.weights.length);
    }
  }
}
