import { isUtf8 } from "node:buffer";
import { MOST_ROW_BYTES } from "../../common/limits.js";
import { LINE_FEED, RETURN } from "../../engine/kernel/characters.js";
import type { Kernel } from "../../engine/kernel/kernel.js";
import { ByteWindow } from "../../engine/kernel/window.js";
import { openText } from "../bytes/decode.js";
import type { Member, OnRead } from "../bytes/file.js";
import type { ByteReader } from "../bytes/reader.js";

/** It stays in the processor's cache. */
const STEP_BYTES = 1 << 18;

/** A text on its way through a kernel, some whole lines at a time. */
export class LineWindow extends ByteWindow {
  linesEnd = 0;
  private reader?: ByteReader;

  constructor(
    kernel: Kernel,
    private readonly member: Member,
    private readonly onRead?: OnRead,
  ) {
    super(kernel);
  }

  /** Reads on if no whole line is left. Gives false at the end of the text. */
  async fill(): Promise<boolean> {
    this.reader ??= (await openText(this.member, undefined, this.onRead)).reader;
    while (this.at === this.linesEnd) {
      if (this.end - this.at > MOST_ROW_BYTES) throw new Error(`a line is longer than ${MOST_ROW_BYTES >> 20} MB`);
      this.makeRoom(STEP_BYTES);
      const added = this.bytes.subarray(this.end, this.end + STEP_BYTES);
      let length = await this.reader.read(added);
      if (length === 0 && this.at < this.end) added[length++] = LINE_FEED;
      const whole = added.subarray(0, length).lastIndexOf(LINE_FEED) + 1;
      this.linesEnd = whole > 0 ? this.end + whole : this.at;
      this.end += length;
      if (length === 0) return false;
    }
    return true;
  }

  /** The next line, if one is at hand. What is not UTF-8 is Latin-1. */
  takeLine(): string | undefined {
    if (this.at === this.linesEnd) return undefined;
    const rest = this.bytes.subarray(this.at, this.linesEnd);
    const length = rest.indexOf(LINE_FEED);
    const line = rest.subarray(0, rest[length - 1] === RETURN ? length - 1 : length);
    this.at += length + 1;
    return line.toString(isUtf8(line) ? "utf8" : "latin1");
  }

  /** Reading to the end is what checks an archive's checksum. */
  async skipRest(): Promise<void> {
    while (await this.fill()) this.at = this.linesEnd;
  }

  async close(): Promise<void> {
    await this.reader?.close();
  }
}
