import { setTimeout as delay } from "node:timers/promises";

/** Waits, and throws the signal's own reason once it is aborted. */
export async function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  await delay(milliseconds, 0, { signal }).catch(() => signal.throwIfAborted());
}

/** Awaits work, but no longer than until the signal is aborted. */
export function untilAborted<Result>(work: Promise<Result>, signal: AbortSignal): Promise<Result> {
  return new Promise((resolve, reject) => {
    const stop = (): void => reject(signal.reason);
    if (signal.aborted) stop();
    signal.addEventListener("abort", stop);
    void work.then(resolve, reject).finally(() => signal.removeEventListener("abort", stop));
  });
}

/** Wakes a loop when something has changed. A notice that comes while the loop is busy is not lost. */
export class Wakeup {
  private isNotified = false;
  private wake?: () => void;

  constructor(private readonly signal: AbortSignal) {
    signal.addEventListener("abort", this.notify, { once: true });
  }

  readonly notify = (): void => {
    this.isNotified = true;
    this.wake?.();
  };

  /** Resolves at the next notice or after the delay, and throws once the signal is aborted. */
  async wait(milliseconds: number): Promise<void> {
    if (!this.isNotified && !this.signal.aborted) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, milliseconds);
        this.wake = () => {
          clearTimeout(timer);
          resolve();
        };
      });
    }
    this.isNotified = false;
    this.signal.throwIfAborted();
  }
}
