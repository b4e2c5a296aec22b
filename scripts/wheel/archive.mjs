/** A wheel is a zip that ends with a record of its members' hashes. */
import { createHash } from "node:crypto";
import { createWriteStream, mkdirSync, renameSync } from "node:fs";
import { dirname } from "node:path";
import { pipeline } from "node:stream/promises";
import { ZipFile } from "yazl";

/** With one date and mode, equal contents give equal wheels. */
const STAMP = { mtime: new Date(2000, 0, 1), forceDosTimestamp: true, mode: 0o100644 };

/**
 * @param {string} path @param {Map<string, Buffer | string>} members @param {string} recordName
 * @returns {Promise<void>}
 */
export async function writeWheel(path, members, recordName) {
  const zip = new ZipFile();
  let record = "";
  for (const [name, content] of members) {
    const bytes = Buffer.from(content);
    zip.addBuffer(bytes, name, STAMP);
    record += `"${name}",sha256=${createHash("sha256").update(bytes).digest("base64url")},${bytes.length}\n`;
  }
  zip.addBuffer(Buffer.from(`${record}${recordName},,\n`), recordName, STAMP);
  zip.end();
  mkdirSync(dirname(path), { recursive: true });
  await pipeline(zip.outputStream, createWriteStream(`${path}.part`));
  renameSync(`${path}.part`, path);
}
