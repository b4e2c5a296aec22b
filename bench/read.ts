/** Does only what Blockwalk must do with every byte of these files: reads it, hashes it, and inflates any gzip. */
import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { open } from "node:fs/promises";
import { Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";

const PIECE_BYTES = 1 << 20;

for (const path of process.argv.slice(2)) {
  const hash = createHash("sha256");
  if (path.endsWith(".gz")) {
    const file = createReadStream(path, { highWaterMark: PIECE_BYTES }).on("data", (piece) => hash.update(piece));
    const nowhere = new Writable({ write: (_piece, _encoding, done): void => done() });
    await pipeline(file, createGunzip({ chunkSize: PIECE_BYTES }), nowhere);
    continue;
  }
  const [file, buffer] = [await open(path), Buffer.allocUnsafe(PIECE_BYTES)];
  for (let read = await file.read(buffer); read.bytesRead > 0; read = await file.read(buffer))
    hash.update(buffer.subarray(0, read.bytesRead));
  await file.close();
}
