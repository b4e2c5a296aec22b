/** The build puts the code of these in this module's place, so that an install does not need their packages. */
export { geoConicEqualAreaRaw, geoEqualEarthRaw } from "d3-geo";
export { topology } from "topojson-server";
export { presimplify } from "topojson-simplify";
