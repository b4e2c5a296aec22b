import { copyBytes } from "../../kernel/bytes.js";

type Fill = (into: Buffer, offset: number) => Promise<number>;

const PIECE_BYTES = 1 << 18;

/** Bytes pulled on demand into the caller's buffer, so that a plain file is never copied twice. */
export class ByteReader {
  private pending: Uint8Array = new Uint8Array(0);

  /** `fill` gives the number of bytes that it wrote, and 0 at the end. */
  constructor(
    private readonly fill: Fill,
    readonly close: () => Promise<void>,
  ) {}

  static from(pieces: AsyncIterable<Uint8Array>, close: () => Promise<void>): ByteReader {
    const iterator = pieces[Symbol.asyncIterator]();
    let piece: Uint8Array = new Uint8Array(0);
    const fill: Fill = async (into, offset) => {
      while (piece.length === 0) {
        const next = await iterator.next();
        if (next.done) return 0;
        piece = next.value;
      }
      const length = Math.min(piece.length, into.length - offset);
      copyBytes(piece.subarray(0, length), into, offset);
      piece = piece.subarray(length);
      return length;
    };
    return new ByteReader(fill, async () => {
      await iterator.return?.();
      await close();
    });
  }

  /** Fills `into` and gives its length, or less at the end of the bytes. */
  async read(into: Buffer): Promise<number> {
    let length = Math.min(this.pending.length, into.length);
    copyBytes(this.pending.subarray(0, length), into);
    this.pending = this.pending.subarray(length);
    while (length < into.length) {
      const added = await this.fill(into, length);
      if (added === 0) break;
      length += added;
    }
    return length;
  }

  async take(length: number): Promise<Buffer> {
    const buffer = Buffer.allocUnsafe(length);
    return buffer.subarray(0, await this.read(buffer));
  }

  async peek(length: number): Promise<Buffer> {
    const bytes = await this.take(length);
    this.unread(bytes);
    return bytes;
  }

  unread(bytes: Uint8Array): void {
    this.pending = Buffer.concat([bytes, this.pending]);
  }

  /** A reader of what `convert` makes of these bytes. */
  through(convert: (pieces: AsyncIterable<Buffer>) => AsyncIterable<Uint8Array>): ByteReader {
    return ByteReader.from(convert(this.pieces()), this.close);
  }

  async *pieces(): AsyncGenerator<Buffer> {
    for (let piece = await this.take(PIECE_BYTES); piece.length > 0; piece = await this.take(PIECE_BYTES)) yield piece;
  }
}
