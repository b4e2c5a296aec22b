/** Carries out the additions that a cogroup has decided on, in their order. */
import { HAS_DATA, HAS_MISSING } from "../codes";
import { MeasureSpan, Posting, Postings } from "../records";
import { addShare, addShareAndWhole, known, sumOfSizes } from "./sums";

/** Adds some blocks to the input's total, counts their missing values, and stores each one's state. Gives `magnitude` with their sizes. */
export function takeBlocks(postings: Postings, first: usize, blocks: usize, stride: usize, magnitude: f64): f64 {
  const measures = postings.measures;
  let sizes = magnitude;
  for (let index: usize = 0, values = first; index < blocks; index++, values += stride) {
    let size = sumOfSizes(values, measures);
    let state = 0;
    let kept = values;
    if (isNaN(size)) {
      kept = separateMissing(postings, values);
      for (let at = postings.missing, end = at + (postings.missingCount << 2); at < end; at += 4) {
        const count = postings.missingCounts + (load<usize>(at) << 3);
        store<f64>(count, load<f64>(count) + 1);
      }
      size = sumOfSizes(kept, measures);
      state = HAS_MISSING;
    }
    if (size > 0) {
      addShare(postings.input, kept, measures, 1);
      state |= HAS_DATA;
    }
    sizes += size;
    store<i32>(postings.states + (index << 2), state);
  }
  return sizes;
}

export function post(postings: Postings, count: usize): void {
  const hasMargins = postings.marginCount > 0;
  let block: usize = 0;
  let values: usize = 0;
  for (let index: usize = 0; index < count; index++) {
    const posting = changetype<Posting>(postings.list + index * offsetof<Posting>());
    const share = load<f64>(postings.shares + (index << 3));
    const hasMissing = posting.state & HAS_MISSING;
    if (posting.block !== block) {
      block = posting.block;
      values = hasMissing ? separateMissing(postings, block) : block;
      if (hasMargins) separateZeros(postings, values);
    }
    const span = changetype<MeasureSpan>(postings.spans + posting.span * offsetof<MeasureSpan>());
    const start = span.start << 3;
    const totals = posting.totals + start;
    if (posting.wholes === 0) {
      addShare(totals, values + start, span.margins - span.start, share);
      continue;
    }
    addShareAndWhole(totals, posting.wholes + start, values + start, span.margins - span.start, share);
    if (hasMargins) addVariances(postings, posting.totals, span, share);
    if (hasMissing) markMissing(postings, posting.totals + (postings.measures << 4), span);
  }
}

/** Gives a copy of the values with 0 for each that is missing, and lists those. */
function separateMissing(postings: Postings, values: usize): usize {
  const kept = postings.kept;
  const measures = postings.measures;
  let next = postings.missing;
  for (let first: usize = 0; first < measures; first += 64) {
    const count = min<usize>(64, measures - first);
    let areKnown: u64 = 0;
    for (let measure: usize = 0; measure < count; measure += 4) {
      const at = (first + measure) << 3;
      const left = v128.load(values + at);
      const right = v128.load(values + at, 16);
      v128.store(kept + at, known(left));
      v128.store(kept + at, known(right), 16);
      areKnown |=
        u64(i32x4.bitmask(i32x4.shuffle(f64x2.eq(left, left), f64x2.eq(right, right), 0, 2, 4, 6))) << measure;
    }
    for (let missing = ~areKnown & (u64.MAX_VALUE >> (64 - count)); missing; missing &= missing - 1, next += 4)
      store<usize>(next, first + usize(ctz(missing)));
  }
  postings.missingCount = (next - postings.missing) >> 2;
  return kept;
}

function markMissing(postings: Postings, upperBounds: usize, span: MeasureSpan): void {
  for (let at = postings.missing, end = at + (postings.missingCount << 2); at < end; at += 4) {
    const measure = load<usize>(at);
    if (measure >= span.start && measure < span.end) store<f64>(upperBounds + (measure << 3), f64.NaN);
  }
}

/** Lays out each margin, and the part of it that belongs to estimates of 0: all of it if its own estimate is 0. */
function separateZeros(postings: Postings, values: usize): void {
  const margins = postings.margins;
  const ofZeros = postings.ofZeros;
  let at = postings.marginPlaces;
  for (const end = at + postings.pairedMargins * 12; at < end; at += 24) {
    const place = load<usize>(at) << 3;
    const pair = v128.load(values + place);
    const areZero = f64x2.eq(v128.load(values + (load<usize>(at, 4) << 3)), f64x2.splat(0));
    v128.store(margins + place, pair);
    v128.store(ofZeros + place, v128.and(pair, areZero));
  }
  for (const end = postings.marginPlaces + postings.marginCount * 12; at < end; at += 12) {
    const place = load<usize>(at) << 3;
    const estimate = load<i32>(at, 4);
    const zeros = load<i32>(at, 8);
    const margin = load<u64>(values + place);
    const isZero = estimate < 0 ? 0 : u64(load<u64>(values + (estimate << 3)) << 1 === 0);
    const ofParts = zeros < 0 ? 0 : load<u64>(values + (zeros << 3));
    store<u64>(margins + place, margin);
    store<u64>(ofZeros + place, (margin & (0 - isZero)) | (ofParts & (isZero - 1)));
  }
}

/** The rule of method/margins.ts: variances add up, but of those of estimates of 0 only the largest is kept. */
function addVariances(postings: Postings, unit: usize, span: MeasureSpan, share: f64): void {
  const largest = unit + (postings.measures << 3);
  const margins = postings.margins;
  const zeroMargins = postings.ofZeros;
  const weights = f64x2.splat(share);
  const end = span.end << 3;
  let at = span.margins << 3;
  for (; at + 16 <= end; at += 16) {
    const ofZeros = squared(v128.load(zeroMargins + at), weights);
    v128.store(unit + at, f64x2.add(v128.load(unit + at), ofOthers(v128.load(margins + at), weights, ofZeros)));
    v128.store(largest + at, f64x2.pmax(v128.load(largest + at), ofZeros));
  }
  if (at === end) return;
  // The second lane of an odd one out belongs to another weight, or to the next run of sums.
  const ofZeros = squared(v128.load(zeroMargins + at), weights);
  v128.store64_lane(unit + at, f64x2.add(v128.load(unit + at), ofOthers(v128.load(margins + at), weights, ofZeros)), 0);
  v128.store64_lane(largest + at, f64x2.pmax(v128.load(largest + at), ofZeros), 0);
}

function squared(margins: v128, weights: v128): v128 {
  const weighted = f64x2.mul(margins, weights);
  return f64x2.mul(weighted, weighted);
}

function ofOthers(margins: v128, weights: v128, ofZeros: v128): v128 {
  return f64x2.pmax(f64x2.splat(0), f64x2.sub(squared(margins, weights), ofZeros));
}
