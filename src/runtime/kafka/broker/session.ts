import { setMaxListeners } from "node:events";
import type { Observer } from "../../../common/observer.js";
import { amount } from "../../../common/words.js";
import { type Client, GZIP, type Node } from "./client.js";
import { asBrokerError, BrokerError, hasType } from "./errors.js";
import { BrokerLine, type Roster } from "./line.js";
import { bytesOf, inRequests, MOST_BATCH_BYTES, type Outgoing, type ProduceRequest } from "./messages.js";
import type { Security } from "./security.js";
import { type Topic, type TopicSettings, topicName } from "./topics.js";

/** A broker hangs up on a request that is too large, and gives no reason. This often in a row is no coincidence. */
const MOST_HANG_UPS = 8;
const SUSPICIOUS_BYTES = 16_000;

export interface Cluster extends TopicSettings {
  brokers: string[];
  security: Security;
  requestBytes: number;
}

export interface Pace {
  /** How long an idle fetch waits: longer saves CPU, and shorter closes sooner. */
  pollMilliseconds: number;
  /** How long one request is tried again while some broker answers. */
  patienceMilliseconds: number;
}

export interface Watermarks {
  low: number[];
  high: number[];
}

/** By partition, the offset after the last message sent. */
export type Ends = Map<number, number>;

interface ProduceReply {
  topics: { partitions: { partition: number; baseOffset: string }[] }[];
}

/**
 * One spell of contact with the cluster. Single requests are tried again, and any other failure ends the session.
 * Its owner then starts a new one from the topics and its own store, just as after a crash.
 */
export class Session {
  private readonly controller = new AbortController();
  /** Aborted when the session fails or closes. */
  readonly signal: AbortSignal = this.controller.signal;
  /** The topics that take smaller batches than Kafka's default. */
  readonly batchBytes = new Map<Topic, number>();
  /** What must be done before the connections are cut. */
  readonly goodbyes: (() => Promise<void>)[] = [];
  private readonly lines: BrokerLine[] = [];
  readonly line: BrokerLine;
  /** A broker takes a connection's requests one by one, and deleting can be slow. */
  private readonly chores: BrokerLine;
  private sending: Promise<unknown> = Promise.resolve();

  constructor(
    readonly cluster: Cluster,
    readonly observer: Observer,
    readonly roster: Roster,
    readonly pace: Pace,
  ) {
    setMaxListeners(0, this.signal);
    this.signal.addEventListener("abort", () => {
      for (const line of this.lines) line.close();
    });
    this.line = this.openLine();
    this.chores = this.openLine(0);
  }

  readonly fail = (error: unknown): void => this.controller.abort(error);

  openLine(patienceMilliseconds = this.pace.patienceMilliseconds): BrokerLine {
    const line = new BrokerLine(this.roster, this.signal, patienceMilliseconds);
    this.lines.push(line);
    return line;
  }

  nameOf(topic: Topic): string {
    return topicName(this.cluster, topic);
  }

  connect(): Promise<void> {
    return this.line.use(async () => {});
  }

  watermarks(topic: Topic): Promise<Watermarks> {
    const name = this.nameOf(topic);
    return this.line.use(async (client) => {
      const partitions = await client.partitionsOf(name);
      const low = await client.offsetsOf(name, partitions, true);
      return { low, high: await client.offsetsOf(name, partitions, false) };
    });
  }

  /** Resolves once the replicas have the messages. Sends go one at a time, so they keep their order. */
  send(topic: Topic, messages: Outgoing[]): Promise<Ends> {
    const sent = this.sending.then(async () => {
      const ends: Ends = new Map();
      const batchBytes = this.batchBytes.get(topic) ?? MOST_BATCH_BYTES;
      for (const request of inRequests(messages, this.cluster.requestBytes, batchBytes))
        await this.deliver(topic, request, ends);
      this.observer.metrics.bytes.inc({ topic, direction: "out" }, bytesOf(messages));
      return ends;
    });
    this.sending = sent.catch(() => {});
    return sent;
  }

  /** Gives the broker's disk back, or false if that is worth another try. Where it is not allowed, retention does it. */
  async deleteBefore(topic: Topic, offsets: Map<number, number>): Promise<boolean> {
    const name = this.nameOf(topic);
    try {
      await this.chores.use(async (client) => {
        for (const [leader, led] of await client.leadersOf(name, [...offsets.keys()])) {
          const partitions = led.map((partition) => ({ partition, offset: String(offsets.get(partition)) }));
          await leader.deleteRecords({ topics: [{ topic: name, partitions }] });
        }
      });
      return true;
    } catch (error) {
      const { message, isPermanent } = asBrokerError(error, this.cluster);
      this.observer.log.debug(message);
      return isPermanent || hasType(error, "KafkaJSServerDoesNotSupportApiKey");
    }
  }

  async close(): Promise<void> {
    this.fail(new BrokerError("the session is closed"));
    await Promise.all(this.goodbyes.map((goodbye) => goodbye()));
  }

  /** Sends again what has not been acknowledged. A repeated message is harmless, so there are no transactions. */
  private deliver(topic: Topic, request: ProduceRequest, ends: Ends): Promise<void> {
    let hangUps = 0;
    return this.line.use(async (client) => {
      const hangUpsSoFar = hangUps;
      hangUps = 0;
      const leaders = await client.leadersOf(this.nameOf(topic), [...request.keys()]);
      // A proxy hangs up too, for a broker that is down. Only one that answers a small request is to blame.
      if (hangUpsSoFar > 0) await Promise.all(leaders.map(([leader]) => leader.apiVersions()));
      await this.produce(client, leaders, topic, request, ends).catch((error: unknown) => {
        const bytes = bytesOf([...request.values()].flat());
        if (isHangUp(error) && bytes > SUSPICIOUS_BYTES) hangUps = hangUpsSoFar + 1;
        if (hangUps < MOST_HANG_UPS) throw error;
        const reason = `Kafka hangs up on a request of ${amount(bytes)} bytes. Set --max-request-bytes below the broker's socket.request.max.bytes.`;
        throw new BrokerError(reason, true);
      });
    });
  }

  /** Takes each partition out of `request` when its leader acknowledges it. */
  private async produce(
    client: Client,
    leaders: [Node, number[]][],
    topic: Topic,
    request: ProduceRequest,
    ends: Ends,
  ): Promise<void> {
    const name = this.nameOf(topic);
    const compression = topic === "releases" || topic === "figures" ? GZIP : undefined;
    const replies = leaders.map(async ([leader, led]) => {
      const partitions = led.map((partition) => ({ partition, messages: request.get(partition) ?? [] }));
      const topicData = [{ topic: name, partitions, isPlain: topic === "frames" || topic === "results" }];
      const reply: ProduceReply = await leader.produce({ topicData, acks: -1, compression });
      client.signal.throwIfAborted();
      for (const { partition, baseOffset } of reply.topics[0].partitions) {
        ends.set(partition, Number(baseOffset) + (request.get(partition)?.length ?? 0));
        request.delete(partition);
      }
    });
    await Promise.all(replies);
    if (request.size > 0) throw new Error(`partition ${[...request.keys()][0]} of ${name} was not acknowledged`);
  }
}

function isHangUp(error: unknown): boolean {
  const code = error instanceof Error && "code" in error ? error.code : undefined;
  return hasType(error, "KafkaJSConnectionClosedError") || code === "ECONNRESET" || code === "EPIPE";
}
