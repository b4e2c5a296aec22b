/** The script of a thread of converters.ts. It finds a P.L. 94-171 release again, and sends its text or its head. */
import { parentPort } from "node:worker_threads";
import { type TableOrigin, tablesIn } from "./formats/detect.js";
import { type Head, readHead } from "./head.js";
import type { TableFile } from "./table-file.js";

export interface HeadRequest {
  origin: TableOrigin;
  name?: string;
}

export interface Conversion extends HeadRequest {
  index: number;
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

async function findAgain({ origin: { found, wanted, encoding }, name }: HeadRequest): Promise<TableFile> {
  const tables = (await tablesIn(found, wanted, encoding)).filter((table) => table.name === name);
  if (tables.length !== 1 || tables[0].kind !== "redistricting") throw new Error("the table is not found again");
  return tables[0];
}

async function convert(conversion: Conversion): Promise<void> {
  const { index, ring, unread } = conversion;
  let bytesRead = 0;
  const reader = await (await findAgain(conversion)).open((bytes) => {
    bytesRead += bytes;
  });
  try {
    for (let count = 0, isLast = false; !isLast; count++, bytesRead = 0) {
      const buffer = Buffer.from(ring[count % ring.length]);
      const length = await reader.read(buffer);
      isLast = length < buffer.length;
      Atomics.add(unread, index, 1);
      send({ index, length, bytesRead, outcome: isLast ? "done" : undefined });
      if (!isLast) Atomics.wait(unread, index, ring.length);
    }
  } finally {
    await reader.close();
  }
}

function send(reply: ConvertedPiece | Head | undefined): void {
  parentPort?.postMessage(reply);
}

parentPort?.on("message", (request: Conversion | HeadRequest) => {
  if ("ring" in request)
    convert(request).catch(() => send({ index: request.index, length: 0, bytesRead: 0, outcome: "failed" }));
  else
    findAgain(request)
      .then((table) => readHead(table, request.origin.encoding))
      .then(send, () => send(undefined));
});
