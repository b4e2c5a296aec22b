/** The workers' consumer group, which shares out the partitions of the frames topic. */
import { setTimeout as delay } from "node:timers/promises";
import { untilAborted } from "../../../common/wakeup.js";
import { Client } from "./client.js";
import { asBrokerError, BrokerError } from "./errors.js";
import { SILENCE_MILLISECONDS } from "./line.js";
import { asIncoming, bytesOf, type Incoming } from "./messages.js";
import type { Session } from "./session.js";

const GOODBYE_MILLISECONDS = 3000;
const RETRIES = 8;

export interface Membership {
  sessionMilliseconds: number;
  /** Called on every rebalance, before anything is fetched. A partition without a seek resumes at its commit. */
  onAssigned(partitions: number[], seek: (partition: number, offset: number) => void): void;
  onMessages(partition: number, messages: Incoming[], highWatermark: number): Promise<void>;
}

/** Resolves to false if a rebalance got in first. */
export type Commit = (offsets: Map<number, number>) => Promise<boolean>;

export async function joinWorkers(session: Session, membership: Membership): Promise<Commit> {
  const { cluster, signal } = session;
  const { sessionMilliseconds } = membership;
  const topic = session.nameOf("frames");
  const groupId = `${cluster.prefix}.workers`;
  // kafkajs gives up on a new broker's coordinator, which answers with errors at first.
  await session.line.use((client) => client.askCoordinator(groupId));
  const client = new Client(session.roster.addresses.slice(0, 1), cluster.security, SILENCE_MILLISECONDS, RETRIES);
  const consumer = client.kafka.consumer({
    groupId,
    sessionTimeout: sessionMilliseconds,
    rebalanceTimeout: 2 * sessionMilliseconds,
    heartbeatInterval: Math.min(sessionMilliseconds / 6, 900),
    maxWaitTimeInMs: Math.min(session.pace.pollMilliseconds, sessionMilliseconds / 6),
    maxBytesPerPartition: 4 << 20,
    maxBytes: 16 << 20,
    allowAutoTopicCreation: false,
    readUncommitted: true,
    retry: { retries: RETRIES, restartOnFailure: async () => false },
  });
  // kafkajs can also stop without a word. The longest rightful gap between heartbeats is a rebalance.
  const watchdog = setTimeout(
    () => session.fail(new BrokerError("the workers' group has gone silent")),
    4 * sessionMilliseconds + 3 * SILENCE_MILLISECONDS,
  ).unref();
  session.goodbyes.push(async () => {
    // Leaving spares the other members a wait for the timeout.
    await Promise.race([consumer.disconnect().catch(() => {}), delay(GOODBYE_MILLISECONDS, 0, { ref: false })]);
    clearTimeout(watchdog);
    client.destroy();
  });
  consumer.on(consumer.events.HEARTBEAT, () => watchdog.refresh());
  consumer.on(consumer.events.CRASH, ({ payload }) => session.fail(asBrokerError(payload.error, cluster)));
  // kafkajs would go on asking a hung broker, long after others have taken its place.
  consumer.on(consumer.events.REQUEST_TIMEOUT, ({ payload }) =>
    session.fail(new BrokerError(`the broker at ${payload.broker} does not answer`)),
  );
  consumer.on(consumer.events.GROUP_JOIN, ({ payload }) => {
    watchdog.refresh();
    membership.onAssigned(payload.memberAssignment[topic] ?? [], (partition, offset) => {
      consumer.seek({ topic, partition, offset: String(offset) });
    });
  });
  const start = async (): Promise<void> => {
    await consumer.connect();
    await consumer.subscribe({ topic, fromBeginning: true });
    await consumer.run({
      autoCommit: false,
      // Work is done outside this handler, so kafkajs's fetch loop goes on sending heartbeats.
      eachBatch: async ({ batch, isStale }) => {
        if (signal.aborted || isStale()) return;
        const messages = batch.messages.map(asIncoming);
        session.observer.metrics.bytes.inc({ topic: "frames", direction: "in" }, bytesOf(messages));
        await membership.onMessages(batch.partition, messages, Number(batch.highWatermark)).catch(session.fail);
      },
    });
  };
  await untilAborted(
    start().catch((error: unknown) => Promise.reject(asBrokerError(error, cluster))),
    signal,
  );
  return (offsets) => {
    const entries = [...offsets].map(([partition, offset]) => ({ topic, partition, offset: String(offset) }));
    const committing = consumer.commitOffsets(entries).then(
      () => true,
      () => false,
    );
    return untilAborted(committing, signal);
  };
}
