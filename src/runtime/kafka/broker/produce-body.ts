/**
 * The body of a produce request of versions 3 to 7, with one uncompressed batch for each partition. kafkajs copies each
 * value into a dozen new buffers on its way, and collecting those took a seventh of a national run.
 */
import { crc32c } from "./crc32c.js";
import type { Outgoing } from "./messages.js";
import { takeBuffer } from "./spare-buffers.js";

const TIMEOUT_MILLISECONDS = 30_000;
const ALL_REPLICAS = -1;
const NONE = -1;
const MAGIC = 2;
/** More than all that stands before a request's partitions, a partition's records, or a record's key and value. */
const MOST_HEAD_BYTES = { request: 32, partition: 80, record: 32 };

export interface PartitionMessages {
  partition: number;
  messages: Omit<Outgoing, "headers">[];
}

/** Gives a spare buffer whose first `room` bytes are left for the request's header. */
export function encodeProduceBody(topic: string, partitions: PartitionMessages[], room: number, now: number): Buffer {
  let most = room + MOST_HEAD_BYTES.request + Buffer.byteLength(topic) + partitions.length * MOST_HEAD_BYTES.partition;
  for (const { key, value } of partitions.flatMap(({ messages }) => messages))
    most += MOST_HEAD_BYTES.record + Buffer.byteLength(key) + (value?.length ?? 0);
  const body = takeBuffer(most);
  let at = body.writeInt16BE(NONE, room);
  at = body.writeInt16BE(ALL_REPLICAS, at);
  at = body.writeInt32BE(TIMEOUT_MILLISECONDS, at);
  at = body.writeInt32BE(1, at);
  at = body.writeInt16BE(Buffer.byteLength(topic), at);
  at += body.write(topic, at);
  at = body.writeInt32BE(partitions.length, at);
  for (const { partition, messages } of partitions) {
    const start = body.writeInt32BE(partition, at) + 4;
    at = writeBatch(body, start, messages, BigInt(now));
    body.writeInt32BE(at - start, start - 4);
  }
  return body.subarray(0, at);
}

function writeBatch(body: Buffer, start: number, messages: PartitionMessages["messages"], now: bigint): number {
  const lengthAt = body.writeBigInt64BE(0n, start);
  const checksumAt = body.writeInt8(MAGIC, body.writeInt32BE(0, lengthAt + 4));
  let at = body.writeInt16BE(0, checksumAt + 4);
  at = body.writeInt32BE(messages.length - 1, at);
  at = body.writeBigInt64BE(now, body.writeBigInt64BE(now, at));
  // No producer id, and so no epoch or sequence.
  at = body.writeInt32BE(0, body.writeInt16BE(0, body.writeBigInt64BE(BigInt(NONE), at)));
  at = body.writeInt32BE(messages.length, at);
  for (const [index, { key, value }] of messages.entries()) {
    const keyBytes = Buffer.from(key);
    // Its attributes and its time's delta are 0, and after the value it has 0 headers.
    const head = [0, 0, ...varint(index), ...varint(keyBytes.length), ...keyBytes, ...varint(value?.length ?? NONE)];
    for (const byte of [...varint(head.length + (value?.length ?? 0) + 1), ...head]) body[at++] = byte;
    at += value?.copy(body, at) ?? 0;
    body[at++] = 0;
  }
  body.writeInt32BE(at - lengthAt - 4, lengthAt);
  body.writeUInt32BE(crc32c(body.subarray(checksumAt + 4, at)), checksumAt);
  return at;
}

/** Zigzag, then seven bits to a byte. */
function varint(value: number): number[] {
  const bytes: number[] = [];
  let rest = ((value << 1) ^ (value >> 31)) >>> 0;
  for (; rest > 0x7f; rest >>>= 7) bytes.push((rest & 0x7f) | 0x80);
  return [...bytes, rest];
}
