/** What a level needs to know of a shape's ground, without the clipper. */
import { ellipsoidArea, planeArea } from "../shapes/area.js";
import { type Box, boxOf, type Ring, type Shape, splitParts, surrounds } from "../shapes/shapes.js";

/** By id: in square metres for longitude and latitude, and else in the map's units. A repeated feature counts once. */
export function areasOf(shapes: Shape[], isGeographic: boolean): Map<string, number> {
  const areas = new Map<string, number>();
  const seen = new Set<string>();
  for (const { id, rings } of splitParts(shapes)) {
    const area = areaWithin(rings, isGeographic ? ellipsoidArea : planeArea);
    if (seen.size < seen.add([id, area, boxOf(rings)].join()).size) areas.set(id, (areas.get(id) ?? 0) + area);
  }
  return areas;
}

/** Files wind their holes either way, so a hole is known by the rings around it. */
function areaWithin(rings: Ring[], measure: (ring: Ring) => number): number {
  const boxes = rings.map((ring) => boxOf([ring]));
  return rings.reduce((sum, ring, own) => {
    const around = rings.filter((_, other) => other !== own && holds(boxes[other], boxes[own]));
    // A ring may touch another at a corner, so the middle of an edge stands for it.
    const isHole = surrounds(around, (ring[0] + ring[2]) / 2, (ring[1] + ring[3]) / 2);
    return sum + (isHole ? -1 : 1) * Math.abs(measure(ring));
  }, 0);
}

function holds(outer: Box, inner: Box): boolean {
  return outer[0] <= inner[0] && outer[1] <= inner[1] && outer[2] >= inner[2] && outer[3] >= inner[3];
}
