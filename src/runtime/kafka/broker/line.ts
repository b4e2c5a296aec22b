import { setMaxListeners } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import { pause, untilAborted } from "../../../common/wakeup.js";
import { Client } from "./client.js";
import { asBrokerError, BrokerError } from "./errors.js";
import type { Security } from "./security.js";

export const SILENCE_MILLISECONDS = 8000;
const DIAL_MILLISECONDS = 8000;
/** A hung broker accepts connections, so the next one is tried without waiting for a failure. */
const HEAD_START_MILLISECONDS = 500;
const LONGEST_PAUSE = 1000;

/** Where a cluster may be reached: the addresses that the user gave, and the brokers that it last told of. */
export class Roster {
  private learned: { id?: string; brokers: string[] } = { brokers: [] };
  private favourite?: string;

  constructor(readonly cluster: { brokers: string[]; security: Security }) {}

  /** The one that last answered comes first. */
  get addresses(): string[] {
    const all = [...new Set([...this.cluster.brokers, ...this.learned.brokers])];
    return all.sort((left, right) => Number(right === this.favourite) - Number(left === this.favourite));
  }

  /** Connects to the first broker that answers. */
  async dial(silenceMilliseconds: number, signal: AbortSignal): Promise<Client> {
    const clients: Client[] = [];
    const errors: BrokerError[] = [];
    const over = new AbortController();
    const silence = new BrokerError(`cannot use Kafka at ${this.cluster.brokers.join(",")}: it does not answer`);
    const timer = setTimeout(() => over.abort(silence), DIAL_MILLISECONDS);
    let turn: Promise<unknown> = Promise.resolve();
    const tries = this.addresses.map((address) => {
      const trying = turn.then(async () => {
        over.signal.throwIfAborted();
        const client = new Client([address], this.cluster.security, silenceMilliseconds);
        clients.push(client);
        const found = await client.connect();
        // An address that the cluster once had may have gone to another.
        if (!this.cluster.brokers.includes(address) && found.id !== this.learned.id)
          throw new Error(`${address} now belongs to another cluster`);
        return { client, found };
      });
      const failure = trying.catch((error: unknown) => errors.push(asBrokerError(error, this.cluster)));
      turn = turn.then(() => Promise.race([failure.then(() => delay(0)), delay(HEAD_START_MILLISECONDS)]));
      return trying;
    });
    let winner: Client | undefined;
    try {
      const { client, found } = await untilAborted(untilAborted(Promise.any(tries), over.signal), signal);
      [winner, this.favourite, this.learned] = [client, client.addresses[0], found];
      return client;
    } catch {
      signal.throwIfAborted();
      throw errors.find(({ isPermanent }) => isPermanent) ?? errors[0] ?? silence;
    } finally {
      clearTimeout(timer);
      over.abort();
      for (const client of clients) if (client !== winner) client.destroy();
    }
  }
}

/**
 * A way to the cluster that outlasts moved leaders, added partitions and dead or hung brokers. After any failure it
 * tries again with a new client, which has no stale knowledge and no stuck connection.
 */
export class BrokerLine {
  private dialing?: Promise<Client>;

  constructor(
    private readonly roster: Roster,
    private readonly signal: AbortSignal,
    private readonly patienceMilliseconds: number,
  ) {}

  /** `request` must be safe to repeat. Fails if no broker answers, a topic is missing, or patience runs out. */
  async use<Result>(request: (client: Client) => Promise<Result>): Promise<Result> {
    const { roster, signal } = this;
    const deadline = Date.now() + this.patienceMilliseconds;
    for (let failures = 0, timeouts = 0; ; failures++) {
      signal.throwIfAborted();
      // A cluster that is slow, and not hung, gets longer at each try.
      this.dialing ??= roster.dial(Math.max(1, timeouts) * SILENCE_MILLISECONDS, signal).then((client) => {
        setMaxListeners(0, client.signal);
        return client;
      });
      const { dialing } = this;
      try {
        const client = await dialing;
        return await untilAborted(request(client), client.signal);
      } catch (cause) {
        signal.throwIfAborted();
        if (this.dialing === dialing) this.close();
        const error = asBrokerError(cause, roster.cluster);
        const isFinal = cause instanceof BrokerError || error.isPermanent || error.isOfMissingTopic;
        if (isFinal || Date.now() > deadline) throw error;
        if (error.types.includes("KafkaJSRequestTimeoutError")) timeouts++;
      }
      await pause(Math.min(25 * 2 ** failures, LONGEST_PAUSE), signal);
    }
  }

  close(): void {
    this.dialing?.then(
      (client) => client.destroy(),
      () => {},
    );
    this.dialing = undefined;
  }
}
