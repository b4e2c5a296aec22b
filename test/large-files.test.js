import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { workspace } from "./support/workspace.js";

const [PIECES, PIECE_BYTES] = [100, 700_001];

/** It waits for the thread, so that the last pieces are sure to go through it. */
const WRITE = `
  import { setTimeout } from "node:timers/promises";
  import { FileWriter } from ${JSON.stringify(new URL("../dist/sinks/file-writer.js", import.meta.url).href)};
  const file = new FileWriter("large", process.argv[1]);
  try {
    for (let piece = 0; piece < ${PIECES}; piece++) {
      file.writeBytes(Buffer.alloc(${PIECE_BYTES}, piece));
      while (piece === 80 && !file.thread.isReady) await setTimeout(5);
    }
    console.log(file.finish().sha256);
  } catch (error) {
    file.close();
    console.log(error.syscall, error.code);
  }`;

function write(mostKilobytes) {
  const path = join(workspace(), "large");
  const command = `ulimit -f ${mostKilobytes}; exec "$0" --input-type=module --eval "$1" "$2"`;
  const { stdout, status } = spawnSync("bash", ["-c", command, process.execPath, WRITE, path], { encoding: "utf8" });
  return { path, status, said: stdout.trim() };
}

test("a file that a thread takes over has all its bytes in order, and their checksum", () => {
  const expected = Buffer.concat(Array.from({ length: PIECES }, (_, piece) => Buffer.alloc(PIECE_BYTES, piece)));
  const { path, ...outcome } = write("unlimited");
  expect(outcome).toEqual({ status: 0, said: createHash("sha256").update(expected).digest("hex") });
  expect(readFileSync(path).equals(expected)).toBe(true);
});

test.each([58_000, 68_300])("a write that fails on the thread at %i KB is an error", (kilobytes) => {
  expect(write(kilobytes)).toMatchObject({ status: 0, said: "write EFBIG" });
});
