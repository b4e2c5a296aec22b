import type { Batch, BatchWriter } from "../engine/frames/batch.js";
import { AREA, FIELDS, ID, WEIGHTS } from "../engine/frames/layouts.js";
import { HAS_DATA } from "../engine/kernel/codes.js";
import { PostingList } from "../engine/kernel/postings.js";
import type { MeasureSpan } from "../engine/kernel/records.js";
import { Vectors } from "../engine/kernel/vectors.js";
import { keyText } from "../engine/keys.js";
import { type Join, lackingTable, type SealedJoin } from "../job/join.js";
import { liesInside } from "../method/bounds.js";
import { isRemainderALoss, SAMPLE_SIZE } from "../method/ledger.js";
import { marginPlacesOf, rangeOf } from "../method/measures.js";
import { scaleOf, TOLERANCE } from "../method/weights.js";
import { Cogroup } from "./cogroup.js";
import { ABSENT } from "./key-index.js";
import { Lacking } from "./lacking.js";
import { touchesTarget } from "./links.js";
import { sharesOf } from "./placed-shares.js";
import type { Processor, ShardFrames } from "./processor.js";
import { type OpenAccount, ShardLedger } from "./shard-ledger.js";
import { NO_UNIT, type Shares, SPLIT, UNKNOWN_UNIT } from "./shares.js";
import { emptyTally, type Tally } from "./tally.js";
import { UnitSums } from "./unit-sums.js";

/** The pieces of a block add up to it but for this, which is not worth a line of the ledger. */
const NOISE = 1e-13;

/** Applies weights and bounds to one shard's source blocks, and gives partial sums for every level. */
export class Interpolate implements Processor<Tally> {
  private readonly join: Join;
  private readonly cogroup: Cogroup;
  private readonly shares: Shares[];
  private readonly sums: UnitSums[];
  private readonly lacking: Lacking[];
  /** The measures of each weight. */
  private readonly ranges: MeasureSpan[];
  /** The measure by which slivers are weighed. */
  private readonly firstCount: number;
  private readonly ledger: ShardLedger;
  private readonly postings: PostingList;
  private readonly vectors: Vectors;
  /** The block at hand: its position in the source's cells, and what its values hold. */
  private block = 0;
  private state = 0;

  constructor(
    sealed: SealedJoin,
    private readonly writer: BatchWriter,
  ) {
    const { join } = sealed;
    this.join = join;
    this.cogroup = new Cogroup(sealed, writer.kernel);
    this.ranges = join.weights.map((_, weight) => rangeOf(join.measures, weight));
    this.firstCount = join.measures.findIndex(({ kind }) => kind === "count");
    this.shares = join.levels.map((level) => sharesOf(level, join, this.cogroup.texts));
    this.lacking = join.levels.map(() => new Lacking(writer.kernel));
    this.ledger = new ShardLedger(join.measures.length, join.levels.length, writer.kernel);
    this.postings = new PostingList(
      this.ledger.input.amounts,
      this.ranges,
      marginPlacesOf(join.measures),
      writer.kernel,
    );
    this.sums = join.levels.map(() => new UnitSums(join.measures.length, this.postings, writer.kernel));
    this.vectors = new Vectors(writer.kernel);
  }

  process(frames: ShardFrames): { batch: Batch; facts: Tally } {
    const { cogroup, join } = this;
    const { groups } = cogroup;
    const tally = emptyTally(join.measures.length, join.levels.length);
    cogroup.load(frames, tally);
    for (const scratch of [...this.lacking, this.ledger, this.postings]) scratch.clear();
    for (const [level, shares] of this.shares.entries()) {
      shares.load(cogroup.links, groups);
      this.sums[level].clear(shares.units.size);
    }

    this.allocateInOrder(tally);
    this.ledger.closeInto(tally);
    if (tally.sourceRows - tally.notInCrosswalk.blocks < groups.blocks.size) this.visitBlocksWithoutRows(tally);

    for (const [level, sums] of this.sums.entries()) {
      tally.idWidths[level] = this.writer.writeSorted(level, sums.finish(this.shares[level]));
      tally.levels[level].allocated = sums.allocated.copyOfRow(0);
      if (tally.absentSources) this.writer.writeSorted(lackingTable(join, level), this.lacking[level].finish());
    }
    return { batch: this.writer.finish(), facts: tally };
  }

