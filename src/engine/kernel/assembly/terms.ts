/** Makes a row's cells from the numbers that were scanned. */
import { TermList } from "../records";
import { known } from "./sums";

function bitsAt(place: usize): u64 {
  return load<u64>(load<usize>(place));
}

/** All ones if the number is NaN. */
function maskIfMissing(bits: u64): u64 {
  return u64((i64(u64(0x7ff) << 52) - i64((bits << 1) >> 1)) >> 63);
}

export function fillCells(cells: usize, terms: TermList, mayLackValues: bool): void {
  if (mayLackValues && terms.skipsMissing) {
    addKnownTerms(cells, terms);
    copyMargins(cells, terms);
  } else {
    addTerms(cells, terms);
  }
  if (terms.rootCount > 0) addMargins(cells, terms);
}

/** Makes each cell the sum of its terms, in their order. */
function addTerms(cells: usize, terms: TermList): void {
  let pair = terms.firstTerms;
  let cell = cells;
  const last = cells + (terms.cellCount << 3);
  for (const straight = last - (terms.straightCells << 3); cell < straight; cell += 8, pair += 8)
    store<f64>(cell, load<f64>(load<usize>(pair)) + load<f64>(load<usize>(pair, 4)));
  // Adding 0 turns -0 into 0, as it does above.
  for (let from = load<usize>(pair); cell < last; cell += 16, from += 16)
    v128.store(cell, f64x2.add(v128.load(from), f64x2.splat(0)));
  pair = terms.furtherTerms;
  for (const end = pair + (terms.furtherCount << 3); pair < end; pair += 8) {
    cell = cells + (load<usize>(pair) << 3);
    store<f64>(cell, load<f64>(cell) + load<f64>(load<usize>(pair, 4)));
  }
}

function knownAt(place: usize): v128 {
  return known(v128.load64_zero(load<usize>(place)));
}

function addKnownTerms(cells: usize, terms: TermList): void {
  let pair = terms.firstTerms;
  let cell = cells;
  const last = cells + (terms.cellCount << 3);
  for (const straight = last - (terms.straightCells << 3); cell < straight; cell += 8, pair += 8)
    v128.store64_lane(cell, f64x2.add(knownAt(pair), knownAt(pair + 4)), 0);
  for (let from = load<usize>(pair); cell < last; cell += 16, from += 16)
    v128.store(cell, f64x2.add(known(v128.load(from)), f64x2.splat(0)));
  pair = terms.furtherTerms;
  for (const end = pair + (terms.furtherCount << 3); pair < end; pair += 8) {
    cell = cells + (load<usize>(pair) << 3);
    v128.store64_lane(cell, f64x2.add(v128.load64_zero(cell), knownAt(pair + 4)), 0);
  }
}

/** A margin is skipped only with its estimate, since leaving it out would make the result look surer. */
function copyMargins(cells: usize, terms: TermList): void {
  let at = terms.singles;
  const first = cells + (load<usize>(at) << 3);
  const estimates = load<usize>(at, 4);
  const margins = load<usize>(at, 8);
  for (let done: usize = 0, all = terms.straightSingles << 3; done < all; done += 16, at += 24) {
    const pair = v128.load(estimates + done);
    v128.store(first + done, v128.and(v128.load(margins + done), f64x2.eq(pair, pair)));
  }
  for (const end = terms.singles + terms.singleCount * 12; at < end; at += 12)
    store<u64>(cells + (load<usize>(at) << 3), bitsAt(at + 8) & ~maskIfMissing(bitsAt(at + 4)));
}

/**
 * `MarginSum` of method/margins.ts, without a branch. Margins are not negative, so their bits are in their order, with
 * NaN last.
 */
function addMargins(cells: usize, terms: TermList): void {
  const ifSkipping = terms.skipsMissing ? u64.MAX_VALUE : 0;
  let at = terms.roots;
  for (let left = terms.rootCount; left > 0; left--) {
    const cell = cells + (load<usize>(at) << 3);
    const hasZeros = load<i32>(at, 4);
    const end = at + 12 + (load<usize>(at, 8) << 3);
    let variance = 0.0;
    let largest: u64 = 0;
    for (at += 12; at < end; at += 8) {
      const estimate = bitsAt(at);
      const margin = ((bitsAt(at + 4) << 1) >> 1) & ~(maskIfMissing(estimate) & ifSkipping);
      const unlessZero = u64(estimate << 1 === 0) - 1;
      const other = reinterpret<f64>(margin & unlessZero);
      variance += other * other;
      largest = max(largest, margin & ~unlessZero);
    }
    store<f64>(cell, sqrt(variance + reinterpret<f64>(largest) * reinterpret<f64>(largest)));
    if (hasZeros) store<u64>(cell, largest & ~maskIfMissing(largest), 8);
  }
}
