/** The processors that list what `Interpolate` would have multiplied: for the single steps, and to explain a unit. */

import { keyOfText } from "../census/id-spelling.js";
import type { Batch, BatchWriter } from "../engine/frames/batch.js";
import {
  contributionsLayout,
  FIELDS,
  harmonizedLayout,
  ID,
  ROLLED_SHARES,
  rolledUpLayout,
  TO,
} from "../engine/frames/layouts.js";
import { Rows } from "../engine/frames/rows.js";
import { BLANK, UNKNOWN } from "../engine/keys.js";
import type { Join, SealedJoin } from "../job/join.js";
import { Cogroup } from "./cogroup.js";
import { ABSENT } from "./key-index.js";
import { sharesOf } from "./placed-shares.js";
import type { Processor, ShardFrames } from "./processor.js";
import type { Shares } from "./shares.js";
import { emptyTally, type Tally } from "./tally.js";

abstract class SingleStep implements Processor<Tally> {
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

export class HarmonizeStep extends SingleStep {
  private readonly listed = new Rows(harmonizedLayout(this.join.measures.length), this.writer.kernel);

  protected list(tally: Tally): void {
    const { cogroup, listed } = this;
    const { cells, count, width } = cogroup.source.rows;
    listed.clear();
    for (let at = 0; at < count * width; at += width) {
      const row = listed.add();
      listed.cells[row] = cells[at + ID];
      for (let field = FIELDS; field < width; field++) listed.cells[row + 1 + field - FIELDS] = cells[at + field];
    }
    tally.idWidths = [this.writer.writeSorted(0, listed)];
  }
}

export class RollUpStep extends SingleStep {
  private readonly listed = new Rows(rolledUpLayout(this.join.weights.length), this.writer.kernel);

  protected list(tally: Tally): void {
    const { cogroup, listed, join } = this;
    join.levels.forEach((level, table) => {
      const shares = sharesOf(level, join, cogroup.texts);
      shares.load(cogroup.links, cogroup.groups);
      let unlistedRows = 0;
      listed.clear();
      for (let group = 0; group < cogroup.groups.blocks.size; group++) unlistedRows += this.listBlock(shares, group);
      // A unit's name is settled only when all its links have been seen.
      for (let at = 0; at < listed.count * listed.width; at += listed.width)
        listed.cells[at + 3] = shares.names[listed.cells[at + 3]];
      tally.unlistedRows = Math.max(tally.unlistedRows, unlistedRows);
      this.writer.writeSorted(table, listed);
    });
  }

  /** Gives the number of the block's links whose target the header lacks. */
  private listBlock(shares: Shares, group: number): number {
    const { cogroup, listed } = this;
    const { groups, links } = cogroup;
    let first = 0;
    for (let weight = 0; weight < this.join.weights.length; weight++) {
      cogroup.collect(shares, group, weight, cogroup.totalWeight(group, weight));
      if (weight === 0) first = listed.add(shares.count);
      for (let index = 0; index < shares.count; index++) {
        listed.cells[first + index * listed.width + ROLLED_SHARES + 1 + weight] = shares.weights[shares.reached[index]];
      }
    }
    let unlistedRows = 0;
    for (let index = 0, row = first; index < shares.count; index++, row += listed.width) {
      const unit = shares.reached[index];
      const key = shares.units.keys[unit];
      const unknown = key === UNKNOWN ? cogroup.unknownLinks(shares, group) : [];
      const unlisted = unknown.length > 0 ? links.cells[unknown[0] + TO] : BLANK;
      if (unknown.length > 0 && (shares.level.kind !== "header" || unlisted === UNKNOWN))
        throw cogroup.unknownUnit(shares.level, unknown[0]);
      unlistedRows += unknown.length;
      listed.cells[row] = groups.blocks.keys[group];
      listed.cells[row + 1] = key;
      listed.cells[row + 2] = unlisted;
      listed.cells[row + 3] = unit;
      listed.cells[row + ROLLED_SHARES] = shares.areas[unit];
    }
    return unlistedRows;
  }
}

export class ExplainStep extends SingleStep {
  private readonly listed = new Rows(
    contributionsLayout(this.join.weights.length, this.join.measures.length),
    this.writer.kernel,
  );

  protected list(tally: Tally): void {
    const { cogroup, listed, join } = this;
    const { source, groups } = cogroup;
    const { cells, count, width } = source.rows;
    const level = join.levels[join.explains?.level ?? 0];
    const shares = sharesOf(level, join, cogroup.texts);
    shares.load(cogroup.links, groups);
    const wanted = keyOfText(join.explains?.id ?? "", level.shapes ? "text" : join.targetScheme, this.writer.kernel);
    listed.clear();
    for (let block = 0; block < count * width; block += width) {
      const group = groups.blocks.find(cells[block + ID]);
      if (group === ABSENT) tally.notInCrosswalk.blocks++;
      const figures =
        group === ABSENT ? [] : join.weights.flatMap((_, weight) => this.figuresOf(shares, group, weight, wanted));
      if (!figures.some((figure) => figure > 0)) continue;
      const row = listed.add();
      listed.cells.set([cells[block + ID], ...figures, ...cells.subarray(block + FIELDS, block + width)], row);
    }
    this.writer.writeSorted(0, listed);
  }

  /** The block's weight and area in the unit, and 1 if it lies wholly inside. */
  private figuresOf(shares: Shares, group: number, weight: number, wanted: number): number[] {
    this.cogroup.collect(shares, group, weight, this.cogroup.totalWeight(group, weight));
    const unit = shares.reached.find((each, index) => index < shares.count && shares.units.keys[each] === wanted);
    return unit === undefined ? [0, 0, 0] : [shares.weights[unit], shares.areas[unit], Number(shares.isInside(unit))];
  }
}
