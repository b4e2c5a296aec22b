export const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Aborts on the first of these signals, so that the work can clean up. A second one ends the process. */
export function abortOnSignals(message: string): AbortSignal {
  const controller = new AbortController();
  for (const signal of STOP_SIGNALS) {
    process.on(signal, () => {
      if (controller.signal.aborted) process.exit(1);
      controller.abort(new DOMException(message, "AbortError"));
    });
  }
  return controller.signal;
}
