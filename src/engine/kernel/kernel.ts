/** Loads the inner loops of assembly/, which are WebAssembly, and hands out the memory that they work on. */

import { readFileSync } from "node:fs";
import { BlockwalkError } from "../../common/errors.js";
import { amount } from "../../common/words.js";
import { addressLimit } from "./address-limit.js";
import { copyBytes } from "./bytes.js";
import type { Loops } from "./loops.js";
import { Texts } from "./texts.js";

const PAGE_BYTES = 1 << 16;
/** All that WebAssembly can address. It is reserved at once, so under a limit each kernel takes only a share. */
export const MOST_KERNEL_BYTES = Math.min(2 ** 32, Math.floor(addressLimit() / 16 / PAGE_BYTES) * PAGE_BYTES);
/** A kernel never shrinks, so one that has grown past this is not kept for later. */
const MOST_IDLE_BYTES = 64 << 20;
const SMALL_BYTES = Math.min(2 ** 27, MOST_KERNEL_BYTES);
/** The loops load and store whole vectors, so they may touch this much past the end of an array. */
const SLACK = 128;

let compiled: WebAssembly.Module | undefined;
let shortLived: Kernel | undefined;
const idle: Kernel[] = [];

/**
 * One instance of the loops with its memory. An array's address is its `byteOffset`. Nothing is freed before `reset`,
 * and a new array holds old bytes.
 */
export class Kernel {
  /** They take addresses, so only this folder calls them. */
  readonly loops: Loops;
  /** The texts that negative keys stand for. */
  texts = new Texts();
  private readonly memory: WebAssembly.Memory;
  private all: Buffer;
  /** The first page holds the loops' own tables. */
  private used = PAGE_BYTES;
  private inbox: Buffer = Buffer.alloc(0);

  /** The default has room for a chunk or a frame. */
  constructor(mostBytes = SMALL_BYTES) {
    // Shared only because views of shared memory stay valid when it grows. No other thread sees it.
    this.memory = withMemory(
      () => new WebAssembly.Memory({ initial: 1, maximum: mostBytes / PAGE_BYTES, shared: true }),
    );
    this.all = Buffer.from(this.memory.buffer);
    compiled ??= new WebAssembly.Module(readFileSync(new URL("./kernel.wasm", import.meta.url)));
    const textAt = (start: number, end: number): string => this.all.toString("utf8", start >>> 0, end >>> 0);
    const host = {
      readLongNumber: (start: number, end: number): number => Number(textAt(start, end).replace(",", ".")),
      readText: (start: number, end: number): number => this.texts.keyOf(textAt(start, end)),
      writeText: (key: number, at: number): number => this.all.write(this.texts.textOf(key), at >>> 0),
      hashTextStem: (key: number): number => hashStem(this.texts.textOf(key)),
    };
    const { exports } = new WebAssembly.Instance(compiled, { env: { memory: this.memory }, host });
    // V8 calls through a plain object twice as fast as through the frozen one.
    this.loops = { ...exports } as Loops;
  }

  get size(): number {
    return this.all.length;
  }

  floats(length: number): Float64Array {
    const address = this.allocate(8 * length);
    return new Float64Array(this.all.buffer, address, length);
  }

  integers(length: number): Int32Array {
    const address = this.allocate(4 * length);
    return new Int32Array(this.all.buffer, address, length);
  }

  integersOf(values: readonly number[]): Int32Array {
    const array = this.integers(values.length);
    array.set(values);
    return array;
  }

  /** Writes a record of records.ts. An array stands for its address. */
  record<Fields extends object>(
    Layout: new () => Fields,
    fields: Record<keyof Fields, number | ArrayBufferView>,
  ): Int32Array {
    return this.integersOf(valuesOf(Layout, fields));
  }

  bytes(length: number): Buffer {
    const address = this.allocate(length);
    return this.all.subarray(address, address + length);
  }

  /** A copy that the loops can read. It lasts until the next call. */
  receive(bytes: Uint8Array): Buffer {
    if (bytes.length >= this.inbox.length) this.inbox = this.bytes(Math.ceil(1.25 * bytes.length) + 1);
    copyBytes(bytes, this.inbox);
    return this.inbox.subarray(0, bytes.length);
  }

  /** Takes back every array. */
  reset(): this {
    this.used = PAGE_BYTES;
    this.inbox = Buffer.alloc(0);
    this.texts.clear();
    return this;
  }

  private allocate(bytes: number): number {
    const address = this.used;
    const end = address + Math.ceil(bytes / SLACK) * SLACK + SLACK;
    if (end >= MOST_KERNEL_BYTES)
      throw new BlockwalkError(
        "NO_MEMORY",
        `one shard needs more than ${amount(MOST_KERNEL_BYTES / 2 ** 20)} MB. Raise the job's "shards".`,
      );
    if (end > this.all.length) {
      withMemory(() => this.memory.grow(Math.ceil((end - this.all.length) / PAGE_BYTES)));
      this.all = Buffer.from(this.memory.buffer);
    }
    this.used = end;
    return address;
  }
}

/** The integers of a record. */
export function valuesOf<Fields extends object>(
  Layout: new () => Fields,
  fields: Record<keyof Fields, number | ArrayBufferView>,
): number[] {
  const values = (Object.keys(new Layout()) as (keyof Fields)[]).map((name) => fields[name]);
  return values.map((value) => (typeof value === "number" ? value : value.byteOffset));
}

/** The place of a field in what `Kernel.record` gives. */
export function fieldIndex<Fields extends object>(Layout: new () => Fields, name: keyof Fields & string): number {
  return Object.keys(new Layout()).indexOf(name);
}

/** For work that is over before anything else on this thread can run. */
export function borrowKernel(): Kernel {
  shortLived ??= new Kernel();
  return shortLived.reset();
}

/**
 * A kernel of the largest size, to be given back. V8 does not count its memory when it decides to collect, so a
 * service must not make one for each piece of work.
 */
export function takeKernel(): Kernel {
  return idle.pop() ?? new Kernel(MOST_KERNEL_BYTES);
}

export function returnKernel(kernel: Kernel): void {
  kernel.texts = new Texts();
  if (kernel.size <= MOST_IDLE_BYTES) idle.push(kernel.reset());
}

function withMemory<Result>(ask: () => Result): Result {
  try {
    return ask();
  } catch (cause) {
    const advice =
      "Under ulimit -v, raise the limit, use fewer threads, or set NODE_OPTIONS=--disable-wasm-trap-handler.";
    throw new BlockwalkError("NO_MEMORY", `the system refuses more memory. ${advice}`, { cause });
  }
}

/** FNV-1a of all but the last character. Shards depend on it, so it must never change. */
function hashStem(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length - 1; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash;
}
