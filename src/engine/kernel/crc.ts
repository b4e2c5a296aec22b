/**
 * Checksums of long runs of bytes, about twice as fast as by tables. A CRC is the remainder of a division, so adding
 * a multiple of the divisor leaves it as it is. With a multiple that has few terms, that turns all but the last few
 * kilobytes into zeros, and only those are left for the table.
 */
import { crc32 as crc32ByTable } from "node:zlib";
import { clearBytes, copyBytes } from "./bytes.js";
import { FOLD_WORD } from "./codes.js";
import { borrowKernel } from "./kernel.js";

/** `previous` is the checksum of the bytes before these. */
export type Crc = (bytes: Uint8Array, previous?: number) => number;

const LEAST_BYTES = 1 << 15;
/** It stays in the processor's cache. */
const MOST_BYTES = 1 << 17;
/** As `previous`, this leaves the remainder at 0. */
const NO_REMAINDER = 0xffffffff;

/** The checksum of zip files and of Blockwalk's messages. */
export const crc32 = folded(crc32ByTable, [300, 155, 117, 89, 0]);

/** `powers` are the five or six terms of a multiple of the CRC's polynomial, from the highest down. */
export function folded(byTable: Crc, [degree, ...powers]: number[]): Crc {
  const tailBytes = degree * FOLD_WORD;
  const distances = [...powers.map((power) => (degree - power) * FOLD_WORD), 0];
  const addPiece = (bytes: Uint8Array, previous: number): number => {
    if (bytes.length < LEAST_BYTES) return byTable(bytes, previous);
    const kernel = borrowKernel();
    const whole = bytes.length - (bytes.length % FOLD_WORD);
    const list = kernel.integersOf(distances).byteOffset;
    const room = kernel.bytes(tailBytes + whole + tailBytes + FOLD_WORD);
    const rest = room.subarray(tailBytes + whole, 2 * tailBytes + bytes.length);
    clearBytes(room.subarray(0, tailBytes));
    copyBytes(bytes.subarray(0, whole), room, tailBytes);
    copyBytes(bytes.subarray(whole), rest, tailBytes);
    room.writeInt32LE(room.readInt32LE(tailBytes) ^ ~previous, tailBytes);
    kernel.loops.foldWords(room.byteOffset + tailBytes, rest.byteOffset - tailBytes, rest.byteOffset, list);
    return byTable(rest, NO_REMAINDER);
  };
  return (bytes, previous = 0) => {
    let crc = previous;
    for (let at = 0; at < bytes.length; at += MOST_BYTES) crc = addPiece(bytes.subarray(at, at + MOST_BYTES), crc);
    return crc;
  };
}
