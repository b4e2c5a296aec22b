/** Longer than the pauses within one run. */
const KEPT_MILLISECONDS = 20_000;

/** Keeps what is costly to make for its next user, and lets it go if none comes. It never holds the process open. */
export class Spares<Item> {
  private readonly items: Item[] = [];
  private timer?: NodeJS.Timeout;

  constructor(private readonly discard: (item: Item) => void = () => {}) {}

  take(): Item | undefined {
    return this.items.pop();
  }

  keep(item: Item): void {
    this.items.push(item);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      for (const each of this.items.splice(0)) this.discard(each);
    }, KEPT_MILLISECONDS).unref();
  }
}
