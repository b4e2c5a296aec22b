import { BlockwalkError } from "../errors.js";

/** Lets a few queries run at once, has some more wait their turn, and turns the rest away. */
export class Gate {
  running = 0;
  private readonly queue = new Set<() => void>();

  constructor(
    private readonly mostRunning: number,
    private readonly mostWaiting: number,
  ) {}

  get waiting(): number {
    return this.queue.size;
  }

  async pass<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.running < this.mostRunning) this.running++;
    else if (this.queue.size < this.mostWaiting) await new Promise<void>((resolve) => this.queue.add(resolve));
    else throw new BlockwalkError("BUSY", "the server has as many queries as it can take. Try again shortly.");
    try {
      return await work();
    } finally {
      // The place goes straight to the next in line, so that no newcomer takes it.
      const [next] = this.queue;
      if (this.queue.delete(next)) next();
      else this.running--;
    }
  }
}
