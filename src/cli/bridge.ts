/**
 * The Python package's way in: one line of JSON on standard input names a call, and lines of JSON on standard output
 * answer it. The end of the input stops the work. That needs no signal, which Windows lacks, and it also happens when
 * Python is killed.
 */
import { rmSync } from "node:fs";
import { createInterface } from "node:readline";
import { BlockwalkError, type Fault, toFault } from "../common/errors.js";
import type { Progress } from "../runtime/progress.js";
import { answer, type BridgeCall } from "./bridge-calls.js";
import { needsRestart, restart } from "./restart.js";
import { abortOnSignals } from "./signals.js";

interface BridgeRequest {
  call: BridgeCall;
  /** The temporary folder that Python made for this call. */
  scratch: string;
}

/** A result or a fault is the last. */
type BridgeMessage = { progress: Progress } | { warning: string } | { result: object } | { fault: Fault };

function send(message: BridgeMessage): void {
  process.stdout.write(`${JSON.stringify(message)}\n`);
}

async function serveCall(): Promise<void> {
  const hangUp = new AbortController();
  const lines = createInterface({ input: process.stdin }).on("close", () => hangUp.abort());
  const first = await lines[Symbol.asyncIterator]().next();
  if (first.done) return;
  const { call, scratch } = JSON.parse(first.value) as BridgeRequest;
  const signal = AbortSignal.any([hangUp.signal, abortOnSignals("A signal stopped the work.")]);
  try {
    const onProgress = (progress: Progress): void => send({ progress });
    send({ result: await answer(call, { signal, onProgress, onWarning: (warning) => send({ warning }) }) });
  } catch (error) {
    if (signal.aborted) console.error(signal.reason.message);
    else send({ fault: faultWithTrace(error) });
  }
  // A Python that was killed cannot remove its copies of the user's data.
  if (hangUp.signal.aborted) rmSync(scratch, { recursive: true, force: true });
}

function faultWithTrace(error: unknown): Fault {
  const isWrapped = error instanceof BlockwalkError && error.code === "INTERNAL" && error.cause !== undefined;
  return toFault(isWrapped ? error.cause : error);
}

// With no one to read the answer, the work must still clean up.
process.stdout.on("error", () => undefined);
if (needsRestart()) process.exitCode = await restart();
else await serveCall();
process.stdout.write("", () => process.exit());
