import { BlockwalkError } from "../common/errors.js";
import { quote } from "../common/words.js";
import { FIELDS, ID, LINE } from "../engine/frames/layouts.js";
import type { Rows } from "../engine/frames/rows.js";
import { keyText, UNKNOWN } from "../engine/keys.js";
import { otherPlace, placeOf, type Seal } from "../job/seal.js";
import { ABSENT } from "./key-index.js";
import { SortedKeys } from "./sorted-keys.js";

const REPEAT_ADVICE = 'pick rows with "where", or add them up with "repeats": "sum"';

/** The rows of a source, a header or a table of densities, sorted and found by their id. */
export class BlockIndex {
  readonly ids = new SortedKeys();
  /** Each id's first row. */
  starts: Int32Array = new Int32Array(0);

  constructor(readonly rows: Rows) {}

  /** A source may not repeat a block, as it would count twice. The others may, if they say the same of it. */
  build(seal: Seal, role: "source" | "header" | "density table"): void {
    const { rows } = this;
    rows.sortBy(ID);
    if (this.starts.length <= rows.count) this.starts = rows.kernel.integers(Math.ceil(1.25 * rows.count) + 1);
    this.ids.take(rows, ID, this.starts);
    if (this.ids.size < rows.count) this.checkRepeats(seal, role);
  }

  /** Where the row of the id with this number is in the cells. */
  positionOf(index: number): number {
    return this.starts[index] * this.rows.width;
  }

  /** The position of an id's row in the cells, or ABSENT. */
  find(key: number): number {
    const index = this.ids.find(key);
    return index === ABSENT ? ABSENT : this.positionOf(index);
  }

  /** Copies a block's fields to `into`, or UNKNOWN for each if there is no such block. */
  copyFields(key: number, into: Float64Array, offset: number): void {
    const { cells, width } = this.rows;
    const at = this.find(key);
    for (let field = FIELDS; field < width; field++) {
      into[offset + field - FIELDS] = at === ABSENT ? UNKNOWN : cells[at + field];
    }
  }

  private checkRepeats(seal: Seal, role: string): void {
    const { cells, width } = this.rows;
    let clash: [first: number, second: number] | undefined;
    for (let index = 0; index < this.ids.size; index++) {
      const first = this.positionOf(index);
      for (let at = first + width; at < this.positionOf(index + 1); at += width) {
        if (role !== "source" && this.agree(first, at)) continue;
        if (!clash || cells[at + LINE] < cells[clash[1] + LINE]) clash = [first, at];
      }
    }
    if (clash) this.refuse(seal, role, ...clash);
  }

  private agree(first: number, second: number): boolean {
    const { cells, width } = this.rows;
    for (let field = FIELDS; field < width; field++) if (cells[first + field] !== cells[second + field]) return false;
    return true;
  }

  private refuse(seal: Seal, role: string, first: number, second: number): never {
    const { cells } = this.rows;
    const [earlier, later] = [first, second].map((at) => cells[at + LINE]).sort((left, right) => left - right);
    const how = role === "header" ? " with different units" : role === "source" ? "" : " with different figures";
    const id = quote(keyText(cells[first + ID], this.rows.kernel.texts));
    const advice = role === "source" ? `; ${seal.repeatAdvice ?? REPEAT_ADVICE}` : "";
    const reason = `the ${role} id ${id} occurs twice${how}: here and ${otherPlace(seal, earlier, later)}${advice}`;
    throw new BlockwalkError("DUPLICATE_ID", reason, placeOf(seal, later));
  }
}
