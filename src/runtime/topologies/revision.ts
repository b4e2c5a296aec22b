/** Tells whether a release is the same as one published before. This costs an extra read of its files. */
import { createHash } from "node:crypto";
import type { Join, Role } from "../../job/join.js";
import { rolesOf } from "../../job/stages.js";
import type { OpenInput, OpenInputs } from "../../producers/input.js";
import { recipeOf } from "../../producers/open-table.js";

/** Where a release stands in its job file, and where that file is, are no part of its revision. */
export async function revisionOf(
  join: Join,
  targetYear: number,
  inputs: OpenInputs,
  signal: AbortSignal,
): Promise<{ revision: string; headerRevision?: string }> {
  const described: Partial<Record<Role, object>> = {};
  let headerRevision: string | undefined;
  const openedFor = (role: Role): OpenInput => inputs.get(join.inputs[role] ?? "") as OpenInput;
  // All at once, and then again in turn, so that the first input's error is the one that is reported.
  await Promise.allSettled([...new Set(rolesOf(join).map(openedFor))].map(({ checksums }) => checksums.finish(signal)));
  for (const role of rolesOf(join)) {
    const opened = openedFor(role);
    const checksums = await opened.checksums.finish(signal);
    const settings = { ...opened.input, field: undefined, folder: undefined };
    // Another release's ids can change how these are mended.
    const mended = opened.tables.flatMap((table) => recipeOf(table).forms.filter(({ isMended }) => isMended));
    described[role] = { ...settings, checksums, mended: mended.length > 0 ? mended : undefined };
    if (role === "header")
      headerRevision = hash([
        { ...settings, files: undefined, shards: undefined },
        checksums.map(({ sha256 }) => sha256),
      ]);
  }
  return { revision: hash([targetYear, { ...join, inputs: described }]), headerRevision };
}

function hash(value: unknown): string {
  return createHash("sha256").update(JSON.stringify(value)).digest("hex").slice(0, 32);
}
