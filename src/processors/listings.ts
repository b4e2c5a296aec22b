/** The processors that list what `Interpolate` would have multiplied: for the single steps, and to explain a unit. */
import type { Batch, BatchWriter } from "../frames/batch.js";
import {
  contributionsLayout,
  FIELDS,
  harmonizedLayout,
  ID,
  ROLLED_SHARES,
  rolledUpLayout,
  TO,
} from "../frames/layouts.js";
import { Rows } from "../frames/rows.js";
import { emptyTally, type Tally } from "../frames/tally.js";
import { BLANK, UNKNOWN } from "../ids/key.js";
import { keyOfText } from "../ids/spelling.js";
import type { Join, SealedJoin } from "../job/plan.js";
import { Cogroup } from "./cogroup.js";
import { ABSENT } from "./key-index.js";
import type { Processor, ShardFrames } from "./processor.js";
import { Shares } from "./shares.js";

abstract class Listing implements Processor<Tally> {
  protected readonly cogroup: Cogroup;
  protected readonly join: Join;

  constructor(
    sealed: SealedJoin,
    protected readonly writer: BatchWriter,
  ) {
    this.cogroup = new Cogroup(sealed, writer.kernel);
    this.join = sealed.join;
  }

  process(frames: ShardFrames): { batch: Batch; facts: Tally } {
    const tally = emptyTally(0, 0);
    this.cogroup.load(frames, tally);
    this.list(tally);
    return { batch: this.writer.finish(), facts: tally };
  }

  protected abstract list(tally: Tally): void;
}

export class ListHarmonized extends Listing {
  private readonly listing = new Rows(harmonizedLayout(this.join.measures.length), this.writer.kernel);

  protected list(tally: Tally): void {
    const { cogroup, listing } = this;
    const { cells, count, width } = cogroup.source.rows;
    listing.clear();
    for (let at = 0; at < count * width; at += width) {
      const row = listing.add();
      listing.cells[row] = cells[at + ID];
      for (let field = FIELDS; field < width; field++) listing.cells[row + 1 + field - FIELDS] = cells[at + field];
    }
    tally.idWidths = [this.writer.writeSorted(0, listing)];
  }
}

export class ListRolledUp extends Listing {
  private readonly listing = new Rows(rolledUpLayout(this.join.weights.length), this.writer.kernel);

  protected list(tally: Tally): void {
    const { cogroup, listing, join } = this;
    join.levels.forEach((level, table) => {
      const shares = new Shares(level, join);
      let unlistedRows = 0;
      listing.clear();
      for (let group = 0; group < cogroup.groups.blocks.size; group++) unlistedRows += this.listBlock(shares, group);
      // A unit's name is settled only when all its links have been seen.
      for (let at = 0; at < listing.count * listing.width; at += listing.width)
        listing.cells[at + 3] = shares.names[listing.cells[at + 3]];
      tally.unlistedRows = Math.max(tally.unlistedRows, unlistedRows);
      this.writer.writeSorted(table, listing);
    });
  }

  /** Gives the number of the block's links whose target the header lacks. */
  private listBlock(shares: Shares, group: number): number {
    const { cogroup, listing } = this;
    const { groups, links } = cogroup;
    let first = 0;
    for (let weight = 0; weight < this.join.weights.length; weight++) {
      cogroup.collect(shares, group, weight, cogroup.totalWeight(group, weight));
      if (weight === 0) first = listing.add(shares.count);
      for (let index = 0; index < shares.count; index++) {
        listing.cells[first + index * listing.width + ROLLED_SHARES + 1 + weight] =
          shares.weights[shares.reached[index]];
      }
    }
    let unlistedRows = 0;
    for (let index = 0, row = first; index < shares.count; index++, row += listing.width) {
      const unit = shares.reached[index];
      const key = shares.units.keys[unit];
      const unknown = key === UNKNOWN ? cogroup.unknownLinks(shares, group) : [];
      const unlisted = unknown.length > 0 ? links.cells[unknown[0] + TO] : BLANK;
      if (unknown.length > 0 && (shares.level.kind !== "header" || unlisted === UNKNOWN))
        throw cogroup.unknownUnit(shares.level, unknown[0]);
      unlistedRows += unknown.length;
      listing.cells[row] = groups.blocks.keys[group];
      listing.cells[row + 1] = key;
      listing.cells[row + 2] = unlisted;
      listing.cells[row + 3] = unit;
      listing.cells[row + ROLLED_SHARES] = shares.areas[unit];
    }
    return unlistedRows;
  }
}

export class ListContributions extends Listing {
  private readonly listing = new Rows(
    contributionsLayout(this.join.weights.length, this.join.measures.length),
    this.writer.kernel,
  );

  protected list(tally: Tally): void {
    const { cogroup, listing, join } = this;
    const { source, groups } = cogroup;
    const { cells, count, width } = source.rows;
    const shares = new Shares(join.levels[join.explains?.level ?? 0], join);
    const wanted = keyOfText(join.explains?.id ?? "", join.targetScheme, this.writer.kernel);
    listing.clear();
    for (let block = 0; block < count * width; block += width) {
      const group = groups.blocks.find(cells[block + ID]);
      if (group === ABSENT) tally.notInCrosswalk.blocks++;
      const figures =
        group === ABSENT ? [] : join.weights.flatMap((_, weight) => this.figuresOf(shares, group, weight, wanted));
      if (!figures.some((figure) => figure > 0)) continue;
      const row = listing.add();
      listing.cells.set([cells[block + ID], ...figures, ...cells.subarray(block + FIELDS, block + width)], row);
    }
    this.writer.writeSorted(0, listing);
  }

  /** The block's weight and area in the unit, and 1 if it lies wholly inside. */
  private figuresOf(shares: Shares, group: number, weight: number, wanted: number): number[] {
    this.cogroup.collect(shares, group, weight, this.cogroup.totalWeight(group, weight));
    const unit = shares.reached.find((each, index) => index < shares.count && shares.units.keys[each] === wanted);
    return unit === undefined ? [0, 0, 0] : [shares.weights[unit], shares.areas[unit], Number(shares.isInside(unit))];
  }
}
