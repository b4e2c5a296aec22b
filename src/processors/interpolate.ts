import type { Batch, BatchWriter } from "../frames/batch.js";
import { AREA, FIELDS, ID, WEIGHTS } from "../frames/layouts.js";
import { type Account, emptyTally, SAMPLE_SIZE, type Tally } from "../frames/tally.js";
import { BLANK, keyText, UNKNOWN } from "../ids/key.js";
import type { Join, SealedJoin } from "../job/plan.js";
import { Cogroup } from "./cogroup.js";
import { ABSENT } from "./key-index.js";
import { KeySorter } from "./key-sorter.js";
import type { Processor, ShardFrames } from "./processor.js";
import { Shares, TOLERANCE } from "./shares.js";
import { type MeasureRange, UnitSums } from "./unit-sums.js";

/** Applies weights and bounds to one shard's source blocks, and gives partial sums for every level. */
export class Interpolate implements Processor<Tally> {
  private readonly join: Join;
  private readonly cogroup: Cogroup;
  private readonly shares: Shares[];
  private readonly sorter = new KeySorter();
  private readonly sums: UnitSums[];
  /** The measures of each weight. */
  private readonly ranges: MeasureRange[];
  /** The accounts that have counted the block at hand, and whether as one with data. */
  private readonly counted = new Map<Account, boolean>();
  /** The block at hand: its position in the source's cells, and what its values hold. */
  private block = 0;
  private hasData = false;
  private missingMeasures: number[] = [];

  constructor(
    sealed: SealedJoin,
    private readonly writer: BatchWriter,
  ) {
    const { join } = sealed;
    this.join = join;
    this.cogroup = new Cogroup(sealed);
    this.ranges = join.weights.map((_, weight) => rangeOf(join, weight));
    this.shares = join.levels.map((level) => new Shares(level, join));
    this.sums = join.levels.map(() => new UnitSums(join.measures.length));
  }

  process(frames: ShardFrames): { batch: Batch; facts: Tally } {
    const { cogroup, join } = this;
    const { groups, texts } = cogroup;
    const tally = emptyTally(join.measures.length, join.levels.length);
    cogroup.load(frames, tally);
    for (const scratch of [...this.shares, ...this.sums]) scratch.clear();

    this.allocateInOrder(tally);
    if (tally.sourceRows - tally.notInCrosswalk.blocks < groups.blocks.size) this.visitBlocksWithoutRows();

    tally.idWidths = this.sums.map((sums, level) =>
      this.writer.writeSorted(level, sums.finish(tally.levels[level].allocated, this.shares[level].names), texts),
    );
    return { batch: this.writer.finish(), facts: tally };
  }

  /** The order of the ids, and not of the rows, fixes the order of addition. */
  private allocateInOrder(tally: Tally): void {
    const { source, groups } = this.cogroup;
    const order = this.sorter.sort(source.ids.keys, source.ids.size);
    for (let index = 0; index < order.length; index++) {
      this.takeBlock(source.offsets[order[index]], tally);
      const group = groups.blocks.findNear(source.ids.keys[order[index]]);
      for (let weight = 0; weight < this.ranges.length; weight++) {
        if (group === ABSENT) this.book(tally.notInCrosswalk, this.ranges[weight], 1, true);
        else this.allocate(group, weight, tally);
      }
    }
  }

  private takeBlock(block: number, tally: Tally): void {
    const { cells, width } = this.cogroup.source.rows;
    this.block = block;
    if (this.counted.size > 0) this.counted.clear();
    if (this.missingMeasures.length > 0) this.missingMeasures = [];
    let size = sumOfSizes(cells, block + FIELDS, block + width);
    if (Number.isNaN(size)) {
      this.takeMissingValues(tally);
      size = sumOfSizes(cells, block + FIELDS, block + width);
    }
    tally.magnitude += size;
    this.hasData = size > 0;
    if (this.hasData) addShare(tally.input, cells, block + FIELDS, 0, width - FIELDS, 1);
  }

  /** A missing value is added as 0 and marked apart, so that the ledger still balances for the rest. */
  private takeMissingValues({ missingValues }: Tally): void {
    const { cells } = this.cogroup.source.rows;
    for (let measure = 0, at = this.block + FIELDS; measure < missingValues.length; measure++, at++) {
      if (!Number.isNaN(cells[at])) continue;
      cells[at] = 0;
      missingValues[measure]++;
      this.missingMeasures.push(measure);
    }
  }

