import { copyBytes } from "../../../engine/kernel/bytes.js";
import { wrapInPlace } from "../broker/envelope.js";
import { returnBuffer, takeBuffer } from "../broker/spare-buffers.js";

/** A parcel's body, in a spare buffer that has room for its label before it. */
export class ParcelBody {
  private buffer: Buffer;
  length = 0;

  constructor(
    private readonly room: number,
    expected: number,
  ) {
    this.buffer = takeBuffer(room + expected);
  }

  add(bytes: Uint8Array): this {
    const end = this.room + this.length;
    if (end + bytes.length > this.buffer.length) {
      const larger = takeBuffer(end + bytes.length);
      this.buffer.copy(larger, 0, 0, end);
      returnBuffer(this.buffer);
      this.buffer = larger;
    }
    copyBytes(bytes, this.buffer, end);
    this.length += bytes.length;
    return this;
  }

  wrap(heading: object): Buffer {
    return wrapInPlace(heading, this.buffer.subarray(0, this.room + this.length), this.room);
  }
}
