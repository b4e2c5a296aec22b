import { createHash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { Checksums, checksumOf } from "../../dist/readers/checksums.js";
import { workspace } from "../support/workspace.js";

const sha256 = (text) => createHash("sha256").update(text).digest("hex");

test.each([
  ["new", 0, "abd"],
  ["old", 60_000, "abcd"],
])("a checksum of a file that was %s is not used once it has changed", async (_, age, changed) => {
  const path = join(workspace({ file: "abc" }), "file");
  const ofJob = async () => (await new Checksums([{ file: "file", path }]).finish())[0].sha256;
  const clock = vi.spyOn(Date, "now").mockReturnValue(Date.now() + age);
  onTestFinished(() => clock.mockRestore());
  expect([await checksumOf(path), await ofJob()]).toEqual([sha256("abc"), sha256("abc")]);
  writeFileSync(path, changed);
  expect(await ofJob()).toBe(sha256(changed));
});