  private allocate(group: number, weight: number, tally: Tally): void {
    const { cogroup, missingMeasures } = this;
    const range = this.ranges[weight];
    const total = cogroup.totalWeight(group, weight);
    const gap = 1 - total / cogroup.scaleOf(total);
    if (gap !== 0)
      this.book(gap > 0 ? tally.weightShortOfOne : tally.weightOverOne, range, gap, Math.abs(gap) > TOLERANCE);

    for (let level = 0; level < this.shares.length; level++) {
      const shares = this.shares[level];
      const sums = this.sums[level];
      cogroup.collect(shares, group, weight, total);
      for (let index = 0; index < shares.count; index++) {
        const unit = shares.reached[index];
        const key = shares.units.keys[unit];
        const share = shares.weights[unit];
        if (!shares.touches(unit)) {
          if (this.join.absentIsZero) sums.open(unit, key);
        } else if (key === BLANK) {
          if (share > 0) this.book(tally.levels[level].inNoUnit, range, share, true);
        } else if (key === UNKNOWN) {
          this.refuseUnknownUnit(shares, group, weight);
        } else {
          const row = sums.open(unit, key);
          if (this.hasData)
            sums.add(row, cogroup.source.rows.cells, this.block + FIELDS, range, share, shares.isInside(unit));
          for (let at = 0; at < missingMeasures.length; at++) {
            if (missingMeasures[at] >= range.start && missingMeasures[at] < range.end)
              sums.markMissing(row, missingMeasures[at]);
          }
        }
      }
    }
  }

  /** Crosswalk blocks that the source lacks still have their weights checked, and may lead to zeros. */
  private visitBlocksWithoutRows(): void {
    const { cogroup } = this;
    const { groups, source } = cogroup;
    for (let group = 0; group < groups.blocks.size; group++) {
      if (source.find(groups.blocks.keys[group]) !== ABSENT) continue;
      for (let weight = 0; weight < this.ranges.length; weight++) cogroup.totalWeight(group, weight);
      for (let level = 0; this.join.absentIsZero && level < this.shares.length; level++) {
        const shares = this.shares[level];
        cogroup.collect(shares, group, 0, 0);
        for (let index = 0; index < shares.count; index++) {
          this.sums[level].open(shares.reached[index], shares.units.keys[shares.reached[index]]);
        }
      }
    }
  }

  /** Books a share of the block at hand. One that is only rounding is added, but its block is not counted. */
  private book(account: Account, { start, margins }: MeasureRange, share: number, isCounted: boolean): void {
    const { cells } = this.cogroup.source.rows;
    const first = this.block + FIELDS;
    if (this.hasData) addShare(account.amounts, cells, first, start, margins, share);
    if (!isCounted) return;
    // With several weights a block can come to one account several times.
    const earlier = this.ranges.length > 1 ? this.counted.get(account) : undefined;
    const hasData =
      this.hasData &&
      (margins - start === account.amounts.length || sumOfSizes(cells, first + start, first + margins) > 0);
    if (this.ranges.length > 1) this.counted.set(account, hasData || earlier === true);
    if (earlier === undefined) account.blocks++;
    if (!hasData || earlier) return;
    account.blocksWithData++;
    if (account.sampleIds.length < SAMPLE_SIZE)
      account.sampleIds.push(keyText(cells[this.block + ID], this.cogroup.texts));
  }

  private refuseUnknownUnit(shares: Shares, group: number, weight: number): never {
    const { cells } = this.cogroup.links;
    const [link] = this.cogroup
      .unknownLinks(shares, group)
      .filter((at) => cells[at + WEIGHTS + weight] + cells[at + AREA] > 0);
    throw this.cogroup.unknownUnit(shares.level, link);
  }
}

function rangeOf({ measures }: Join, weight: number): MeasureRange {
  const start = measures.findIndex((measure) => measure.weight === weight);
  const own = measures.filter((measure) => measure.weight === weight);
  return { start, margins: start + own.filter(({ kind }) => kind !== "margin").length, end: start + own.length };
}

function sumOfSizes(cells: Float64Array, start: number, end: number): number {
  let size = 0;
  for (let at = start; at < end; at++) size += Math.abs(cells[at]);
  return size;
}

function addShare(
  totals: number[],
  cells: Float64Array,
  first: number,
  start: number,
  end: number,
  share: number,
): void {
  for (let index = start; index < end; index++) totals[index] += cells[(first + index) | 0] * share;
}
