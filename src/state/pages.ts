export const PAGE_BYTES = 8192;
const PAGES_PER_SLAB = 256;

/** Bytes in a list of pages. */
export interface PagedBytes {
  pages: Uint8Array[];
  length: number;
}

/**
 * Memory in small pages that are reused as soon as they are given back. Left to the collector, the frames of one
 * stage would still be in memory while the next stage makes its own.
 */
export class Pages {
  usedBytes = 0;
  private readonly free: Uint8Array[] = [];

  append(target: PagedBytes, bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length; ) {
      const offset = target.length % PAGE_BYTES;
      if (offset === 0) target.pages.push(this.take());
      const length = Math.min(bytes.length - done, PAGE_BYTES - offset);
      target.pages[target.pages.length - 1].set(bytes.subarray(done, done + length), offset);
      target.length += length;
      done += length;
    }
  }

  copy({ pages, length }: PagedBytes, into: Uint8Array, offset: number): void {
    pages.forEach((page, index) => {
      into.set(
        index < pages.length - 1 ? page : page.subarray(0, length - index * PAGE_BYTES),
        offset + index * PAGE_BYTES,
      );
    });
  }

  release(target: PagedBytes): void {
    this.usedBytes -= target.pages.length * PAGE_BYTES;
    for (const page of target.pages) this.free.push(page);
    target.pages = [];
    target.length = 0;
  }

  private take(): Uint8Array {
    const page = this.free.pop();
    if (page) {
      this.usedBytes += PAGE_BYTES;
      return page;
    }
    const slab = new ArrayBuffer(PAGES_PER_SLAB * PAGE_BYTES);
    for (let index = PAGES_PER_SLAB - 1; index >= 0; index--) {
      this.free.push(new Uint8Array(slab, index * PAGE_BYTES, PAGE_BYTES));
    }
    return this.take();
  }
}
