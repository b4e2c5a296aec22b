/** The processors of the single steps, which list what `Interpolate` would have multiplied. */
import type { Batch, BatchWriter } from "../frames/batch.js";
import { FIELDS, harmonizedLayout, ID, rolledUpLayout, TO } from "../frames/layouts.js";
import { Rows } from "../frames/rows.js";
import { emptyTally, type Tally } from "../frames/tally.js";
import { BLANK, UNKNOWN } from "../ids/key.js";
import type { SealedJoin } from "../job/plan.js";
import { Cogroup } from "./cogroup.js";
import type { Processor, ShardFrames } from "./processor.js";
import { Shares } from "./shares.js";

export class ListHarmonized implements Processor<Tally> {
  private readonly cogroup: Cogroup;
  private readonly listing: Rows;

  constructor(
    sealed: SealedJoin,
    private readonly writer: BatchWriter,
  ) {
    this.cogroup = new Cogroup(sealed);
    this.listing = new Rows(harmonizedLayout(sealed.join.variables.length));
  }

  process(frames: ShardFrames): { batch: Batch; facts: Tally } {
    const { cogroup, listing } = this;
    const tally = emptyTally(0, 0);
    cogroup.load(frames, tally);
    const { cells, count, width } = cogroup.source.rows;
    listing.clear();
    for (let at = 0; at < count * width; at += width) {
      const row = listing.add();
      listing.cells[row] = cells[at + ID];
      for (let field = FIELDS; field < width; field++) listing.cells[row + 1 + field - FIELDS] = cells[at + field];
    }
    tally.idWidths = [this.writer.writeSorted(0, listing, cogroup.texts)];
    return { batch: this.writer.finish(), facts: tally };
  }
}

export class ListRolledUp implements Processor<Tally> {
  private readonly cogroup: Cogroup;
  private readonly listing = new Rows(rolledUpLayout());

  constructor(
    private readonly sealed: SealedJoin,
    private readonly writer: BatchWriter,
  ) {
    this.cogroup = new Cogroup(sealed);
  }

  process(frames: ShardFrames): { batch: Batch; facts: Tally } {
    const { cogroup, listing } = this;
    const { levels, targetScheme } = this.sealed.join;
    const tally = emptyTally(0, 0);
    cogroup.load(frames, tally);
    levels.forEach((level, table) => {
      const shares = new Shares(level, targetScheme);
      let unlistedRows = 0;
      listing.clear();
      for (let group = 0; group < cogroup.groups.blocks.size; group++) unlistedRows += this.listBlock(shares, group);
      tally.unlistedRows = Math.max(tally.unlistedRows, unlistedRows);
      this.writer.writeSorted(table, listing, cogroup.texts);
    });
    return { batch: this.writer.finish(), facts: tally };
  }

  /** Gives the number of the block's links whose target the header lacks. */
  private listBlock(shares: Shares, group: number): number {
    const { cogroup, listing } = this;
    const { groups, links } = cogroup;
    const total = cogroup.totalWeight(group);
    const scale = this.sealed.join.rescale && total > 0 ? total : 1;
    shares.collect(links.cells, groups.offsets, groups.starts[group], groups.starts[group + 1], scale);
    let unlistedRows = 0;
    for (let index = 0; index < shares.count; index++) {
      const unit = shares.reached[index];
      const key = shares.units.keys[unit];
      let unlisted = BLANK;
      if (key === UNKNOWN) {
        const unknown = this.unknownLinks(shares, group);
        unlisted = links.cells[unknown[0] + TO];
        unlistedRows += unknown.length;
        if (shares.level.kind !== "header" || unlisted === UNKNOWN) throw cogroup.unknownUnit(shares.level, unknown[0]);
      }
      const row = listing.add();
      listing.cells[row] = groups.blocks.keys[group];
      listing.cells[row + 1] = key;
      listing.cells[row + 2] = unlisted;
      listing.cells[row + 3] = shares.weights[unit];
      listing.cells[row + 4] = shares.areas[unit];
    }
    return unlistedRows;
  }

  private unknownLinks(shares: Shares, group: number): Int32Array {
    const { groups, links } = this.cogroup;
    return groups.offsets
      .subarray(groups.starts[group], groups.starts[group + 1])
      .filter((link) => shares.unitKey(links.cells, link) === UNKNOWN);
  }
}
