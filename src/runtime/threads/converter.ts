/** The script of a thread of read-ahead.ts. It finds a table again, and sends its text. */
import { parentPort } from "node:worker_threads";
import type { TableOrigin } from "../../producers/open-table.js";
import { tablesIn } from "../../readers/formats/detect.js";

export interface Conversion {
  index: number;
  origin: TableOrigin;
  name?: string;
  /** The pieces go into these in turn. */
  ring: SharedArrayBuffer[];
  /** For each table, the pieces that have been sent and not yet used. */
  unread: Int32Array;
}

export interface ConvertedPiece {
  index: number;
  length: number;
  /** From the disk, since the piece before. */
  bytesRead: number;
  /** Set on a table's last piece. */
  outcome?: "done" | "failed";
}

async function convert({ index, origin, name, ring, unread }: Conversion): Promise<void> {
  const { found, wanted, encoding } = origin;
  const tables = (await tablesIn(found, wanted, encoding)).filter((table) => table.name === name);
  if (tables.length !== 1 || tables[0].kind !== "redistricting") throw new Error("the table is not found again");
  let bytesRead = 0;
  const reader = await tables[0].open((bytes) => {
    bytesRead += bytes;
  });
  try {
    for (let count = 0, isLast = false; !isLast; count++, bytesRead = 0) {
      const buffer = Buffer.from(ring[count % ring.length]);
      const length = await reader.read(buffer);
      isLast = length < buffer.length;
      Atomics.add(unread, index, 1);
      const piece: ConvertedPiece = { index, length, bytesRead, outcome: isLast ? "done" : undefined };
      parentPort?.postMessage(piece);
      if (!isLast) Atomics.wait(unread, index, ring.length);
    }
  } finally {
    await reader.close();
  }
}

parentPort?.on("message", (conversion: Conversion) => {
  const failure: ConvertedPiece = { index: conversion.index, length: 0, bytesRead: 0, outcome: "failed" };
  convert(conversion).catch(() => parentPort?.postMessage(failure));
});
