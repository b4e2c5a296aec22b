/**
 * kafkajs has had no release since 2023, so its faults are mended here. Patching the loaded classes survives
 * installation as a dependency, which a patch file would not. The version is pinned.
 */
import { createRequire } from "node:module";
import kafkajs from "kafkajs";
import { describeCause } from "../../../common/errors.js";
import { DECOMPRESSORS } from "./codecs.js";
import { encodeProduceBody, type PartitionMessages } from "./produce-body.js";
import { returnBuffer } from "./spare-buffers.js";

export const CLIENT_ID = "blockwalk";

const CHECK_MILLISECONDS = 2000;
const METADATA_KEY = 3;
/** For a request's length, kind, version, number and client id. */
const HEADER_ROOM = 14 + CLIENT_ID.length;
/** Places in a record batch, as Kafka's message format 2 has them. */
const BATCH = { length: 8, afterLength: 12, magic: 16, lastOffsetDelta: 23, maxTimestamp: 35, records: 61 };

const require = createRequire(import.meta.url);
const internal = <Module>(path: string): Module => require(`kafkajs/src/${path}.js`) as Module;

export function mendKafkajs(): void {
  calmIdleConnections();
  askOnlyForOwnTopics();
  produceWithOneCopy();
  stopWithoutSpinning();
  addCodecs();
  surviveOddBatches();
}

interface RequestQueue {
  clientId: string;
  pending: unknown[];
  inflight: Map<number, { sentAt: number; requestTimeout: number; timeoutRequest(): void }>;
  requestTimeoutIntervalId: NodeJS.Timeout;
  enforceRequestTimeout: boolean;
  silence: number;
  scheduleCheckPendingRequests(): void;
  scheduleRequestTimeoutCheck(): void;
  destroy(): void;
}

/**
 * Each idle connection re-arms a timer with a negative delay, and looks for timeouts ten times a second. For our own
 * connections a timeout also becomes a silence, so that it can be short without cutting off a slow download.
 */
function calmIdleConnections(): void {
  const { prototype } = internal<{ prototype: RequestQueue }>("network/requestQueue/index");
  const schedule = prototype.scheduleCheckPendingRequests;
  prototype.scheduleCheckPendingRequests = function (this: RequestQueue): void {
    if (this.pending.length > 0) schedule.call(this);
  };
  prototype.scheduleRequestTimeoutCheck = function (this: RequestQueue): void {
    if (!this.enforceRequestTimeout) return;
    this.destroy();
    this.silence = 0;
    this.requestTimeoutIntervalId = setInterval(() => {
      const requests = [...this.inflight.values()];
      // A broker answers in order, so only the first request is due.
      const isSilent = this.silence >= requests[0]?.requestTimeout;
      this.silence = requests.length > 0 && !isSilent ? this.silence + CHECK_MILLISECONDS : 0;
      for (const request of requests) {
        if (this.clientId === CLIENT_ID ? isSilent : Date.now() - request.sentAt > request.requestTimeout)
          request.timeoutRequest();
      }
    }, CHECK_MILLISECONDS).unref();
  };

  type Connection = { requestQueue: RequestQueue; processData(data: Buffer): void };
  const connection = internal<{ prototype: Connection }>("network/connection").prototype;
  const { processData } = connection;
  connection.processData = function (this: Connection, data): void {
    this.requestQueue.silence = 0;
    processData.call(this, data);
  };
}

interface Exchange {
  request: { encode(): Promise<{ buffer: Buffer }> };
  response: { decode(payload: Buffer): Promise<unknown> };
}

interface Broker {
  connectionPool: { clientId: string; send(exchange: Exchange): Promise<unknown> };
  lookupRequest(key: number, versions: unknown): (settings: object) => Exchange;
  metadata(topics?: string[]): Promise<unknown>;
}

/** kafkajs turns "no topics" into "all topics", and then fails if anyone's topic has no leader. */
function askOnlyForOwnTopics(): void {
  const { prototype } = internal<{ prototype: Broker }>("broker/index");
  const { requests } = internal<{ requests: { Metadata: unknown } }>("protocol/requests/index");
  const { metadata } = prototype;
  prototype.metadata = function (this: Broker, topics = []): Promise<unknown> {
    if (topics.length > 0 || this.connectionPool.clientId !== CLIENT_ID) return metadata.call(this, topics);
    const exchange = this.lookupRequest(METADATA_KEY, requests.Metadata)({ topics, allowAutoTopicCreation: false });
    const encode = async (): Promise<{ buffer: Buffer }> => {
      const encoder = await exchange.request.encode();
      // The request opens with the number of topics, where -1 means all.
      encoder.buffer.writeInt32BE(0);
      return encoder;
    };
    return this.connectionPool.send({ ...exchange, request: { ...exchange.request, encode } });
  };
}

interface Encoder {
  buf: Buffer;
  offset: number;
  readonly buffer: Buffer;
  /** Where `buf` is the end of a larger buffer, whose start is free. */
  whole?: Buffer;
  writeEncoder(inner: Encoder): Encoder;
}

interface TopicMessages {
  topic: string;
  partitions: PartitionMessages[];
  /** Only a `Session` says so, of messages that have no headers and are not to be compressed. */
  isPlain?: boolean;
}

