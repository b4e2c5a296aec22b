import { totalmem } from "node:os";
import type { Join } from "../../job/join.js";
import type { Plan } from "../../job/plan.js";
import type { ReadyLevel } from "../../places/levels/level-layer.js";
import type { PlacementSealer } from "../../places/levels/levels.js";
import { type OpenInput, type OpenInputs, requireUnchanged } from "../../producers/input.js";
import { recipeOf } from "../../producers/open-table.js";
import type { ChunkFacts } from "../../producers/row-reader.js";
import { Sealer } from "../../producers/sealer.js";
import type { OnRead } from "../../readers/bytes/file.js";
import { textSizeOf } from "../../readers/table-file.js";
import { isWorthReadingAhead, ReadAhead } from "../threads/read-ahead.js";
import type { Feed, Topology } from "../topology.js";
import { revisionOf } from "./revision.js";

/** A larger input might not stay in the system's cache between two readings, so it is hashed as it is parsed. */
const MOST_CACHED_BYTES = totalmem() / 4;

/** The joins of a plan. Only a codebook needs the inputs' checksums. */
export function censusTopology(plan: Plan, inputs: OpenInputs, needsChecksums = false): Topology<Join> {
  const { name, targetYear, joins } = plan;
  return {
    name,
    targetYear,
    joins,
    feeds: new Map(plan.inputs.map(({ field }) => [field, feedFrom(inputs.get(field) as OpenInput, needsChecksums)])),
    revisionOf: (join, signal) => revisionOf(join, targetYear, inputs, signal),
  };
}

function feedFrom(opened: OpenInput, needsChecksums: boolean): Feed {
  const { name, size, checksums, input } = opened;
  // Kafka reads the header again for each release, but its shapes need be cut only once.
  let ready: ReadyLevel[] | undefined;
  let isHashedAside = false;
  const openShapes = async (signal?: AbortSignal): Promise<PlacementSealer | undefined> => {
    if (input.role !== "header" || !input.placing) return undefined;
    const levels = await import("../../places/levels/levels.js");
    ready ??= await levels.readyLevels(input, input.placing, signal);
    return new levels.PlacementSealer(input.placing, ready);
  };
  return {
    name,
    size,
    textSize: opened.tables.reduce((sum, { member }) => sum + textSizeOf(member), 0),
    hashAside(hasher, signal) {
      if (!needsChecksums || size > MOST_CACHED_BYTES) return undefined;
      isHashedAside = true;
      const hashing = checksums.finish(signal, hasher);
      hashing.catch(() => {});
      return async (seal) => {
        seal.checksums = await hashing;
        await requireUnchanged(opened);
      };
    },
    async produce(dispatcher, consume, onRead) {
      const placements = await openShapes(dispatcher.signal);
      const wasHashed = !isHashedAside && checksums.areKnown;
      const isHashedHere = !isHashedAside && needsChecksums;
      const noteRead: OnRead = (bytes, piece) => {
        onRead(bytes);
        if (piece && isHashedHere) checksums.offer(piece);
      };
      const sealer = new Sealer(opened);
      const isAhead = dispatcher.threads > 0 && isWorthReadingAhead(opened.tables);
      const ahead = isAhead ? new ReadAhead(opened.tables, dispatcher.threads) : undefined;
      try {
        for (const [index, table] of opened.tables.entries()) {
          const reading = {
            table: ahead?.tableAt(index) ?? table,
            stage: { recipe: recipeOf(table), grounds: ready?.map(({ ground }) => ground) },
            firstChunk: sealer.begin(table),
            onRead: noteRead,
          };
          await dispatcher.read<ChunkFacts>(reading, (outcome, firstLine) => {
            sealer.add(outcome.facts, firstLine);
            placements?.add(outcome.facts.placed);
            return consume(outcome);
          });
        }
      } finally {
        await ahead?.close();
      }
      const seal = sealer.finish();
      // Frames of a file that changed after it was hashed must not pass for that revision.
      if (wasHashed) await requireUnchanged(opened);
      return {
        ...(placements?.finish(seal) ?? seal),
        checksums: wasHashed || isHashedHere ? await checksums.finish(dispatcher.signal) : [],
      };
    },
  };
}
