import type { BatchWriter } from "../frames/batch.js";
import type { Tally } from "../frames/tally.js";
import type { SealedJoin } from "../job/plan.js";
import { Interpolate } from "./interpolate.js";
import { ListHarmonized, ListRolledUp } from "./listings.js";
import type { Processor } from "./processor.js";

/** The processor of a join's second cogroup, whose frames go to the reducer. */
export function createFinalProcessor(sealed: SealedJoin, writer: BatchWriter): Processor<Tally> {
  if (!sealed.join.inputs.source) return new ListRolledUp(sealed, writer);
  return sealed.join.levels.length === 0 ? new ListHarmonized(sealed, writer) : new Interpolate(sealed, writer);
}
