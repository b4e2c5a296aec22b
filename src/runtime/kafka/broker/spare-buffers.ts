/** Buffers that are used again. V8 collects its whole heap for every 64 MB of new ones, which is a frame's main cost. */

const SMALLEST_BITS = 12;
const MOST_SPARE_BYTES = 24 << 20;

/** By the power of 2 that is their size. */
const spares: Buffer[][] = [];
let spareBytes = 0;

/** It has at least this length, and holds old bytes. */
export function takeBuffer(length: number): Buffer {
  const bits = Math.max(SMALLEST_BITS, Math.ceil(Math.log2(length)));
  const spare = spares[bits]?.pop();
  spareBytes -= spare?.length ?? 0;
  return spare ?? Buffer.allocUnsafeSlow(2 ** bits);
}

/** Takes back a buffer from `takeBuffer`, by any part of it. Nothing may use it afterwards. */
export function returnBuffer({ buffer }: Buffer): void {
  if (spareBytes + buffer.byteLength > MOST_SPARE_BYTES) return;
  const bits = Math.log2(buffer.byteLength);
  spares[bits] ??= [];
  spares[bits].push(Buffer.from(buffer));
  spareBytes += buffer.byteLength;
}
