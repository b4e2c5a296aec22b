import { createHash } from "node:crypto";
import { truncateSync } from "node:fs";
import { join } from "node:path";
import { crc32 as crc32OfZlib } from "node:zlib";
import crc32cOfKafkajs from "kafkajs/src/protocol/recordBatch/crc32C/index.js";
import { expect, test } from "vitest";
import { crc32 } from "../dist/engine/kernel/crc.js";
import { Checksums } from "../dist/readers/checksums.js";
import { crc32c } from "../dist/runtime/kafka/broker/crc32c.js";
import { workspace } from "./support/workspace.js";

const bytes = Buffer.from(Array.from({ length: 400_000 }, (_, at) => Math.imul(at, at * 40_503 + 77) >>> 13));
const lengths = [1 << 15, 1 << 17, 5 << 15, 399_000].flatMap((length) =>
  [-17, -1, 0, 1, 15, 16].map((by) => length + by),
);

test.each([
  ["CRC-32", crc32, crc32OfZlib],
  ["CRC-32C", crc32c, crc32cOfKafkajs],
])("%s of long runs is that of another library, whole or in two parts", (_, ours, theirs) => {
  for (const length of [0, 1, ...lengths]) {
    const run = bytes.subarray(3, 3 + length);
    expect(ours(run), `${length} bytes`).toBe(theirs(run));
    expect(ours(run.subarray(40_001), ours(run.subarray(0, 40_001))), `${length} bytes in two`).toBe(theirs(run));
  }
});

test("a file that is large enough for a thread has its SHA-256, and hashing it can be stopped", async () => {
  const [path, size] = [join(workspace({ large: bytes }), "large"), 130 << 20];
  truncateSync(path, size);
  const checksums = new Checksums([{ file: "large", path }]);
  await expect(checksums.finish(AbortSignal.abort())).rejects.toMatchObject({ name: "AbortError" });
  const expected = createHash("sha256")
    .update(bytes)
    .update(Buffer.alloc(size - bytes.length));
  expect(await checksums.finish()).toEqual([{ file: "large", sha256: expected.digest("hex") }]);
});
