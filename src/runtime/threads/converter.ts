/** The script of a thread of read-ahead.ts. It finds a table again, and sends its text. */
import { parentPort } from "node:worker_threads";
import type { TableOrigin } from "../../producers/open-table.js";
import { tablesIn } from "../../readers/formats/detect.js";

const PIECE_BYTES = 1 << 20;
const MOST_UNREAD_PIECES = 24;

export interface Conversion {
  index: number;
  origin: TableOrigin;
  name?: string;
  unread: Int32Array;
}

export interface ConvertedPiece {
  index: number;
  bytes: Uint8Array;
  /** From the disk, since the piece before. */
  bytesRead: number;
  /** Set on a table's last piece. */
  outcome?: "done" | "failed";
}

async function convert({ index, origin: { found, wanted, encoding }, name, unread }: Conversion): Promise<void> {
  const tables = (await tablesIn(found, wanted, encoding)).filter((table) => table.name === name);
  if (tables.length !== 1 || tables[0].kind !== "redistricting") throw new Error("the table is not found again");
  let bytesRead = 0;
  const reader = await tables[0].open((bytes) => {
    bytesRead += bytes;
  });
  try {
    for (let isLast = false; !isLast; bytesRead = 0) {
      const bytes = await reader.take(PIECE_BYTES);
      isLast = bytes.length < PIECE_BYTES;
      Atomics.add(unread, index, 1);
      const piece: ConvertedPiece = { index, bytes, bytesRead, outcome: isLast ? "done" : undefined };
      parentPort?.postMessage(piece, [bytes.buffer as ArrayBuffer]);
      if (!isLast) Atomics.wait(unread, index, MOST_UNREAD_PIECES);
    }
  } finally {
    await reader.close();
  }
}

parentPort?.on("message", (conversion: Conversion) => {
  const failure: ConvertedPiece = {
    index: conversion.index,
    bytes: new Uint8Array(0),
    bytesRead: 0,
    outcome: "failed",
  };
  convert(conversion).catch(() => parentPort?.postMessage(failure));
});
