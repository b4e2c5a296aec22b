/** Arithmetic over a row's measures. Each measure is added by itself, so taking two at a time changes no result. */

/** Whether none is negative or NaN. */
export function areUsual(values: usize, count: usize): bool {
  const zeros = f64x2.splat(0);
  let usual = f64x2.ge(v128.load64_splat(values + (count << 3) - 8), zeros);
  for (let at = values, end = values + ((count >> 1) << 4); at < end; at += 16)
    usual = v128.and(usual, f64x2.ge(v128.load(at), zeros));
  return i64x2.all_true(usual);
}

/** With 0 in place of NaN. */
export function known(pair: v128): v128 {
  return v128.and(pair, f64x2.eq(pair, pair));
}

export function hasData(values: usize, count: usize): bool {
  for (let at = values, end = values + (count << 3); at < end; at += 8) if (abs(load<f64>(at)) > 0) return true;
  return false;
}

export function sumOfSizes(values: usize, count: usize): f64 {
  let sizes = f64x2.splat(0);
  let at = values;
  for (const end = values + ((count >> 1) << 4); at < end; at += 16) sizes = f64x2.add(sizes, f64x2.abs(v128.load(at)));
  return f64x2.extract_lane(sizes, 0) + f64x2.extract_lane(sizes, 1) + (count & 1 ? abs(load<f64>(at)) : 0);
}

export function addShare(totals: usize, values: usize, count: usize, share: f64): void {
  const shares = f64x2.splat(share);
  let at: usize = 0;
  for (const end = (count >> 1) << 4; at < end; at += 16)
    v128.store(totals + at, f64x2.add(v128.load(totals + at), f64x2.mul(v128.load(values + at), shares)));
  if (count & 1) store<f64>(totals + at, load<f64>(totals + at) + load<f64>(values + at) * share);
}

export function addShareAndWhole(shares: usize, wholes: usize, values: usize, count: usize, share: f64): void {
  const factors = f64x2.splat(share);
  let at: usize = 0;
  for (const end = (count >> 1) << 4; at < end; at += 16) {
    const pair = v128.load(values + at);
    v128.store(shares + at, f64x2.add(v128.load(shares + at), f64x2.mul(pair, factors)));
    v128.store(wholes + at, f64x2.add(v128.load(wholes + at), pair));
  }
  if (count & 1) {
    const value = load<f64>(values + at);
    store<f64>(shares + at, load<f64>(shares + at) + value * share);
    store<f64>(wholes + at, load<f64>(wholes + at) + value);
  }
}