/** Our own plain messages are encoded by produce-body.ts, and kafkajs's headers go into the room left before them. */
function produceWithOneCopy(): void {
  const BufferEncoder = internal<new () => Encoder>("protocol/encoder");
  const adopt = (encoder: Encoder, whole: Buffer, start: number): Encoder =>
    Object.assign(encoder, { whole, buf: whole.subarray(start), offset: whole.length - start });
  const { writeEncoder } = BufferEncoder.prototype as Encoder;
  (BufferEncoder.prototype as Encoder).writeEncoder = function (this: Encoder, inner): Encoder {
    if (!inner?.whole) return writeEncoder.call(this, inner);
    const start = inner.whole.length - inner.offset - this.offset;
    inner.whole.set(this.buffer, start);
    return adopt(this, inner.whole, start);
  };

  type Protocol = (choice: { version: number }) => (production: { topicData: TopicMessages[] }) => Exchange;
  const requests = internal<{ protocol: Protocol }>("protocol/requests/produce/index");
  const { protocol } = requests;
  requests.protocol = (choice) => (production) => {
    const exchange = protocol(choice)(production);
    const { topic, partitions, isPlain } = production.topicData[0] ?? {};
    if (!isPlain || choice.version < 3) return exchange;
    let body: Buffer;
    const encode = async (): Promise<Encoder> => {
      body = encodeProduceBody(topic, partitions, HEADER_ROOM, Date.now());
      return adopt(new BufferEncoder(), body, HEADER_ROOM);
    };
    const decode = (payload: Buffer): Promise<unknown> => {
      // Only an answer shows that the socket is done with the request.
      returnBuffer(body);
      return exchange.response.decode(payload);
    };
    return { ...exchange, request: { ...exchange.request, encode }, response: { ...exchange.response, decode } };
  };
}

/**
 * A consumer that is stopped just as a broker comes or goes starts its fetchers anew. They get nothing, at once and
 * for ever, and the process does nothing else again.
 */
function stopWithoutSpinning(): void {
  type Runner = { running: boolean; fetch(nodeId: string): Promise<unknown> };
  const { prototype } = internal<{ prototype: Runner }>("consumer/runner");
  const { fetch } = prototype;
  prototype.fetch = function (this: Runner, nodeId): Promise<unknown> {
    return this.running ? fetch.call(this, nodeId) : Promise.reject(new Error("the consumer has stopped"));
  };
}

/** A program that embeds Blockwalk keeps its own way to compress. */
function addCodecs(): void {
  type Codec = { compress(data: unknown): Promise<Buffer>; decompress(packed: Buffer): Promise<Buffer> };
  const codecs = kafkajs.CompressionCodecs as Record<number, () => Codec>;
  for (const [type, decompress] of Object.entries(DECOMPRESSORS)) {
    const earlier = codecs[Number(type)];
    codecs[Number(type)] = () => ({ compress: (data) => earlier().compress(data), decompress });
  }
}

/** A record as kafkajs decodes it. */
export interface KafkaRecord {
  offset: string;
  timestamp: string;
  key: Buffer | null;
  value: Buffer | null;
  headers?: Record<string, unknown>;
  isControlRecord?: boolean;
  /** It stands for a whole batch that could not be unpacked. */
  unreadable?: { bytes: Buffer; reason: string };
}

interface Decoder {
  buffer: Buffer;
  offset: number;
  readBytes(): Buffer | null;
}

/**
 * One batch that cannot be unpacked, or that has some 150,000 records, fails a whole fetch for ever. And a batch
 * whose last records were compacted away does not tell where to go on.
 */
function surviveOddBatches(): void {
  type Decode<Result> = (decoder: Decoder) => Promise<Result>;
  const path = "protocol/requests/fetch/v4/decodeMessages";
  const decodeOldFormat = internal<Decode<KafkaRecord[]>>(path);
  const decodeBatch = internal<Decode<{ records: KafkaRecord[] }>>("protocol/recordBatch/v0/decoder");
  const BatchDecoder = internal<new (bytes: Buffer) => Decoder>("protocol/decoder");

  const recordsOf = async (bytes: Buffer): Promise<KafkaRecord[]> => {
    const offset = String(bytes.readBigInt64BE() + BigInt(bytes.readInt32BE(BATCH.lastOffsetDelta)));
    const last = { offset, timestamp: String(bytes.readBigInt64BE(BATCH.maxTimestamp)), key: null, batchContext: {} };
    try {
      const { records } = await decodeBatch(new BatchDecoder(bytes));
      if (records.at(-1)?.offset !== offset) records.push({ ...last, value: null, isControlRecord: true });
      return records;
    } catch (error) {
      const standIn = {
        ...last,
        unreadable: { bytes, reason: `its batch cannot be unpacked: ${describeCause(error)}` },
        // Another user of kafkajs in this process must still see the failure.
        get value(): never {
          throw error;
        },
      };
      return [standIn];
    }
  };

  const decodeMessages: Decode<KafkaRecord[]> = async (decoder) => {
    const length = decoder.buffer.readInt32BE(decoder.offset);
    if (length <= BATCH.magic || decoder.buffer[decoder.offset + 4 + BATCH.magic] !== 2)
      return decodeOldFormat(decoder);
    const batches: KafkaRecord[][] = [];
    for (let rest = decoder.readBytes() as Buffer; rest.length >= BATCH.records; ) {
      const end = BATCH.afterLength + rest.readInt32BE(BATCH.length);
      // A fetch may end in the middle of a batch.
      if (end > rest.length) break;
      batches.push(await recordsOf(rest.subarray(0, end)));
      rest = rest.subarray(end);
    }
    return batches.flat();
  };
  (require.cache[require.resolve(`kafkajs/src/${path}.js`)] as { exports: unknown }).exports = decodeMessages;
}
