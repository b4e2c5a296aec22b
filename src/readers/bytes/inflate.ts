/** Inflates into one buffer. zlib's stream takes a new one for each piece, which makes it several times as slow. */
import { constants, createInflateRaw, type InflateRaw } from "node:zlib";
import type { Inflation } from "./expansion.js";
import type { ByteReader } from "./reader.js";

/** These stay in the processor's cache. */
const PIECE_BYTES = 1 << 17;
const PACKED_BYTES = 1 << 17;
const MOST_IDLE = 8;
const idle: Buffer[] = [];

/** What `inflateRawSync` itself works with. Node does not document it. */
interface BareInflater {
  _handle: {
    writeSync(flush: number, from: Buffer, at: number, length: number, to: Buffer, offset: number, room: number): void;
  };
  /** The room and the input that are left. */
  _writeState: Uint32Array;
}

function isBare(inflater: InflateRaw): inflater is InflateRaw & BareInflater {
  const { _handle, _writeState } = inflater as Partial<BareInflater>;
  return typeof _handle?.writeSync === "function" && _writeState instanceof Uint32Array;
}

/** Each piece lasts until the next is asked for. `viaStream` serves a Node that is built otherwise. */
export async function* inflateInPlace(
  stored: ByteReader,
  inflations: Inflation[],
  viaStream: () => AsyncIterable<Buffer>,
): AsyncGenerator<Buffer> {
  const inflater = createInflateRaw().on("error", () => {});
  if (!isBare(inflater)) return yield* viaStream();
  let taken = 0;
  const inflation = { taken: () => taken, given: 0 };
  inflations.push(inflation);
  const buffer = idle.pop() ?? Buffer.allocUnsafeSlow(PACKED_BYTES + PIECE_BYTES);
  const [input, out] = [buffer.subarray(0, PACKED_BYTES), buffer.subarray(PACKED_BYTES)];
  function* inflate({ _handle, _writeState }: BareInflater, packed: Buffer, flush: number): Generator<Buffer> {
    for (let at = 0, room = 0; room === 0; ) {
      _handle.writeSync(flush, packed, at, packed.length - at, out, 0, out.length);
      const cause = inflater.errored;
      if (cause) throw new Error(`the compressed data is damaged or incomplete (${cause.message})`, { cause });
      room = _writeState[0];
      taken += packed.length - _writeState[1] - at;
      at = packed.length - _writeState[1];
      inflation.given += out.length - room;
      if (room < out.length) yield out.subarray(0, out.length - room);
    }
  }
  try {
    for (let length = await stored.read(input); length > 0; length = await stored.read(input))
      yield* inflate(inflater, input.subarray(0, length), constants.Z_NO_FLUSH);
    yield* inflate(inflater, Buffer.alloc(0), constants.Z_FINISH);
  } finally {
    inflater.destroy();
    if (idle.length < MOST_IDLE) idle.push(buffer);
  }
}
