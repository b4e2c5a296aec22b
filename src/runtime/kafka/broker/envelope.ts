/**
 * The value of every Kafka message: a version (1 byte), the CRC-32 of all that follows (4), the length of a JSON
 * heading (4), the heading, and a body. Numbers are little-endian. kafkajs does not check Kafka's own checksum.
 */
import { BlockwalkError } from "../../../common/errors.js";
import { crc32 } from "../../../engine/kernel/crc.js";

const ENVELOPE_VERSION = 1;
const CHECKED_FROM = 5;
const HEADING_FROM = 9;

export interface Envelope {
  heading: unknown;
  body: Buffer;
  checksum: number;
}

export function wrap(heading: object, ...body: Uint8Array[]): Buffer {
  const json = Buffer.from(JSON.stringify(heading));
  return close(Buffer.concat([Buffer.alloc(HEADING_FROM), json, ...body]), json.length);
}

/** The same for a body that stands in `buffer` from `start` on, with room before it. It is not copied. */
export function wrapInPlace(heading: object, buffer: Buffer, start: number): Buffer {
  const json = Buffer.from(JSON.stringify(heading));
  buffer.set(json, start - json.length);
  return close(buffer.subarray(start - json.length - HEADING_FROM), json.length);
}

function close(value: Buffer, headingLength: number): Buffer {
  value[0] = ENVELOPE_VERSION;
  value.writeUInt32LE(headingLength, CHECKED_FROM);
  value.writeUInt32LE(crc32(value.subarray(CHECKED_FROM)), 1);
  return value;
}

export function checksumOf(value: Buffer): number {
  return value.length < CHECKED_FROM ? -1 : value.readUInt32LE(1);
}

export function unwrap(value: Buffer | null): Envelope {
  if (!value || value.length < HEADING_FROM) throw undecodable("it is too short");
  if (value[0] !== ENVELOPE_VERSION)
    throw undecodable(`its version is ${value[0]}, and this release reads ${ENVELOPE_VERSION}`);
  const checksum = checksumOf(value);
  if (checksum !== crc32(value.subarray(CHECKED_FROM))) throw undecodable("its checksum does not match");
  const bodyFrom = HEADING_FROM + value.readUInt32LE(CHECKED_FROM);
  return {
    heading: JSON.parse(value.toString("utf8", HEADING_FROM, bodyFrom)),
    body: value.subarray(bodyFrom),
    checksum,
  };
}

function undecodable(cause: string): BlockwalkError {
  return new BlockwalkError("BAD_FRAME", `a message cannot be decoded: ${cause}`);
}