  /** The order of the ids, and not of the rows, fixes the order of addition. */
  private allocateInOrder(tally: Tally): void {
    const { postings } = this;
    const { rows, ids } = this.cogroup.source;
    for (let first = 0, group = 0; first < ids.size; first += postings.states.length) {
      const blocks = Math.min(postings.states.length, ids.size - first);
      tally.magnitude = postings.take(rows, first * rows.width + FIELDS, blocks, tally.magnitude);
      group = this.allocateBlocks(first, blocks, group);
    }
    postings.flush();
    tally.missingValues = Array.from(postings.missingCounts);
  }

  /** The blocks and the groups of links are both in order. Gives the group that it has come to. */
  private allocateBlocks(first: number, blocks: number, firstGroup: number): number {
    const { postings, ranges } = this;
    const { rows, ids } = this.cogroup.source;
    const { keys, size } = this.cogroup.groups.blocks;
    let group = firstGroup;
    for (let index = 0; index < blocks; index++) {
      this.block = (first + index) * rows.width;
      this.state = postings.states[index];
      postings.turnTo(rows, this.block + FIELDS, this.state);
      const key = ids.keys[first + index];
      while (group < size && keys[group] < key) group++;
      const isListed = group < size && keys[group] === key;
      for (let weight = 0; weight < ranges.length; weight++) {
        if (isListed) this.allocate(group, weight);
        else this.book(this.ledger.notInCrosswalk, weight, 1, true);
      }
    }
    return group;
  }

  private allocate(group: number, weight: number): void {
    const { cogroup, join, shares } = this;
    const { offsets, starts } = cogroup.groups;
    const total = cogroup.totalWeight(group, weight);
    const scaled = join.rescale ? total / scaleOf(total, true) : total;
    // What targets that overlap leave out or repeat is no loss, and each level books it.
    const owed = join.overlapping && (scaled > 1 || join.leavesGaps) ? 1 : scaled;
    if (owed !== 1) this.book(this.ledger.ofRemainder(owed), weight, 1 - owed, isRemainderALoss(owed));

    const first = starts[group];
    // After the roll-up most blocks have one link, and nothing to collect.
    const isSingle = starts[group + 1] - first === 1 && scaled > 0 && owed === scaled;
    const isInside = liesInside(cogroup.links.cells[offsets[first] + AREA], 1);
    for (let level = 0; level < shares.length; level++) {
      const unit = isSingle ? shares[level].unitOfLink[first] : SPLIT;
      if (unit === SPLIT) this.split(level, group, weight, total, owed);
      else this.give(level, unit, group, weight, scaled, isInside);
    }
  }

  /** `owed` is the share of the block that the level must account for. */
  private split(level: number, group: number, weight: number, total: number, owed: number): void {
    const shares = this.shares[level];
    this.cogroup.collect(shares, group, weight, total);
    for (let index = 0; index < shares.count; index++) {
      const unit = shares.reached[index];
      if (shares.touches(unit)) {
        const isInside = shares.isInside(unit);
        this.give(level, unit, group, weight, shares.weights[unit], isInside);
        if (!isInside && this.state & HAS_DATA && shares.isInsideButForSlivers(unit))
          this.noteSlivers(level, unit, weight);
      } else if (this.join.absentIsZero) this.sums[level].open(unit);
    }
    if (!shares.mayOverlap) return;
    const rest = owed - shares.sumOf(shares.weights);
    const { inNoUnit, inSeveralUnits } = this.ledger;
    if (Math.abs(rest) > NOISE)
      this.book((rest > 0 ? inNoUnit : inSeveralUnits)[level], weight, rest, Math.abs(rest) > TOLERANCE);
  }

  private noteSlivers(level: number, unit: number, weight: number): void {
    if (this.join.measures[this.firstCount].weight === weight && unit !== NO_UNIT)
      this.ledger.lostToSlivers[level] += this.cogroup.source.rows.cells[this.block + FIELDS + this.firstCount] || 0;
  }

