import { copyBytes } from "../kernel/bytes.js";

const PAGE_BYTES = 8192;
const MOST_SLAB_PAGES = 4096;
const FEWEST_SLAB_PAGES = 512;

/** Bytes in a list of pages. A page is a number, since the collector would have to visit an object for each. */
export interface PagedBytes {
  pages: number[];
  length: number;
}

export const bytesTakenBy = ({ pages }: PagedBytes): number => pages.length * PAGE_BYTES;

interface Slab {
  bytes: Buffer;
  /** How many of its pages have ever been taken, and those that have come back. */
  touched: number;
  free: number[];
}

/**
 * Memory in small pages that are reused as soon as they are given back. Left to the collector, the frames of one
 * stage would still be in memory while the next stage makes its own.
 */
export class Pages {
  usedBytes = 0;
  private readonly slabs: Slab[] = [];
  private readonly slabPages: number;
  /** No slab before this one has room. Filling the first ones first lets the last ones fall empty. */
  private firstWithRoom = 0;

  /** Untouched memory costs nothing, while each slab that is added later may set off a full collection. */
  constructor(expectedBytes: number) {
    this.slabPages = Math.min(MOST_SLAB_PAGES, FEWEST_SLAB_PAGES + Math.ceil(expectedBytes / PAGE_BYTES));
    for (let bytes = 0; bytes < Math.min(expectedBytes, 2 ** 30); bytes += this.slabPages * PAGE_BYTES)
      this.slabs.push(this.newSlab());
  }

  append(target: PagedBytes, bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length; ) {
      const offset = target.length % PAGE_BYTES;
      if (offset === 0) target.pages.push(this.take());
      const page = target.pages[target.pages.length - 1];
      const length = Math.min(bytes.length - done, PAGE_BYTES - offset);
      const part = length === bytes.length ? bytes : bytes.subarray(done, done + length);
      copyBytes(part, this.slabOf(page), this.startOf(page) + offset);
      target.length += length;
      done += length;
    }
  }

  copy({ pages, length }: PagedBytes, into: Buffer, offset: number): void {
    pages.forEach((page, index) => {
      const bytes = Math.min(PAGE_BYTES, length - index * PAGE_BYTES);
      copyBytes(new Uint8Array(this.slabOf(page).buffer, this.startOf(page), bytes), into, offset + index * PAGE_BYTES);
    });
  }

  release(target: PagedBytes): void {
    this.usedBytes -= bytesTakenBy(target);
    for (const page of target.pages) {
      const slab = Math.floor(page / this.slabPages);
      this.slabs[slab].free.push(page);
      this.firstWithRoom = Math.min(this.firstWithRoom, slab);
    }
    target.pages = [];
    target.length = 0;
  }

  /** Gives the empty slabs at the end back to the system. */
  trim(): void {
    for (let last = this.slabs.at(-1); last && last.free.length === last.touched; last = this.slabs.at(-1)) {
      const buffer = last.bytes.buffer as ArrayBuffer;
      // Its new owner is young, so the next small collection frees it.
      structuredClone(buffer, { transfer: [buffer] });
      this.slabs.pop();
    }
    this.firstWithRoom = 0;
  }

  private newSlab(): Slab {
    return { bytes: Buffer.allocUnsafeSlow(this.slabPages * PAGE_BYTES), touched: 0, free: [] };
  }

  private slabOf(page: number): Buffer {
    return this.slabs[Math.floor(page / this.slabPages)].bytes;
  }

  private startOf(page: number): number {
    return (page % this.slabPages) * PAGE_BYTES;
  }

  private take(): number {
    this.usedBytes += PAGE_BYTES;
    for (; ; this.firstWithRoom++) {
      this.slabs[this.firstWithRoom] ??= this.newSlab();
      const slab = this.slabs[this.firstWithRoom];
      if (slab.free.length > 0) return slab.free.pop() as number;
      if (slab.touched < this.slabPages) return this.firstWithRoom * this.slabPages + slab.touched++;
    }
  }
}
