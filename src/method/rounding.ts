import { POWERS_OF_TEN } from "../engine/keys.js";

/** Below this, a value times its power of ten still has its last digit. */
export const SAFE_SCALED = 1e14;

/** As `toFixed` rounds, which is too slow for the millions of cells of a nation. */
export function roundTo(value: number, decimals: number): number {
  const scale = POWERS_OF_TEN[decimals];
  const scaled = value * scale;
  const nearest = Math.floor(scaled + 0.5);
  // The product is itself rounded, so it cannot settle a near tie.
  const size = Math.abs(scaled);
  const isClear = size < SAFE_SCALED && Math.abs(scaled - nearest) < 0.5 - 1e-15 * (1 + size);
  return isClear ? nearest / scale : roundSlowly(value, decimals);
}

function roundSlowly(value: number, decimals: number): number {
  return Number(value.toFixed(decimals));
}

/** The same, and quicker for a value that is usually whole. */
export function roundBound(value: number, decimals: number): number {
  return Math.floor(value) === value ? value + 0 : roundTo(value, decimals);
}
