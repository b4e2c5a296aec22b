/** Tells whether a release is the same as one published before. This costs an extra read of its files. */
import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { BlockwalkError, explain } from "../../errors.js";
import type { Input, Join, Plan } from "../../job/plan.js";

/** A file's size and times: cheap to read, and different once the file has changed. Empty if there is no file. */
export async function stampOf(path: string): Promise<string> {
  const status = await stat(path).catch(() => undefined);
  return status ? [status.ino, status.size, status.mtimeMs, status.ctimeMs].join() : "";
}

export class Revisions {
  private readonly files = new Map<string, { stamp: string; digest: string }>();

  constructor(
    private readonly plan: Plan,
    private readonly signal?: AbortSignal,
  ) {}

  /** Where a release stands in its job file, and where that file is, are no part of its revision. */
  async of(join: Join): Promise<{ revision: string; headerRevision?: string }> {
    const inputs: Record<string, object> = {};
    for (const input of this.plan.inputs) {
      if (join.inputs[input.role] !== input.field) continue;
      inputs[input.role] = { ...input, field: undefined, path: undefined, digest: await this.digestOf(input) };
    }
    return {
      revision: hash([this.plan.targetYear, { ...join, inputs }]),
      headerRevision: inputs.header && hash({ ...inputs.header, file: undefined, shards: undefined }),
    };
  }

  /** Frames of a file that changed after it was hashed must not pass for that revision. */
  async requireUnchanged({ path, file }: Input): Promise<void> {
    if ((await stampOf(path)) === this.files.get(path)?.stamp) return;
    throw new BlockwalkError("UNREADABLE_FILE", "the file changed while it was being published", { file });
  }

  private async digestOf({ path, file }: Input): Promise<string> {
    const known = this.files.get(path);
    if (known) return known.digest;
    const stamp = await stampOf(path);
    const content = createHash("sha256");
    try {
      for await (const piece of createReadStream(path, { highWaterMark: 1 << 20, signal: this.signal }))
        content.update(piece);
    } catch (error) {
      throw explain(error, "UNREADABLE_FILE", "cannot be read", file);
    }
    const digest = content.digest("hex");
    this.files.set(path, { stamp, digest });
    return digest;
  }
}

function hash(value: unknown): string {
  return createHash("sha256").update(JSON.stringify(value)).digest("hex").slice(0, 32);
}
