import { planeArea } from "../area.js";
import { indexOf } from "../locator.js";
import { boxOf, type Ring, surrounds } from "../shapes.js";

export function reversed(ring: Ring): Ring {
  return ring.map((_, at) => ring[ring.length - 2 - (at & ~1) + (at & 1)]);
}

/** Gives each clockwise ring to the smallest counter-clockwise one around it. The rings must not cross. */
export function nestRings(rings: Ring[]): Ring[][] {
  const measured = rings.map((ring) => ({ ring, area: planeArea(ring) }));
  const polygons = measured
    .filter(({ area }) => area > 0)
    .sort((left, right) => right.area - left.area)
    .map(({ ring }) => [ring]);
  if (polygons.length === 0) return [];
  const index = indexOf(polygons.map(boxOf));
  for (const { ring: hole } of measured.filter(({ area }) => area < 0)) {
    // A hole may touch its outer ring at a corner, but not along an edge.
    const [x, y] = [(hole[0] + hole[2]) / 2, (hole[1] + hole[3]) / 2];
    const near = index.search(x, y, x, y).sort((left, right) => right - left);
    const around = near.length === 1 ? near[0] : near.find((each) => surrounds([polygons[each][0]], x, y));
    if (around !== undefined) polygons[around].push(hole);
  }
  return polygons;
}
