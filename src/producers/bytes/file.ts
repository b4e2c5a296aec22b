import { open, stat } from "node:fs/promises";
import { pipeline, Readable, type Transform } from "node:stream";
import { crc32, createGunzip, createInflateRaw } from "node:zlib";
import { ByteReader } from "./reader.js";

const INFLATE_OPTIONS = { chunkSize: 1 << 20 };
const STORED = 0;
const DEFLATED = 8;

/** A whole file, or one file in a zip archive. */
export interface Member {
  name?: string;
  /** Bytes on disk, which is what `onRead` counts. */
  size: number;
  open(onRead?: (bytes: number) => void): Promise<ByteReader>;
}

/** The files at a path, told apart by their content and never by their name. Nothing is unpacked to disk. */
export async function listMembers(path: string): Promise<Member[]> {
  const status = await stat(path);
  if (!status.isFile()) throw new Error(status.isDirectory() ? "it is a folder" : "it is not a regular file");
  const reader = await openRange(path, 0, status.size);
  const magic = await reader.take(4).finally(reader.close);
  if (["PK\x03\x04", "PK\x05\x06"].includes(magic.toString("latin1"))) return listArchive(path);
  return [{ size: status.size, open: async (onRead) => gunzipIfNeeded(await openRange(path, 0, status.size, onRead)) }];
}

async function listArchive(path: string): Promise<Member[]> {
  const { openPromise } = await import("yauzl");
  // Names stay undecoded because the library refuses those with "..", which real downloads have.
  const archive = await openPromise(path, { decodeStrings: false, autoClose: false }).catch((cause: unknown) => {
    throw new Error("the zip archive is damaged or incomplete", { cause });
  });
  const members: Member[] = [];
  try {
    for await (const entry of archive.eachEntry()) {
      const name = entry.fileNameRaw.toString().replaceAll("\\", "/");
      if (name.endsWith("/") || name.startsWith("__MACOSX/")) continue;
      const { fileDataStart } = await archive.readLocalFileHeaderPromise(entry, { minimal: true });
      const method = entry.compressionMethod;
      members.push({
        name,
        size: entry.compressedSize,
        async open(onRead) {
          if (entry.isEncrypted()) throw new Error("it is encrypted. Unzip it first.");
          if (method !== STORED && method !== DEFLATED) {
            throw new Error(`it is compressed with zip method ${method}, not deflate. Unzip it first.`);
          }
          const stored = await openRange(path, fileDataStart, entry.compressedSize, onRead);
          const inflated = (pieces: AsyncIterable<Buffer>): AsyncIterable<Buffer> =>
            method === STORED ? pieces : transform(pieces, createInflateRaw(INFLATE_OPTIONS));
          return gunzipIfNeeded(stored.through((pieces) => verify(inflated(pieces), entry.crc32)));
        },
      });
    }
  } finally {
    archive.close();
  }
  return members;
}

async function openRange(
  path: string,
  start: number,
  size: number,
  onRead?: (bytes: number) => void,
): Promise<ByteReader> {
  const handle = await open(path);
  let done = 0;
  return new ByteReader(
    async (into, offset) => {
      const wanted = Math.min(into.length - offset, size - done);
      if (wanted === 0) return 0;
      const { bytesRead } = await handle.read(into, offset, wanted, start + done);
      if (bytesRead === 0) throw new Error("it ends early: it is incomplete, or changed while it was being read");
      done += bytesRead;
      onRead?.(bytesRead);
      return bytesRead;
    },
    () => handle.close(),
  );
}

async function gunzipIfNeeded(reader: ByteReader): Promise<ByteReader> {
  try {
    const magic = await reader.peek(2);
    if (magic[0] !== 0x1f || magic[1] !== 0x8b) return reader;
    return reader.through((pieces) => transform(pieces, createGunzip(INFLATE_OPTIONS)));
  } catch (error) {
    await reader.close();
    throw error;
  }
}

async function* transform(pieces: AsyncIterable<Buffer>, inflater: Transform): AsyncGenerator<Buffer> {
  try {
    // A failure on either side reaches the reader of `inflater`, so the callback has nothing to do.
    yield* pipeline(Readable.from(pieces, { highWaterMark: 2 }), inflater, () => {});
  } catch (cause) {
    const isZlib = cause instanceof Error && "code" in cause && String(cause.code).startsWith("Z_");
    throw isZlib ? new Error(`the compressed data is damaged or incomplete (${cause.message})`, { cause }) : cause;
  }
}

/** Raw deflate has no checksum of its own, and the zip library does not check the archive's. */
async function* verify(pieces: AsyncIterable<Buffer>, expected: number): AsyncGenerator<Buffer> {
  let checksum = 0;
  for await (const piece of pieces) {
    checksum = crc32(piece, checksum);
    yield piece;
  }
  if (checksum !== expected) throw new Error("the zip archive is damaged (its checksum does not match)");
}
