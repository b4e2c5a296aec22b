import { clearBytes } from "./bytes.js";
import { KNOWN_SLOT_BITS, KNOWN_SLOT_BYTES } from "./codes.js";
import type { Kernel } from "./kernel.js";

/** Lets the kernel give a text the key that it got before. Names repeat on row after row of a header. */
export class KnownTexts {
  /** For this folder alone. */
  readonly slots: Buffer;
  private isEmpty = false;

  constructor(private readonly kernel: Kernel) {
    this.slots = kernel.bytes(KNOWN_SLOT_BYTES << KNOWN_SLOT_BITS);
    this.clear();
  }

  /** The bytes must be the kernel's. */
  learn(bytes: Uint8Array, start: number, end: number, key: number): void {
    this.kernel.loops.learnText(this.slots.byteOffset, bytes.byteOffset + start, end - start, key);
    this.isEmpty = false;
  }

  /** Must be called whenever the kernel's texts are cleared. */
  clear(): void {
    if (!this.isEmpty) clearBytes(this.slots);
    this.isEmpty = true;
  }
}
