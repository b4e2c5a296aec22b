import type { Batch, BatchWriter } from "../frames/batch.js";
import { AREA, FIELDS, ID, WEIGHT } from "../frames/layouts.js";
import { type Account, emptyTally, SAMPLE_SIZE, type Tally } from "../frames/tally.js";
import { BLANK, keyText, UNKNOWN } from "../ids/key.js";
import type { Join, SealedJoin } from "../job/plan.js";
import { Cogroup } from "./cogroup.js";
import { ABSENT } from "./key-index.js";
import { KeySorter } from "./key-sorter.js";
import type { Processor, ShardFrames } from "./processor.js";
import { Shares, TOLERANCE } from "./shares.js";
import { UnitSums } from "./unit-sums.js";

/** Applies weights and bounds to one shard's source blocks, and gives partial sums for every level. */
export class Interpolate implements Processor<Tally> {
  private readonly join: Join;
  private readonly cogroup: Cogroup;
  private readonly shares: Shares[];
  private readonly sorter = new KeySorter();
  private readonly sums: UnitSums[];
  /** The block at hand: its position in the source's cells, and what its values hold. */
  private block = 0;
  private hasData = false;
  private missingVariables: number[] = [];

  constructor(
    sealed: SealedJoin,
    private readonly writer: BatchWriter,
  ) {
    const { join } = sealed;
    this.join = join;
    this.cogroup = new Cogroup(sealed);
    this.shares = join.levels.map((level) => new Shares(level, join.targetScheme));
    this.sums = join.levels.map(() => new UnitSums(join.variables.length));
  }

  process(frames: ShardFrames): { batch: Batch; facts: Tally } {
    const { cogroup, join } = this;
    const { groups, texts } = cogroup;
    const tally = emptyTally(join.variables.length, join.levels.length);
    cogroup.load(frames, tally);
    for (const scratch of [...this.shares, ...this.sums]) scratch.clear();

    this.allocateInOrder(tally);
    if (tally.sourceRows - tally.notInCrosswalk.blocks < groups.blocks.size) this.visitBlocksWithoutRows();

    tally.idWidths = this.sums.map((sums, level) =>
      this.writer.writeSorted(level, sums.finish(tally.levels[level].allocated), texts),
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
      if (group === ABSENT) this.book(tally.notInCrosswalk, 1, true);
      else this.allocate(group, tally);
    }
  }

  private takeBlock(block: number, tally: Tally): void {
    const { cells, width } = this.cogroup.source.rows;
    this.block = block;
    if (this.missingVariables.length > 0) this.missingVariables = [];
    let size = sumOfSizes(cells, block + FIELDS, block + width);
    if (Number.isNaN(size)) {
      this.takeMissingValues(tally);
      size = sumOfSizes(cells, block + FIELDS, block + width);
    }
    tally.magnitude += size;
    this.hasData = size > 0;
    if (this.hasData) addShare(tally.input, cells, block + FIELDS, 1);
  }

  /** A missing value is added as 0 and marked apart, so that the ledger still balances for the rest. */
  private takeMissingValues({ missingValues }: Tally): void {
    const { cells } = this.cogroup.source.rows;
    for (let variable = 0, at = this.block + FIELDS; variable < missingValues.length; variable++, at++) {
      if (!Number.isNaN(cells[at])) continue;
      cells[at] = 0;
      missingValues[variable]++;
      this.missingVariables.push(variable);
    }
  }

  private allocate(group: number, tally: Tally): void {
    const { groups, links, source } = this.cogroup;
    const total = this.cogroup.totalWeight(group);
    const scale = this.join.rescale && total > 0 ? total : 1;
    const gap = 1 - total / scale;
    if (gap !== 0) this.book(gap > 0 ? tally.weightShortOfOne : tally.weightOverOne, gap, Math.abs(gap) > TOLERANCE);

    for (let level = 0; level < this.shares.length; level++) {
      const shares = this.shares[level];
      const sums = this.sums[level];
      shares.collect(links.cells, groups.offsets, groups.starts[group], groups.starts[group + 1], scale);
      for (let index = 0; index < shares.count; index++) {
        const unit = shares.reached[index];
        const key = shares.units.keys[unit];
        const weight = shares.weights[unit];
        if (!shares.touches(unit)) {
          if (this.join.absentIsZero) sums.open(unit, key);
        } else if (key === BLANK) {
          if (weight > 0) this.book(tally.levels[level].inNoUnit, weight, true);
        } else if (key === UNKNOWN) {
          this.refuseUnknownUnit(shares, group);
        } else {
          const row = sums.open(unit, key);
          if (this.hasData) sums.add(row, source.rows.cells, this.block + FIELDS, weight, shares.isInside(unit));
          for (let at = 0; at < this.missingVariables.length; at++) sums.markMissing(unit, this.missingVariables[at]);
        }
      }
    }
  }

  /** Crosswalk blocks that the source lacks still have their weights checked, and may lead to zeros. */
  private visitBlocksWithoutRows(): void {
    const { groups, links, source } = this.cogroup;
    for (let group = 0; group < groups.blocks.size; group++) {
      if (source.find(groups.blocks.keys[group]) !== ABSENT) continue;
      this.cogroup.totalWeight(group);
      for (let level = 0; this.join.absentIsZero && level < this.shares.length; level++) {
        const shares = this.shares[level];
        shares.collect(links.cells, groups.offsets, groups.starts[group], groups.starts[group + 1], 1);
        for (let index = 0; index < shares.count; index++) {
          this.sums[level].open(shares.reached[index], shares.units.keys[shares.reached[index]]);
        }
      }
    }
  }

  /** Books a share of the block at hand. One that is only rounding is added, but its block is not counted. */
  private book(account: Account, share: number, isCounted: boolean): void {
    const { cells } = this.cogroup.source.rows;
    const { amounts, sampleIds } = account;
    if (isCounted) account.blocks++;
    if (!this.hasData) return;
    addShare(amounts, cells, this.block + FIELDS, share);
    if (!isCounted) return;
    account.blocksWithData++;
    if (sampleIds.length < SAMPLE_SIZE) sampleIds.push(keyText(cells[this.block + ID], this.cogroup.texts));
  }

  private refuseUnknownUnit(shares: Shares, group: number): never {
    const { groups, links } = this.cogroup;
    const { cells } = links;
    const [link] = groups.offsets
      .slice(groups.starts[group], groups.starts[group + 1])
      .filter((at) => shares.unitKey(cells, at) === UNKNOWN && cells[at + WEIGHT] + cells[at + AREA] > 0);
    throw this.cogroup.unknownUnit(shares.level, link);
  }
}

function sumOfSizes(cells: Float64Array, start: number, end: number): number {
  let size = 0;
  for (let at = start; at < end; at++) size += Math.abs(cells[at]);
  return size;
}

function addShare(totals: number[], cells: Float64Array, first: number, share: number): void {
  for (let index = 0; index < totals.length; index++) totals[index] += cells[(first + index) | 0] * share;
}
