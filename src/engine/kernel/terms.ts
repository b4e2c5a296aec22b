import type { CellTable } from "./cells.js";
import type { Kernel } from "./kernel.js";
import { TermList } from "./records.js";

/** The margin of a sum. With `hasZeros`, the next cell gets the part of it that estimates of 0 have. */
export interface MarginRecipe {
  estimates: number[];
  margins: number[];
  hasZeros: boolean;
}

/** A cell that is made of a scanner's numbers: the sum of those in some slots, or a margin. */
export type NumberRecipe = number[] | MarginRecipe;

/** Writes the list of what makes each cell. An array of the kernel stands for the one number that it holds. */
export function listTerms(
  cells: (NumberRecipe | Float64Array)[],
  numbers: Float64Array,
  skipsMissing: boolean,
  kernel: Kernel,
): Int32Array {
  const zero = kernel.floats(1).fill(0).byteOffset;
  const addressOf = (slot: number): number => numbers.byteOffset + 8 * slot;
  const singles: number[][] = [];
  const roots: number[][] = [];
  const sums = cells.map((recipe, cell): number[] => {
    if (recipe instanceof Float64Array) return [recipe.byteOffset];
    if (Array.isArray(recipe)) return recipe.map(addressOf);
    const { estimates, margins, hasZeros } = recipe;
    const pairs = margins.flatMap((margin, index) => [estimates[index], margin].map(addressOf));
    // The margin of one column is that column's, and needs no root.
    const isSingle = margins.length === 1 && !hasZeros;
    if (isSingle) singles.push([cell, ...pairs]);
    else roots.push([cell, Number(hasZeros), margins.length, ...pairs]);
    return isSingle ? margins.map(addressOf) : [];
  });
  const further = sums.flatMap((terms, cell) => terms.slice(2).flatMap((term) => [cell, term]));
  return kernel.record(TermList, {
    cellCount: sums.length,
    firstTerms: kernel.integersOf(sums.flatMap(([one = zero, two = zero]) => [one, two])),
    furtherCount: further.length / 2,
    furtherTerms: kernel.integersOf(further),
    skipsMissing: Number(skipsMissing),
    singleCount: singles.length,
    singles: kernel.integersOf(singles.flat()),
    rootCount: roots.length,
    roots: kernel.integersOf(roots.flat()),
    straightCells: evenRun(
      sums.toReversed(),
      (terms, at) => terms.length === 1 && terms[0] === sums[sums.length - 1][0] - 8 * at,
    ),
    straightSingles: evenRun(singles, (single, at) =>
      single.every((part, place) => part === singles[0][place] + (place > 0 ? 8 : 1) * at),
    ),
  });
}

/** How many items pass from the first on, rounded down to an even number, since the kernel takes two at a time. */
function evenRun<Item>(items: Item[], passes: (item: Item, at: number) => boolean): number {
  const failing = items.findIndex((item, at) => !passes(item, at));
  return (failing < 0 ? items.length : failing) & ~1;
}

/** Makes cells from the numbers of the row that a scanner is at. */
export class TermSums {
  private readonly terms: number;
  private readonly numbers: number;
  private readonly count: number;

  /** With `skipsMissing`, a missing value is left out of a sum, and so is its margin. */
  constructor(
    numbers: Float64Array,
    cells: NumberRecipe[],
    skipsMissing: boolean,
    private readonly kernel: Kernel,
  ) {
    this.terms = listTerms(cells, numbers, skipsMissing, kernel).byteOffset;
    this.numbers = numbers.byteOffset;
    this.count = numbers.length;
  }

  /** Whether no number is negative or missing. */
  areUsual(): boolean {
    return this.kernel.loops.areUsual(this.numbers, this.count) === 1;
  }

  fill({ address }: CellTable, first: number, areUsual: boolean): void {
    this.kernel.loops.fillCells(address + 8 * first, this.terms, Number(!areUsual));
  }
}
