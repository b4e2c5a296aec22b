import type { CellTable } from "./cells.js";
import { fieldIndex, type Kernel, valuesOf } from "./kernel.js";
import type { Loops } from "./loops.js";
import { MeasureSpan, Posting, Postings } from "./records.js";

const MOST_POSTINGS = 512;
/** The blocks that are taken at once stay in the processor's cache until they are posted. */
const BATCH_CELLS = 4096;

const FIELDS = Object.keys(new Posting()).length;
const TOTALS = fieldIndex(Posting, "totals");
const WHOLES = fieldIndex(Posting, "wholes");
const BLOCK = fieldIndex(Posting, "block");
const STATE = fieldIndex(Posting, "state");
const SPAN = fieldIndex(Posting, "span");

/** The places of a margin, of its estimate, and of the part of it that estimates of 0 have. */
export interface MarginPlaces {
  margin: number;
  estimate?: number;
  zeros?: number;
}

/**
 * Adds shares of blocks to totals. The additions are listed, and the kernel makes many at once, in the same order. So
 * a total is right only after `flush`, and its table must not grow before that. A missing value is added as 0.
 */
export class PostingList {
  /** For each of the blocks last taken: HAS_DATA and HAS_MISSING, as bits. */
  readonly states: Int32Array;
  /** For each measure, over the blocks taken since `clear`. */
  readonly missingCounts: Float64Array;
  private readonly list: Int32Array;
  private readonly shares: Float64Array;
  private readonly loops: Loops;
  private readonly address: number;
  private count = 0;
  private block = 0;
  private state = 0;

  /** `input` gets every block that is taken. A span is the measures that share one weight. */
  constructor(input: CellTable, spans: MeasureSpan[], margins: MarginPlaces[], kernel: Kernel) {
    const measures = input.width;
    const row = (): Float64Array => kernel.floats(measures + 1).fill(0);
    this.loops = kernel.loops;
    this.states = kernel.integers(Math.ceil(BATCH_CELLS / (measures + 2)));
    this.missingCounts = row().subarray(0, measures);
    this.list = kernel.integers(FIELDS * MOST_POSTINGS);
    this.shares = kernel.floats(MOST_POSTINGS);
    const { states, missingCounts, list, shares } = this;
    this.address = kernel.record(Postings, {
      ...{ measures, states, missingCounts, list, shares, input: input.address },
      ...{ kept: row(), margins: row(), ofZeros: row() },
      spans: kernel.integersOf(spans.flatMap((span) => valuesOf(MeasureSpan, span))),
      ...{ missing: kernel.integers(measures), missingCount: 0, pairedMargins: countPaired(margins) },
      marginCount: margins.length,
      marginPlaces: kernel.integersOf(
        margins.flatMap(({ margin, estimate = -1, zeros = -1 }) => [margin, estimate, zeros]),
      ),
    }).byteOffset;
  }

  clear(): void {
    this.count = 0;
    this.missingCounts.fill(0);
  }

  /** Takes up to `states.length` blocks, whose values start at `first`. Gives `magnitude` plus the sizes of those. */
  take(values: CellTable, first: number, blocks: number, magnitude: number): number {
    return this.loops.takeBlocks(this.address, values.address + 8 * first, blocks, 8 * values.width, magnitude);
  }

  /** Says which block the next additions are of. */
  turnTo(values: CellTable, first: number, state: number): void {
    this.block = (values.address + 8 * first) | 0;
    this.state = state;
  }

  /** The totals += values × share, without the margins. */
  addShare(totals: CellTable, span: number, share: number): void {
    this.push(totals.address | 0, 0, span, share);
  }

  /**
   * For the sums of a unit, as method/estimate.ts lays them out: those from `unit` += values × share, and those from
   * `wholes` += values. Margins go in as variances, and a missing value makes its upper bound NaN.
   */
  addShareAndWhole(sums: CellTable, unit: number, wholes: number, span: number, share: number): void {
    this.push((sums.address + 8 * unit) | 0, (sums.address + 8 * wholes) | 0, span, share);
  }

  flush(): void {
    this.loops.post(this.address, this.count);
    this.count = 0;
  }

  private push(totals: number, wholes: number, span: number, share: number): void {
    const { list, count } = this;
    const at = count * FIELDS;
    list[at + TOTALS] = totals;
    list[at + WHOLES] = wholes;
    list[at + BLOCK] = this.block;
    list[at + STATE] = this.state;
    list[at + SPAN] = span;
    this.shares[count] = share;
    if (++this.count === MOST_POSTINGS) this.flush();
  }
}

function countPaired(margins: MarginPlaces[]): number {
  let count = 0;
  for (; count + 1 < margins.length; count += 2) {
    const [one, two] = [margins[count], margins[count + 1]];
    const areNeighbours = two.margin === one.margin + 1 && two.estimate === (one.estimate ?? Number.NaN) + 1;
    if (!areNeighbours || one.zeros !== undefined || two.zeros !== undefined) break;
  }
  return count;
}
