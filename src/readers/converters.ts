/** Threads that turn P.L. 94-171 releases into text. One that has compiled its code is kept for the next input. */
import { once } from "node:events";
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { Spares } from "../common/spares.js";
import { asBuffer } from "../engine/kernel/bytes.js";
import type { HeadRequest } from "./converter.js";
import type { TableOrigin } from "./formats/detect.js";
import { type Head, readHead } from "./head.js";
import type { TableFile } from "./table-file.js";

/** Less than this is read before a thread could start. */
export const LEAST_CONVERTED_BYTES = 32 << 20;
export const MOST_CONVERTERS = Math.min(4, availableParallelism());

const spares = new Spares<Worker>((worker) => void worker.terminate());

export function takeConverter(): Worker {
  const worker =
    spares.take() ?? new Worker(new URL("./converter.js", import.meta.url), { execArgv: [] }).on("error", () => {});
  // One that has ended has no id.
  if (worker.threadId < 0) return takeConverter();
  worker.ref();
  return worker;
}

/** It must have finished its work, and have no listener for messages. */
export function returnConverter(worker: Worker): void {
  worker.unref();
  spares.keep(worker);
}

/** A release's first block may lie a fifth of the way into its files. After a failure this thread finds the error. */
export async function readHeadOnThread(member: TableFile, origin: TableOrigin): Promise<Head> {
  const head = member.kind === "redistricting" && (await askForHead({ origin, name: member.name }));
  return head ? { ...head, bytes: asBuffer(head.bytes) } : readHead(member, origin.encoding);
}

async function askForHead(request: HeadRequest): Promise<Head | undefined> {
  const worker = takeConverter();
  const ended = new AbortController();
  const onExit = (): void => ended.abort();
  worker.once("exit", onExit).postMessage(request);
  try {
    const [head] = (await once(worker, "message", { signal: ended.signal })) as [Head | undefined];
    returnConverter(worker.off("exit", onExit));
    return head;
  } catch {
    return undefined;
  }
}
