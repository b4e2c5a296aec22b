/**
 * The margin of a sum, by the Census Bureau's rule: the root of the sum of the squared margins, in which the estimates
 * of 0 count once, with the largest of their margins. A unit's margin is that of its blocks' margins × weights, which
 * the kernel's `addVariances` adds in the same way.
 */
export class MarginSum {
  private variance = 0;
  private largestOfZeros = 0;

  clear(): this {
    this.variance = this.largestOfZeros = 0;
    return this;
  }

  add(estimate: number, margin: number): void {
    if (estimate === 0) this.largestOfZeros = Math.max(this.largestOfZeros, margin);
    else this.variance += margin ** 2;
  }

  /** The margin, which is NaN if one was missing; or the part of it that the zeros have. */
  result(kind: "margin" | "zeros"): number {
    return kind === "margin" ? Math.sqrt(this.variance + this.largestOfZeros ** 2) : this.largestOfZeros || 0;
  }
}

/** The Bureau's margin of a proportion, and that of a ratio where the first has no root. */
export function marginOfRatio(
  ratio: number,
  denominator: number,
  [own, ofDenominator]: [number, number],
  isProportion: boolean,
): number {
  const carried = ratio ** 2 * ofDenominator;
  // The two are equal for a share of 100%, which is no surer than the others.
  const isRootReal = isProportion && own > carried * (1 + 1e-9);
  return Math.sqrt(isRootReal ? own - carried : own + carried) / Math.abs(denominator);
}
