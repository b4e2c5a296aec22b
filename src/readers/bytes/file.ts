import { closeSync, openSync, readSync } from "node:fs";
import { stat } from "node:fs/promises";
import { pipeline, Readable } from "node:stream";
import { setImmediate } from "node:timers/promises";
import { createGunzip, createInflateRaw, type Gunzip } from "node:zlib";
import { MOST_MEMBERS } from "../../common/limits.js";
import { crc32 } from "../../engine/kernel/crc.js";
import { type Inflation, withinExpansion } from "./expansion.js";
import { inflateInPlace } from "./inflate.js";
import { ByteReader, drain } from "./reader.js";

const INFLATE_OPTIONS = { chunkSize: 1 << 20 };
/** What has just been read is still in the processor's cache when it is hashed. */
const READ_BYTES = 1 << 18;
const BYTES_BETWEEN_PAUSES = 1 << 20;
const STORED = 0;
const DEFLATED = 8;

/** Bytes as they are on disk. They last until the listener returns. */
export interface FilePiece {
  path: string;
  position: number;
  bytes: Uint8Array;
}

/** Hears how many more bytes of a file have been read, and which if they are known. */
export type OnRead = (bytes: number, piece?: FilePiece) => void;

/** A whole file, or one file in a zip archive. */
export interface Member {
  name?: string;
  /** Bytes on disk, which is what `onRead` counts. */
  size: number;
  open(onRead?: OnRead): Promise<ByteReader>;
  /** As an archive states it. */
  unpackedSize?: number;
  /** Set where Blockwalk made the text, which a job's own setting is then not about. */
  encoding?: "utf-8";
}

/** Its first bytes, with a character for each. */
export async function takeStart(member: Member, length: number): Promise<string> {
  const reader = await member.open();
  return (await reader.take(length).finally(reader.close)).toString("latin1");
}

export async function readStart(path: string, length: number): Promise<string> {
  const status = await stat(path);
  if (!status.isFile()) throw new Error(status.isDirectory() ? "it is a folder" : "it is not a regular file");
  const reader = await openRange(path, 0, status.size);
  return (await reader.take(length).finally(reader.close)).toString("latin1");
}

/** The files at a path, told apart by their content and never by their name. Nothing is unpacked to disk. */
export async function listMembers(path: string): Promise<Member[]> {
  if (["PK\x03\x04", "PK\x05\x06"].includes(await readStart(path, 4))) return listArchive(path);
  const { size } = await stat(path);
  return [{ size, open: opener(path, 0, size, (stored) => stored) }];
}

/** Opens a range of a file through `inflate`, and through gzip if that is what comes out. */
function opener(
  path: string,
  start: number,
  size: number,
  inflate: (stored: ByteReader, inflations: Inflation[]) => ByteReader,
): Member["open"] {
  const unpack = async (onRead?: OnRead, lookAhead?: () => Promise<void>): Promise<ByteReader> => {
    const inflations: Inflation[] = [];
    const stored = await openRange(path, start, size, onRead);
    const reader = await gunzipIfNeeded(inflate(stored, inflations), inflations);
    if (reader === stored) return reader;
    return copying(reader.through((pieces) => withinExpansion(pieces, inflations, lookAhead)));
  };
  const unpackAll = async (): Promise<void> => {
    for await (const _ of drain(await unpack()));
  };
  let checked: Promise<void> | undefined;
  return (onRead) =>
    unpack(onRead, () => {
      checked ??= unpackAll();
      return checked;
    });
}

/** The inflater reuses its buffer, so pieces that may be kept must be copies. */
function copying(reader: ByteReader): ByteReader {
  return new ByteReader((into, offset) => reader.read(into.subarray(offset)), reader.close);
}

async function listArchive(path: string): Promise<Member[]> {
  const { openPromise } = await import("yauzl");
  // Names stay undecoded because the library refuses those with "..", which real downloads have.
  const archive = await openPromise(path, { decodeStrings: false, autoClose: false }).catch((cause: unknown) => {
    throw new Error("the zip archive is damaged or incomplete", { cause });
  });
  const members: Member[] = [];
  try {
    if (archive.entryCount > MOST_MEMBERS) throw new Error(`the archive holds more than ${MOST_MEMBERS} files`);
    for await (const entry of archive.eachEntry()) {
      const name = entry.fileNameRaw.toString().replaceAll("\\", "/");
      if (name.endsWith("/") || name.startsWith("__MACOSX/")) continue;
      const { fileDataStart } = await archive.readLocalFileHeaderPromise(entry, { minimal: true });
      const method = entry.compressionMethod;
      const open = opener(path, fileDataStart, entry.compressedSize, (stored, inflations) =>
        stored.through((pieces) =>
          verify(
            method === STORED
              ? pieces
              : inflateInPlace(stored, inflations, () =>
                  transform(pieces, createInflateRaw(INFLATE_OPTIONS), inflations),
                ),
            entry.crc32,
          ),
        ),
      );
      members.push({
        name,
        size: entry.compressedSize,
        unpackedSize: entry.uncompressedSize,
        async open(onRead) {
          if (entry.isEncrypted()) throw new Error("it is encrypted. Unzip it first.");
          if (method !== STORED && method !== DEFLATED) {
            throw new Error(`it is compressed with zip method ${method}, not deflate. Unzip it first.`);
          }
          return open(onRead);
        },
      });
    }
  } finally {
    archive.close();
  }
  return members;
}

/** It reads on this thread. Handing each read to another left the cores idle for a fifth of the time. */
async function openRange(path: string, start: number, size: number, onRead?: OnRead): Promise<ByteReader> {
  let descriptor: number | undefined = openSync(path, "r");
  let done = 0;
  let pausedAt = 0;
  return new ByteReader(
    async (into, offset) => {
      if (done - pausedAt >= BYTES_BETWEEN_PAUSES) pausedAt = await setImmediate(done);
      const wanted = Math.min(into.length - offset, size - done, READ_BYTES);
      if (wanted === 0) return 0;
      if (descriptor === undefined) throw new Error("it has been closed");
      const bytesRead = readSync(descriptor, into, offset, wanted, start + done);
      if (bytesRead === 0) throw new Error("it ends early: it is incomplete, or changed while it was being read");
      onRead?.(bytesRead, { path, position: start + done, bytes: into.subarray(offset, offset + bytesRead) });
      done += bytesRead;
      return bytesRead;
    },
    async () => {
      if (descriptor !== undefined) closeSync(descriptor);
      descriptor = undefined;
    },
  );
}

async function gunzipIfNeeded(reader: ByteReader, inflations: Inflation[]): Promise<ByteReader> {
  try {
    const magic = await reader.peek(2);
    if (magic[0] !== 0x1f || magic[1] !== 0x8b) return reader;
    return copying(reader).through((pieces) => transform(pieces, createGunzip(INFLATE_OPTIONS), inflations));
  } catch (error) {
    await reader.close();
    throw error;
  }
}

async function* transform(
  pieces: AsyncIterable<Buffer>,
  inflater: Gunzip,
  inflations: Inflation[],
): AsyncGenerator<Buffer> {
  const inflation = { taken: () => inflater.bytesWritten, given: 0 };
  inflations.push(inflation);
  try {
    // A failure on either side reaches the reader of `inflater`, so the callback has nothing to do.
    for await (const piece of pipeline(Readable.from(pieces, { highWaterMark: 2 }), inflater, () => {})) {
      inflation.given += piece.length;
      yield piece;
    }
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
