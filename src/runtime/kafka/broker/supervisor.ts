/** Starts sessions, and starts them again when the cluster is lost. */
import { setTimeout as delay } from "node:timers/promises";
import type { Observer } from "../../../common/observer.js";
import { BrokerError } from "./errors.js";
import { Roster } from "./line.js";
import { type Cluster, type Pace, Session } from "./session.js";

/** A first try is not started after this, so that a wrong address is told within 15 seconds. */
const CONNECT_MILLISECONDS = 6000;
const LONGEST_PAUSE = 5000;
const SERVICE: Pace = { pollMilliseconds: 1000, patienceMilliseconds: 60_000 };

/** How long a command bears with a cluster that it has reached. */
export interface Endurance extends Pace {
  /** While no broker answers at all. */
  absenceMilliseconds: number;
  restarts: number;
}

/** For work that must not be lost, and for a question whose answer someone is waiting for. */
export const WORK: Endurance = { ...SERVICE, pollMilliseconds: 150, absenceMilliseconds: 60_000, restarts: 10 };
export const QUESTION: Endurance = { ...WORK, patienceMilliseconds: 20_000, absenceMilliseconds: 15_000, restarts: 2 };

export interface Context {
  cluster: Cluster;
  observer: Observer;
  signal?: AbortSignal;
  /** In place of a command's own `absenceMilliseconds`. */
  waitMilliseconds?: number;
  /** In place of a service's own, for one whose end a command waits for. */
  pollMilliseconds?: number;
}

/** Runs `body` to its end, from its start again after a lost session. Gives up on a cluster that stays away. */
export async function runCommand<Result>(
  context: Context,
  endurance: Endurance,
  body: (session: Session) => Promise<Result>,
): Promise<Result> {
  const { waitMilliseconds = endurance.absenceMilliseconds } = context;
  const pace = { ...endurance, patienceMilliseconds: Math.max(endurance.patienceMilliseconds, waitMilliseconds) };
  const roster = new Roster(context.cluster);
  let deadline = Date.now() + (context.waitMilliseconds ?? CONNECT_MILLISECONDS);
  for (let restarts = 0; ; ) {
    let hasConnected = false;
    try {
      return await runSession(context, roster, pace, (session) => {
        hasConnected = true;
        return body(session);
      });
    } catch (error) {
      if (!(error instanceof BrokerError) || error.isPermanent) throw error;
      if (hasConnected) deadline = Date.now() + waitMilliseconds;
      if (hasConnected ? ++restarts > endurance.restarts : Date.now() > deadline) throw error;
      await delay(500, 0, { signal: context.signal }).catch(() => {});
    }
  }
}

/** Runs `body` until the signal is aborted, through any trouble with the cluster. */
export async function runService(context: Context, body: (session: Session) => Promise<never>): Promise<void> {
  const { observer, signal, pollMilliseconds = SERVICE.pollMilliseconds } = context;
  const roster = new Roster(context.cluster);
  for (let failures = 0; !signal?.aborted; failures++) {
    try {
      await runSession(context, roster, { ...SERVICE, pollMilliseconds }, body);
    } catch (error) {
      if (signal?.aborted) break;
      if (!(error instanceof BrokerError)) throw error;
      if (observer.isReady && !error.isPermanent) failures = 0;
      observer.metrics.reconnects.inc();
      observer.log[error.isPermanent ? "error" : "warn"](`${error.message}; trying again`);
    } finally {
      observer.isReady = false;
    }
    await delay(Math.min(250 * 2 ** failures, LONGEST_PAUSE), 0, { signal }).catch(() => {});
  }
  observer.log.info("stopped");
}

async function runSession<Result>(
  { cluster, observer, signal }: Context,
  roster: Roster,
  pace: Pace,
  body: (session: Session) => Promise<Result>,
): Promise<Result> {
  signal?.throwIfAborted();
  const session = new Session(cluster, observer, roster, pace);
  const stop = (): void => session.fail(signal?.reason);
  signal?.addEventListener("abort", stop);
  try {
    await session.connect();
    return await body(session);
  } catch (error) {
    // Whatever else went wrong followed from the end of the session.
    throw session.signal.aborted ? session.signal.reason : error;
  } finally {
    signal?.removeEventListener("abort", stop);
    await session.close();
  }
}
