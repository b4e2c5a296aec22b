/** What write-behind.ts and its thread share. The pieces of a file go round a ring of buffers. */
import type { MessagePort } from "node:worker_threads";

export const PIECES = 32;
export const PIECE_BYTES = 1 << 18;
/** Places in the state: a flag, two counts of pieces, and then each piece's length. */
export const [READY, SENT, WRITTEN, LENGTHS] = [0, 1, 2, 3];
/** In place of a length. */
export const END_OF_FILE = -1;

export interface Handover {
  path: string;
  descriptor: number;
  state: Int32Array;
  ring: SharedArrayBuffer;
  /** For the outcome. */
  port: MessagePort;
}

export type WriteOutcome = { sha256: string } | { message: string; code?: string; syscall?: string };
