import { BLOCKS_1990, EITHER_1990, GROUPS_1990, MODERN_IDS, NOT_PACKED, TEXT_IDS } from "../kernel/codes.js";
import type { Kernel } from "../kernel/kernel.js";
import type { IdScheme } from "./census.js";

/** How the kernel's `packId` knows each scheme. */
export const SCHEME_CODES: Record<IdScheme, number> = {
  text: TEXT_IDS,
  modern: MODERN_IDS,
  "1990": BLOCKS_1990,
  "1990-groups": GROUPS_1990,
  "1990-either": EITHER_1990,
};

/** The key of an id that a user typed. */
export function keyOfText(typed: string, scheme: IdScheme, kernel: Kernel): number {
  const text = typed.normalize().trim();
  const { byteOffset, length } = kernel.receive(Buffer.from(text));
  const key = length === 0 ? NOT_PACKED : kernel.loops.packId(byteOffset, length, SCHEME_CODES[scheme]);
  return key === NOT_PACKED ? kernel.texts.keyOf(text) : key;
}
