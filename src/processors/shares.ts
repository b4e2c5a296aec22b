import { Cutter } from "../census/ids.js";
import { AREA, TO, WEIGHTS } from "../engine/frames/layouts.js";
import type { Rows } from "../engine/frames/rows.js";
import { BLANK, UNKNOWN } from "../engine/keys.js";
import { type Join, type Level, mayOverlap } from "../job/join.js";
import { liesInside, liesInsideOverlap, SLIVER, touches } from "../method/bounds.js";
import { KeyIndex } from "./key-index.js";
import type { LinkGroups } from "./link-groups.js";

/** The numbers of the two keys that are no unit. */
export const NO_UNIT = 0;
export const UNKNOWN_UNIT = 1;
/** In place of a unit's number, for a link whose own target is not wholly in one unit. Only shapes bring that about. */
export const SPLIT = -1;

/** Rolls one source block's links up to a level: its summed weight and area in each unit that it leads to. */
export class Shares {
  /** Every unit met in this shard. The arrays below go by a unit's number here. */
  readonly units = new KeyIndex();
  weights: Float64Array = new Float64Array(64);
  areas: Float64Array = new Float64Array(64);
  names: Float64Array = new Float64Array(64);
  /** The number of each link's unit, in the order of the groups. */
  unitOfLink: Int32Array = new Int32Array(0);
  /** The numbers of the block's units: the first `count` entries. */
  readonly reached: number[] = [];
  count = 0;
  readonly mayOverlap: boolean;
  /** How many of those it touches. */
  private touched = 0;
  /** The block for which a unit's weight and area were last set. */
  private visits: Float64Array = new Float64Array(64);
  private visit = 0;
  private readonly column: number;
  protected readonly nameColumn: number;
  private readonly cutter?: Cutter;

  constructor(
    readonly level: Level,
    join: Join,
  ) {
    this.mayOverlap = mayOverlap(join, level);
    const fields = WEIGHTS + join.weights.length;
    this.column = level.kind === "header" ? fields + level.unitField : TO;
    this.nameColumn = level.nameField === undefined ? 0 : fields + level.nameField;
    if (level.kind === "cut") this.cutter = new Cutter(level.digits, join.targetScheme);
  }

  /** Starts on a shard, and numbers the units that its links lead to. */
  load({ cells }: Rows, { offsets, linkCount }: LinkGroups): void {
    this.units.clear();
    this.names.fill(BLANK);
    this.unitNamed(BLANK, BLANK);
    this.unitNamed(UNKNOWN, BLANK);
    if (this.unitOfLink.length < linkCount) this.unitOfLink = new Int32Array(offsets.length);
    this.numberLinks(cells, offsets, linkCount);
  }

  unitKey(cells: Float64Array, link: number): number {
    const key = cells[link + this.column];
    return this.cutter === undefined || key === BLANK ? key : this.cutter.cut(key);
  }

  /** The units of a link that is SPLIT. */
  piecesOf(_cells: Float64Array, _link: number): [unit: number, share: number][] {
    return [];
  }

  /** Takes the links at `offsets[start]` up to `offsets[end]`, and divides their summed weights by `scale`. */
  collect(cells: Float64Array, offsets: Int32Array, start: number, end: number, weight: number, scale: number): void {
    this.visit++;
    this.count = 0;
    for (let index = start; index < end; index++) {
      const link = offsets[index];
      const unit = this.unitOfLink[index];
      if (unit === SPLIT) this.addPieces(cells, link, weight);
      else this.add(unit, cells[link + WEIGHTS + weight], cells[link + AREA]);
    }
    this.touched = 0;
    for (let index = 0; index < this.count; index++) {
      if (scale !== 1) this.weights[this.reached[index]] /= scale;
      if (this.touches(this.reached[index])) this.touched++;
    }
  }

  touches(unit: number): boolean {
    return touches(this.weights[unit], this.areas[unit]);
  }

  isInside(unit: number): boolean {
    const { weights, areas } = this;
    if (liesInside(areas[unit], this.touched)) return true;
    return this.mayOverlap && liesInsideOverlap(weights[unit], areas[unit], this.sumOf(areas));
  }

  /** Whether the block would lie inside this unit, but for its slivers in others. */
  isInsideButForSlivers(unit: number): boolean {
    const { areas, reached } = this;
    if (areas[unit] < 0.5 || this.touched < 2 || this.sumOf(areas) < 1 - SLIVER) return false;
    for (let index = 0; index < this.count; index++)
      if (reached[index] !== unit && areas[reached[index]] >= SLIVER) return false;
    return true;
  }

  /** Of the block's weights or areas. */
  sumOf(shares: Float64Array): number {
    let sum = 0;
    for (let index = 0; index < this.count; index++) sum += shares[this.reached[index]];
    return sum;
  }

  /** Neighbouring links mostly lead to one unit, so this keeps the range of the keys that do. */
  protected numberLinks(cells: Float64Array, offsets: Int32Array, count: number): void {
    const { unitOfLink, column, nameColumn, cutter } = this;
    let unit = 0;
    let low = 0;
    let high = 0;
    for (let index = 0; index < count; index++) {
      const link = offsets[index];
      const key = cells[link + column];
      if (key < low || key >= high) {
        unit = this.unitNamed(this.unitKey(cells, link), BLANK);
        const isCut = cutter?.isNear(key) === true;
        low = isCut ? cutter.low : key;
        high = isCut ? cutter.high : key + 1;
      }
      if (nameColumn > 0) this.offerName(unit, cells[link + nameColumn]);
      unitOfLink[index] = unit;
    }
  }

  private addPieces(cells: Float64Array, link: number, weight: number): void {
    for (const [unit, share] of this.piecesOf(cells, link))
      this.add(unit, share * cells[link + WEIGHTS + weight], share * cells[link + AREA]);
  }

  private add(unit: number, weight: number, area: number): void {
    if (this.visits[unit] === this.visit) {
      this.weights[unit] += weight;
      this.areas[unit] += area;
    } else {
      this.visits[unit] = this.visit;
      this.weights[unit] = weight;
      this.areas[unit] = area;
      this.reached[this.count++] = unit;
    }
  }

  protected unitNamed(key: number, name: number): number {
    const unit = this.units.add(key);
    if (unit === this.visits.length) {
      this.visits = doubled(this.visits);
      this.weights = doubled(this.weights);
      this.areas = doubled(this.areas);
      this.names = doubled(this.names);
    }
    this.offerName(unit, name);
    return unit;
  }

  /** If a unit's blocks disagree on its name, the choice must not depend on their order. */
  private offerName(unit: number, name: number): void {
    const { names } = this;
    if (name !== BLANK && name !== UNKNOWN && (names[unit] === BLANK || name > names[unit])) names[unit] = name;
  }
}

function doubled(array: Float64Array): Float64Array {
  const larger = new Float64Array(2 * array.length);
  larger.set(array);
  return larger;
}
