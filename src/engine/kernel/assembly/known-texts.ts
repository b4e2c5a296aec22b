/** The keys of texts that JavaScript has seen and approved. A text has one slot, and takes it over from any other. */
import { KNOWN_SLOT_BITS, KNOWN_SLOT_BYTES, MOST_KNOWN_BYTES } from "../codes";

/** A slot has the key, then the text's length, and then the text. */
const LENGTH = 8;
const TEXT = 16;

export function learnText(slots: usize, start: usize, length: usize, key: f64): void {
  if (length > usize(MOST_KNOWN_BYTES)) return;
  const slot = slotOf(slots, start, length);
  store<f64>(slot, key);
  store<usize>(slot, length, LENGTH);
  for (let done: usize = 0; done < length; done += 8)
    store<u64>(slot + done, wordAt(start + done, length - done), TEXT);
}

/** Gives 0 for a text that is not known. */
export function knownKeyOf(slots: usize, start: usize, length: usize): f64 {
  if (length - 1 >= usize(MOST_KNOWN_BYTES)) return 0;
  const slot = slotOf(slots, start, length);
  if (load<usize>(slot, LENGTH) !== length) return 0;
  for (let done: usize = 0; done < length; done += 8)
    if (load<u64>(slot + done, TEXT) !== wordAt(start + done, length - done)) return 0;
  return load<f64>(slot);
}

function slotOf(slots: usize, start: usize, length: usize): usize {
  const mixer = (u64(0x9e3779b9) << 32) | 0x7f4a7c15;
  let hash: u64 = 0;
  for (let done: usize = 0; done < length; done += 8)
    hash = (rotl<u64>(hash, 32) ^ wordAt(start + done, length - done)) * mixer;
  return slots + usize(hash >> u64(64 - KNOWN_SLOT_BITS)) * KNOWN_SLOT_BYTES;
}

function wordAt(at: usize, bytesLeft: usize): u64 {
  return bytesLeft >= 8 ? load<u64>(at) : load<u64>(at) & ((u64(1) << (u64(bytesLeft) << 3)) - 1);
}
