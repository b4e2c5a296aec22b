/** Buffers that are used again. V8 collects its whole heap for every 64 MB of new ones, which is a frame's main cost. */

const SMALLEST_BITS = 12;
const MOST_SPARE_BYTES = 24 << 20;

/** By their size, which is a power of 2. The size that was asked for last comes last. */
const spares = new Map<number, Buffer[]>();
let spareBytes = 0;

/** It has at least this length, and holds old bytes. */
export function takeBuffer(length: number): Buffer {
  const size = 2 ** Math.max(SMALLEST_BITS, Math.ceil(Math.log2(length)));
  const ofSize = spares.get(size) ?? [];
  spares.delete(size);
  spares.set(size, ofSize);
  const spare = ofSize.pop();
  spareBytes -= spare?.length ?? 0;
  return spare ?? Buffer.allocUnsafeSlow(size);
}

/** Takes back a buffer from `takeBuffer`, by any part of it. Nothing may use it afterwards. */
export function returnBuffer({ buffer }: Buffer): void {
  spares.get(buffer.byteLength)?.push(Buffer.from(buffer));
  spareBytes += buffer.byteLength;
  // Parcels start small and grow, so the sizes that are no longer in use would take up all the room.
  for (const [size, ofSize] of spares) while (spareBytes > MOST_SPARE_BYTES && ofSize.pop()) spareBytes -= size;
}
