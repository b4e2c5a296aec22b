/** What the processors that take crosswalk rows have in common. */
import { BlockwalkError } from "../errors.js";
import { FROM, LINE, WEIGHTS } from "../frames/layouts.js";
import type { Rows } from "../frames/rows.js";
import { placeOf, type Seal } from "../frames/seal.js";
import { keyText } from "../ids/key.js";
import { quote } from "../words.js";
import type { LinkGroups } from "./link-groups.js";

/** Rounding explains a sum a little over 1. Past this, something else is wrong. */
const MOST_WEIGHT = 1.02 + 1e-9;

/** The sum of one of a source block's weights. */
export function totalWeight(
  rows: Rows,
  groups: LinkGroups,
  group: number,
  weight: number,
  seal: Seal | undefined,
): number {
  const { cells } = rows;
  const { starts, offsets } = groups;
  let total = 0;
  for (let index = starts[group]; index < starts[group + 1]; index++) total += cells[offsets[index] + WEIGHTS + weight];
  if (total > MOST_WEIGHT && seal) throw excessWeight(rows, groups.linksOf(group), total, seal);
  return total;
}

function excessWeight({ cells, kernel }: Rows, links: Int32Array, total: number, seal: Seal): BlockwalkError {
  const first = links.reduce((best, link) => (cells[link + LINE] < cells[best + LINE] ? link : best));
  const cause = total > 50 ? "They may be percentages, where fractions are needed." : "Rows may be duplicated.";
  const id = quote(keyText(cells[first + FROM], kernel.texts));
  const reason = `the weights of source block ${id} sum to ${Number(total.toPrecision(6))}, which is past 1.02. ${cause}`;
  return new BlockwalkError("BAD_WEIGHT", reason, placeOf(seal, cells[first + LINE]));
}
