/** The calls that the Python package makes. The library checks their arguments, as it does for any untyped caller. */
import { createHash } from "node:crypto";
import { copyFile, readFile } from "node:fs/promises";
import { basename, join } from "node:path";
import type { InitOptions } from "../api/inspect.js";
import type { TabulateOptions } from "../api/microdata.js";
import type { ImportOptions } from "../api/microdata-import.js";
import type { TransferOptions } from "../api/polygons.js";
import type { SeriesOptions } from "../api/series.js";
import type { RunOptions } from "../api/standardize.js";
import { toFault } from "../common/errors.js";
import type { Job } from "../job/schema.js";
import type { Progress } from "../runtime/progress.js";

export type BridgeCall =
  | { name: "run"; job: string | Job; options: RunOptions }
  | { name: "series"; areShapesTemporary: boolean; options: SeriesOptions }
  | { name: "init"; files: string[]; options: InitOptions }
  | { name: "transfer"; source: string; target: string; options: TransferOptions }
  | { name: "tabulate"; request: string; options: TabulateOptions }
  | { name: "import"; files: string[]; options: ImportOptions };

export interface BridgeCaller {
  signal: AbortSignal;
  onProgress(progress: Progress): void;
  onWarning(warning: string): void;
}

/** Each call loads only its own modules. */
export async function answer(call: BridgeCall, { signal, onProgress, onWarning }: BridgeCaller): Promise<object> {
  switch (call.name) {
    case "run":
      return (await import("../api/standardize.js")).run(call.job, { ...call.options, signal, onProgress });
    case "series": {
      const options = call.areShapesTemporary ? await withCachedShapes(call.options) : call.options;
      return (await import("../api/series.js")).series({ ...options, signal, onProgress, onWarning });
    }
    case "init": {
      const draft = await (await import("../api/inspect.js")).init(call.files, { ...call.options, signal, onProgress });
      return { ...draft, errors: draft.errors.map(toFault) };
    }
    case "transfer":
      return (await import("../api/polygons.js")).transfer(call.source, call.target, { ...call.options, signal });
    case "tabulate":
      return (await import("../api/microdata.js")).tabulate(call.request, { ...call.options, signal });
    case "import":
      return (await import("../api/microdata-import.js")).importMicrodata(call.files, { ...call.options, signal });
  }
}

/** The job that `series` writes must repeat it later, so a frame's shapes are kept with the downloads, by their content. */
async function withCachedShapes(options: SeriesOptions): Promise<SeriesOptions> {
  const [{ settleDownloads }, { writeWhole }] = await Promise.all([
    import("../api/series-options.js"),
    import("../sinks/whole-file.js"),
  ]);
  const { shapes = "" } = options;
  const digest = createHash("sha256")
    .update(await readFile(shapes))
    .digest("hex");
  const kept = join(settleDownloads(options).cache, "frames", digest.slice(0, 16), basename(shapes));
  await writeWhole(kept, [], (_stage, file) => copyFile(shapes, file));
  return { ...options, shapes: kept };
}
