/** Aborts on the first SIGINT, SIGTERM or SIGHUP, so that the work can clean up. A second one ends the process. */
export function abortOnSignals(message: string): AbortSignal {
  const controller = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    process.on(signal, () => {
      if (controller.signal.aborted) process.exit(1);
      controller.abort(new DOMException(message, "AbortError"));
    });
  }
  return controller.signal;
}
