import { randomBytes } from "node:crypto";
import { BlockwalkError, fromFault, toFault } from "../../errors.js";
import type { Join, Plan } from "../../job/plan.js";
import {
  checksumsOf,
  type OpenInput,
  type OpenInputs,
  openInputs,
  requireUnchanged,
  totalBytes,
} from "../../producers/input.js";
import { Dispatcher } from "../threads/dispatcher.js";
import { createPool, threadsFor } from "../threads/pool.js";
import type { Attempt } from "./attempt.js";
import { BrokerError } from "./client.js";
import { type Control, logFields } from "./control.js";
import { Outbox } from "./outbox.js";
import { revisionOf } from "./revision.js";

/** A producer shows this often that it is alive. */
const PROGRESS_MILLISECONDS = 3000;

export interface Publication {
  release: string;
  revision: string;
  /** "unchanged" means that this very revision is the latest, and has been published in full. */
  outcome: "published" | "unchanged" | "failed";
  error?: BlockwalkError;
}

export interface PublishSettings {
  threads?: number;
  onRead?(file: string, bytes: number): void;
}

/** Publishes the releases of one job. It outlives sessions, so files are hashed once. */
export class Publisher {
  private constructor(
    readonly job: string,
    readonly plan: Plan,
    readonly inputs: OpenInputs,
  ) {}

  /** Fails, before anything is announced, if a file or a column is missing. */
  static async open(job: string, plan: Plan): Promise<Publisher> {
    return new Publisher(job, plan, await openInputs(plan.inputs));
  }

  /** Bad data fails its own release, and is given back instead of being thrown. */
  async publish(control: Control, join: Join, settings: PublishSettings): Promise<Publication> {
    const { session, catalog } = control;
    const { revision, headerRevision } = await revisionOf(join, this.plan.targetYear, this.inputs, session.signal);
    const { release } = join;
    await control.catchUp();
    const latest = catalog.latest(this.job, release);
    if (latest?.announcement.revision === revision && latest.isPublished && !latest.failure) {
      session.observer.log.info(logFields(latest), "release is unchanged");
      return { release, revision, outcome: "unchanged" };
    }

    const id = randomBytes(8).toString("hex");
    await control.emit(id, {
      type: "announced",
      job: this.job,
      revision,
      headerRevision,
      targetYear: this.plan.targetYear,
      join,
      partitions: (await session.watermarks("frames")).high.length,
      resultsFrom: (await session.watermarks("results")).high[0],
    });
    const attempt = catalog.get(id);
    try {
      if (!attempt) throw replacedError(this.job, release);
      await this.send(control, attempt, settings);
      session.observer.log.info(logFields(attempt), "release published");
      return { release, revision, outcome: "published" };
    } catch (error) {
      session.signal.throwIfAborted();
      if (error instanceof BrokerError || !(error instanceof BlockwalkError)) throw error;
      if (attempt && catalog.isUnderWay(attempt)) await control.fail(attempt, toFault(error));
      // Someone else has taken over with the same content.
      const isTakenOver =
        error.code === "REPLACED" && catalog.latest(this.job, release)?.announcement.revision === revision;
      return isTakenOver
        ? { release, revision, outcome: "published" }
        : { release, revision, outcome: "failed", error };
    }
  }

  private async send(control: Control, attempt: Attempt, settings: PublishSettings): Promise<void> {
    const { session, catalog } = control;
    const { observer } = session;
    const inputs = attempt.roles.map(
      (role) => this.inputs.get(attempt.announcement.join.inputs[role] ?? "") as OpenInput,
    );
    const total = totalBytes(inputs);
    let done = 0;
    const timer = setInterval(() => {
      control.emit(attempt.id, { type: "progress", fraction: done / total }).catch(session.fail);
    }, PROGRESS_MILLISECONDS);
    const pool = createPool(settings.threads ?? threadsFor(total));
    const dispatcher = new Dispatcher(pool, session.signal);
    const requireWanted = (): void => {
      if (!catalog.isLatest(attempt)) throw replacedError(this.job, attempt.announcement.join.release);
      if (attempt.failure) throw fromFault(attempt.failure);
    };
    try {
      for (const [index, role] of attempt.roles.entries()) {
        const opened = inputs[index];
        const outbox = new Outbox(session, "frames", attempt, role);
        const seal = await observer.timed("read", () =>
          dispatcher.produce(
            opened,
            async ({ batch, facts }) => {
              requireWanted();
              observer.metrics.rows.inc({ stage: "read" }, facts.rows);
              await outbox.addFrames(batch);
            },
            (bytes) => {
              done += bytes;
              settings.onRead?.(opened.name, bytes);
            },
          ),
        );
        seal.checksums = await checksumsOf(opened);
        // Frames of a file that changed after it was hashed must not pass for that revision.
        await requireUnchanged(opened);
        await control.emit(attempt.id, { type: "sealed", role, seal, manifest: await outbox.finish() });
      }
    } finally {
      clearInterval(timer);
      await pool.close();
    }
  }
}

export function replacedError(job: string, release: string): BlockwalkError {
  const reason = `release ${release} of job "${job}" was replaced by a later one before it was done. Jobs that run side by side need different names.`;
  return new BlockwalkError("REPLACED", reason);
}
