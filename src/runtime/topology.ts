/** What a runtime runs: inputs that are read into frames, cogroups over them, and a sink for the results. */

import type { Join, SealedJoin } from "../job/join.js";
import type { Seal } from "../job/seal.js";
import type { Flow } from "../job/stages.js";
import type { Summing } from "../places/events/frames.js";
import type { FileHasher } from "../readers/checksums.js";
import type { JoinResult } from "../sinks/results.js";
import type { Progress } from "./progress.js";
import type { Consumer, Dispatcher } from "./threads/dispatcher.js";
import type { StageSpec } from "./threads/tasks.js";

/** Events are one release with one input and one cogroup, and no tally. */
export type EventFlow = Flow & { summing: Summing };
export type AnyJoin = Join | EventFlow;

/** One input. */
export interface Feed {
  name: string;
  /** Bytes on disk, which is what `onRead` counts. */
  size: number;
  /** What it would take as text. */
  textSize: number;
  /**
   * Starts to hash its files elsewhere, if that is wanted, and then `produce` leaves them out of its seal. What it gives
   * must be called after `produce`, and adds them.
   */
  hashAside?(hasher: FileHasher, signal?: AbortSignal): ((seal: Seal) => Promise<void>) | undefined;
  /** Reads it all into frames. */
  produce(
    dispatcher: Dispatcher,
    consume: Consumer<{ rows: number }>,
    onRead: (bytes: number) => void,
  ): Promise<Seal | undefined>;
}

export interface Topology<Work extends AnyJoin = AnyJoin> {
  name: string;
  targetYear: number;
  joins: Work[];
  /** By the fields that the joins' `inputs` name. */
  feeds: Map<string, Feed>;
  /** Equal revisions have equal results, so Kafka does not publish one twice. */
  revisionOf(join: Work, signal: AbortSignal): Promise<{ revision: string; headerRevision?: string }>;
}

export type ResultOf<Work extends AnyJoin> = Omit<JoinResult, "join"> & { join: Work };

/**
 * Takes the results, which last until it resolves. It calls `beforeCommit` as its last chance to stop. After a lost
 * broker it is called again, and must start afresh.
 */
export type Sink<Work extends AnyJoin, Result> = (
  results: ResultOf<Work>[],
  beforeCommit: () => Promise<void>,
) => Promise<Result>;

export type Runtime = <Work extends AnyJoin, Result>(
  topology: Topology<Work>,
  sink: Sink<Work, Result>,
) => Promise<{ result: Result; spilledBytes: number; clusterWarnings?: string[] }>;

export interface MachineSettings {
  threads?: number;
  memoryBytes: number;
  tempDir: string;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export function isOfEvents(join: AnyJoin): join is EventFlow {
  return "summing" in join;
}

export function stageSpec(join: AnyJoin, seals: SealedJoin["seals"], name: string): StageSpec {
  return isOfEvents(join) ? { summing: join.summing } : { sealed: { join, seals }, name };
}

export function feedOf({ feeds }: Pick<Topology, "feeds">, field: string | undefined): Feed | undefined {
  return feeds.get(field ?? "");
}

/** The bytes of a join's inputs. */
export function sizeOf(topology: Pick<Topology, "feeds">, { inputs }: Flow): number {
  return Object.values(inputs).reduce((sum, field) => sum + (feedOf(topology, field)?.size ?? 0), 0);
}
