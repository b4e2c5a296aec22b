/** Points every download at a closed port of loopback, without keys, until a test says otherwise. */
import { fileURLToPath } from "node:url";
import { expect } from "vitest";

for (const name of ["CENSUS_FILES", "CENSUS_API", "IPUMS"]) process.env[`BLOCKWALK_${name}_URL`] = "http://127.0.0.1:1";
for (const name of ["CENSUS_API_KEY", "IPUMS_API_KEY"]) delete process.env[name];

// The package's tests must reach the npm registry.
if (import.meta.env.MODE !== "package") {
  await import("./loopback-only.cjs");
  const guard = `--require ${JSON.stringify(fileURLToPath(new URL("./loopback-only.cjs", import.meta.url)))}`;
  const { NODE_OPTIONS = "" } = process.env;
  if (!NODE_OPTIONS.includes(guard)) process.env.NODE_OPTIONS = `${NODE_OPTIONS} ${guard}`;
  for (const name of Object.keys(process.env)) if (/_proxy$/i.test(name)) delete process.env[name];
  // Every Node process would read these as it starts, which more than doubles that time.
  delete process.env.NODE_EXTRA_CA_CERTS;
}

// Vitest would compare them byte by byte, which takes seconds. It still judges those that differ.
expect.addEqualityTesters([
  (left, right) => (Buffer.isBuffer(left) && Buffer.isBuffer(right) && left.equals(right)) || undefined,
]);
