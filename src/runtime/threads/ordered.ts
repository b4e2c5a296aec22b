/**
 * A stage for `stream.pipeline` that works on several items at once and gives the results in order. Errors keep
 * that order too, so the one reported is always the first in the input.
 */
export function inOrder<Item, Result>(
  concurrency: number,
  work: (item: Item, index: number) => Promise<Result>,
): (items: AsyncIterable<Item> | Iterable<Item>) => AsyncGenerator<Result> {
  return async function* (items) {
    const running: Promise<Result>[] = [];
    let index = 0;
    for await (const next of withFailure(items)) {
      const result = "item" in next ? work(next.item, index++) : Promise.reject(next.error);
      // It is awaited in its turn; until then it must not count as unhandled.
      result.catch(() => {});
      running.push(result);
      if (running.length >= concurrency) yield await (running.shift() as Promise<Result>);
    }
    for (const result of running) yield await result;
  };
}

async function* withFailure<Item>(
  items: AsyncIterable<Item> | Iterable<Item>,
): AsyncGenerator<{ item: Item } | { error: unknown }> {
  try {
    for await (const item of items) yield { item };
  } catch (error) {
    yield { error };
  }
}