  /** Gives a share of the block at hand to a unit that it touches. */
  private give(level: number, unit: number, group: number, weight: number, share: number, isInside: boolean): void {
    if (unit === UNKNOWN_UNIT) this.refuseUnknownUnit(this.shares[level], group, weight);
    if (unit === NO_UNIT) {
      if (share > 0) this.book(this.ledger.inNoUnit[level], weight, share, true);
      return;
    }
    const sums = this.sums[level];
    sums.open(unit);
    if (this.state !== 0) sums.add(unit, weight, share, isInside);
  }

  /** Crosswalk blocks that the source lacks still have their weights checked. They are empty, or their units lack them. */
  private visitBlocksWithoutRows(tally: Tally): void {
    const { cogroup } = this;
    const { groups, source } = cogroup;
    for (let group = 0; group < groups.blocks.size; group++) {
      if (source.find(groups.blocks.keys[group]) !== ABSENT) continue;
      const scale = scaleOf(cogroup.totalWeight(group, 0), this.join.rescale);
      for (let weight = 1; weight < this.ranges.length; weight++) cogroup.totalWeight(group, weight);
      if (!this.join.absentIsZero) tally.absentSources = (tally.absentSources ?? 0) + 1;
      for (let index = groups.starts[group]; index < groups.starts[group + 1]; index++)
        this.visitLinkWithoutRow(index, groups.blocks.keys[group], scale);
    }
  }

  private visitLinkWithoutRow(index: number, source: number, scale: number): void {
    const link = this.cogroup.groups.offsets[index];
    for (let level = 0; level < this.shares.length; level++) {
      const shares = this.shares[level];
      if (shares.unitOfLink[index] !== SPLIT)
        this.visitUnitWithoutRow(level, shares.unitOfLink[index], link, source, scale);
      else
        for (const [unit, share] of shares.piecesOf(this.cogroup.links.cells, link))
          this.visitUnitWithoutRow(level, unit, link, source, scale / share);
    }
  }

  private visitUnitWithoutRow(level: number, unit: number, link: number, source: number, scale: number): void {
    const { cells } = this.cogroup.links;
    const key = this.shares[level].units.keys[unit];
    if (this.join.absentIsZero) this.sums[level].open(unit);
    else if (unit !== NO_UNIT && unit !== UNKNOWN_UNIT && touchesTarget(cells, link, this.ranges.length)) {
      if (this.join.ifAbsent === "error") throw this.cogroup.absentSource(link);
      this.lacking[level].note(unit, key, source, cells[link + WEIGHTS] / scale);
    }
  }

  /** Books a share of the block at hand. */
  private book(account: OpenAccount, weight: number, share: number, isCounted: boolean): void {
    if (this.state & HAS_DATA) this.postings.addShare(account.amounts, weight, share);
    if (isCounted) this.count(account, weight);
  }

  private count(account: OpenAccount, weight: number): void {
    const { block } = this;
    const { rows } = this.cogroup.source;
    const { start, margins } = this.ranges[weight];
    if (account.lastBlock !== block) account.blocks++;
    account.lastBlock = block;
    if (!(this.state & HAS_DATA) || account.lastBlockWithData === block) return;
    const isPart = margins - start < rows.width - FIELDS;
    if (isPart && !this.vectors.hasData(rows, block + FIELDS + start, margins - start)) return;
    account.lastBlockWithData = block;
    account.blocksWithData++;
    if (account.sampleIds.length < SAMPLE_SIZE)
      account.sampleIds.push(keyText(rows.cells[block + ID], this.cogroup.texts));
  }

  private refuseUnknownUnit(shares: Shares, group: number, weight: number): never {
    const { cells } = this.cogroup.links;
    const [link] = this.cogroup
      .unknownLinks(shares, group)
      .filter((at) => cells[at + WEIGHTS + weight] + cells[at + AREA] > 0);
    throw this.cogroup.unknownUnit(shares.level, link);
  }
}
