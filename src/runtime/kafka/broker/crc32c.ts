/** The checksum of Kafka's record batches. kafkajs takes one byte at a time, and this takes sixteen. */
import { asView } from "../../../engine/kernel/bytes.js";
import { folded } from "../../../engine/kernel/crc.js";

const POLYNOMIAL = 0x82f63b78;
const STEP = 16;

/** Table `n` is for a byte that has `n` more after it. */
const TABLES = new Int32Array(256 * STEP);
for (let at = 0; at < TABLES.length; at++) {
  let crc = at < 256 ? at : TABLES[at - 256];
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? POLYNOMIAL : 0);
  TABLES[at] = crc;
}

export const crc32c = folded(byTable, [209, 144, 54, 39, 14, 0]);

function byTable(bytes: Uint8Array, previous = 0): number {
  const view = asView(bytes);
  const whole = bytes.length - (bytes.length % STEP);
  let crc = addSteps(view, whole, TABLES, ~previous);
  for (const byte of bytes.subarray(whole)) crc = (crc >>> 8) ^ TABLES[(crc ^ byte) & 255];
  return ~crc >>> 0;
}

function addSteps(view: DataView, end: number, tables: Int32Array, remainder: number): number {
  let crc = remainder;
  for (let at = 0; at < end; at += STEP) {
    crc =
      ofWord(tables, view.getInt32(at + 12, true), 0) ^
      ofWord(tables, view.getInt32(at + 8, true), 1024) ^
      ofWord(tables, view.getInt32(at + 4, true), 2048) ^
      ofWord(tables, view.getInt32(at, true) ^ crc, 3072);
  }
  return crc;
}

function ofWord(tables: Int32Array, word: number, first: number): number {
  return (
    tables[first + (word >>> 24)] ^
    tables[first + 256 + ((word >>> 16) & 255)] ^
    tables[first + 512 + ((word >>> 8) & 255)] ^
    tables[first + 768 + (word & 255)]
  );
}
