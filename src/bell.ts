/** Wakes a loop when something has changed. A ring that comes while the loop is busy is not lost. */
export class Bell {
  private hasRung = false;
  private wake?: () => void;

  constructor(private readonly signal: AbortSignal) {
    signal.addEventListener("abort", this.ring, { once: true });
  }

  readonly ring = (): void => {
    this.hasRung = true;
    this.wake?.();
  };

  /** Resolves at the next ring or after the delay, and throws once the signal is aborted. */
  async wait(milliseconds: number): Promise<void> {
    if (!this.hasRung && !this.signal.aborted) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, milliseconds);
        this.wake = () => {
          clearTimeout(timer);
          resolve();
        };
      });
    }
    this.hasRung = false;
    this.signal.throwIfAborted();
  }
}
