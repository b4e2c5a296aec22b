/** Writes the made-up Bureau's files into a folder, under their paths on its site. */
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { madeUpFiles } from "../../test/support/bureau-layouts.js";

for (const [address, content] of madeUpFiles()) {
  const path = join(process.argv[2], address);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content());
}
