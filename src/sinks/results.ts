import type { Layout } from "../engine/frames/layouts.js";
import type { SealedJoin } from "../job/join.js";
import { addAccount, addAmounts } from "../method/ledger.js";
import { addLinkFacts, type Shapes, type Tally } from "../processors/tally.js";
import type { SortedRun } from "./merge.js";

/** A join whose every shard has been processed, as a runtime hands it to the reducer. */
export interface JoinResult extends SealedJoin {
  /** The shards' tallies, added in shard order. */
  tally: Tally;
  /** Resolves once the seals have their checksums, where those come later. */
  hashed?: Promise<unknown>;
  /** The frames that one shard made for one output table, in order. Each lasts until the next is asked for. */
  frames(table: number, shard: number): AsyncIterable<Uint8Array>;
}

export function runsOf(result: JoinResult, table: number, layout: Layout): SortedRun[] {
  return Array.from({ length: result.join.shards }, (_, shard) => ({ layout, frames: result.frames(table, shard) }));
}

/** Adds the next shard's tally to those before it. */
export function addTally(total: Tally | undefined, shard: Tally): Tally {
  if (!total) return shard;
  total.sourceRows += shard.sourceRows;
  total.unselectedRows += shard.unselectedRows;
  addLinkFacts(total, shard);
  total.unlistedRows += shard.unlistedRows;
  if (shard.absentSources) total.absentSources = (total.absentSources ?? 0) + shard.absentSources;
  if (shard.reachesHeader) total.reachesHeader = true;
  total.magnitude += shard.magnitude;
  addAmounts(total.input, shard.input);
  addAmounts(total.missingValues, shard.missingValues);
  addAccount(total.notInCrosswalk, shard.notInCrosswalk);
  addAccount(total.weightShortOfOne, shard.weightShortOfOne);
  addAccount(total.weightOverOne, shard.weightOverOne);
  total.levels.forEach((level, index) => {
    const { allocated, inNoUnit, inSeveralUnits, lostToSlivers } = shard.levels[index];
    addAmounts(level.allocated, allocated);
    addAccount(level.inNoUnit, inNoUnit);
    if (inSeveralUnits && level.inSeveralUnits) addAccount(level.inSeveralUnits, inSeveralUnits);
    else level.inSeveralUnits ??= inSeveralUnits;
    if (lostToSlivers) level.lostToSlivers = (level.lostToSlivers ?? 0) + lostToSlivers;
  });
  addShapes(total.sourceShapes, shard.sourceShapes);
  addShapes(total.targetShapes, shard.targetShapes);
  total.sourceId ??= shard.sourceId;
  total.crosswalkId ??= shard.crosswalkId;
  total.idWidths = total.idWidths.map((width, table) => Math.max(width, shard.idWidths[table]));
  return total;
}

function addShapes(total: Shapes, shard: Shapes): void {
  for (const [shape, example] of Object.entries(shard)) {
    if (!(shape in total) || example.cell < total[shape].cell) total[shape] = example;
  }
}
