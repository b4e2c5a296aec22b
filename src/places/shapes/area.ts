import type { Ring } from "./shapes.js";

const RADIANS = Math.PI / 180;
/** Of WGS 84: the square of the eccentricity, and of the polar radius in metres. */
const E2 = 0.00669437999014;
const B2 = 6356752.314245 ** 2;
const GAUSS = 0.5 / Math.sqrt(3);
const LONGEST_STEP_DEGREES = 1;

/** In the map's units, and positive if the ring runs counter-clockwise. */
export function planeArea(ring: Ring): number {
  let sum = 0;
  for (let at = 2; at < ring.length; at += 2)
    sum += (ring[at - 2] - ring[at]) * (ring[at - 1] - ring[1] + (ring[at + 1] - ring[1]));
  return sum / 2;
}

/**
 * In square metres, and positive if the ring runs counter-clockwise. Edges are straight in longitude and latitude, as
 * GeoJSON's are. It integrates along each edge, so the pieces of a shape add up to the whole wherever it is cut.
 */
export function ellipsoidArea(ring: Ring): number {
  const base = zone(ring[1]);
  let sum = 0;
  for (let at = 2; at < ring.length; at += 2) {
    const rise = ring[at + 1] - ring[at - 1];
    const steps = Math.ceil(Math.abs(rise) / LONGEST_STEP_DEGREES) || 1;
    let heights = 0;
    for (let step = 0.5; step < steps; step++) {
      heights +=
        zone(ring[at - 1] + (rise * (step - GAUSS)) / steps) +
        zone(ring[at - 1] + (rise * (step + GAUSS)) / steps) -
        2 * base;
    }
    sum += ((ring[at - 2] - ring[at]) * heights) / (2 * steps);
  }
  return sum * RADIANS * B2;
}

/** Within this many degrees of a latitude, `areasAbove` is right to a ten-billionth. */
export const NEAR_DEGREES = 0.5;

/** The square metres above a latitude, for a degree of longitude, as the factors of the first four powers of the degrees. */
export function areasAbove(latitude: number): [number, number, number, number] {
  const step = NEAR_DEGREES / 2;
  const [farSouth, south, here, north, farNorth] = [-2, -1, 0, 1, 2].map((steps) => {
    const angle = (latitude + steps * step) * RADIANS;
    return (B2 * RADIANS ** 2 * Math.cos(angle)) / (1 - E2 * Math.sin(angle) ** 2) ** 2;
  });
  // Its derivatives by five points, over their factorials.
  return [
    here,
    (8 * (north - south) - (farNorth - farSouth)) / (24 * step),
    (16 * (north + south) - (farNorth + farSouth) - 30 * here) / (72 * step ** 2),
    (farNorth - farSouth - 2 * (north - south)) / (48 * step ** 3),
  ];
}

/** The area between the equator and a latitude, for a radian of longitude and a polar radius of 1. */
function zone(latitude: number): number {
  const sine = Math.sin(latitude * RADIANS);
  const term = E2 * sine * sine;
  return sine * (1 + term * (2 / 3 + term * (3 / 5 + term * (4 / 7 + (term * 5) / 9))));
}
