import { copyBytes } from "../kernel/bytes.js";

const PAGE_BYTES = 8192;
const PAGES_PER_SLAB = 1024;

/** Bytes in a list of pages. A page is a number, since the collector would have to visit an object for each. */
export interface PagedBytes {
  pages: number[];
  length: number;
}

/**
 * Memory in small pages that are reused as soon as they are given back. Left to the collector, the frames of one
 * stage would still be in memory while the next stage makes its own.
 */
export class Pages {
  usedBytes = 0;
  private readonly slabs: Buffer[] = [];
  private readonly free: number[] = [];

  append(target: PagedBytes, bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length; ) {
      const offset = target.length % PAGE_BYTES;
      if (offset === 0) target.pages.push(this.take());
      const page = target.pages[target.pages.length - 1];
      const length = Math.min(bytes.length - done, PAGE_BYTES - offset);
      const part = length === bytes.length ? bytes : bytes.subarray(done, done + length);
      copyBytes(part, this.slabOf(page), startOf(page) + offset);
      target.length += length;
      done += length;
    }
  }

  copy({ pages, length }: PagedBytes, into: Buffer, offset: number): void {
    pages.forEach((page, index) => {
      const bytes = Math.min(PAGE_BYTES, length - index * PAGE_BYTES);
      copyBytes(new Uint8Array(this.slabOf(page).buffer, startOf(page), bytes), into, offset + index * PAGE_BYTES);
    });
  }

  release(target: PagedBytes): void {
    this.usedBytes -= target.pages.length * PAGE_BYTES;
    for (const page of target.pages) this.free.push(page);
    target.pages = [];
    target.length = 0;
  }

  private slabOf(page: number): Buffer {
    return this.slabs[Math.floor(page / PAGES_PER_SLAB)];
  }

  private take(): number {
    if (this.free.length === 0) {
      const slabs = this.slabs.push(Buffer.allocUnsafeSlow(PAGES_PER_SLAB * PAGE_BYTES));
      for (let index = 1; index <= PAGES_PER_SLAB; index++) this.free.push(slabs * PAGES_PER_SLAB - index);
    }
    this.usedBytes += PAGE_BYTES;
    return this.free.pop() as number;
  }
}

function startOf(page: number): number {
  return (page % PAGES_PER_SLAB) * PAGE_BYTES;
}
