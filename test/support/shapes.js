import { readFileSync } from "node:fs";
import { join } from "node:path";
import { events } from "../../dist/index.js";
import { range, seeded } from "./random.js";
import { data } from "./real-data.js";
import { dataRows, workspace } from "./workspace.js";

export const box = (west, south, east, north) => [
  [west, south],
  [east, south],
  [east, north],
  [west, north],
  [west, south],
];

/** GeoJSON of entries [id, ...rings]. */
export function layer(entries, crs) {
  const features = entries.map(([id, ...coordinates]) => ({
    type: "Feature",
    properties: { id },
    geometry: { type: "Polygon", coordinates },
  }));
  return { type: "FeatureCollection", features, crs: crs && { type: "name", properties: { name: crs } } };
}

export const COUNT = [{ name: "n", method: "count" }];
export const PLACED = { latitude: "lat", longitude: "lon", regions: { file: "regions.json" } };

/** Runs a spec on events.csv, and gives the result with the rows written. */
export async function runEvents(text, spec, files = {}, options = {}) {
  const folder = workspace({ "events.csv": text, ...files });
  const out = join(folder, "out.csv");
  const result = await events({ file: "events.csv", measures: COUNT, ...spec }, { out, baseDir: folder, ...options });
  return { ...result, rows: dataRows(readFileSync(out, "utf8")) };
}

/** Trips with every kind of measure, and more distinct values in one cell than a frame holds. */
export function manyTrips(count) {
  const random = seeded("trips");
  const rows = range(count).map((trip) => {
    const day = random.chance(0.5) ? 1 : random.int(2, 28);
    const [lon, lat] = day === 1 ? [0.5, 0.5] : [random.int(0, 300) / 100, random.int(0, 100) / 100];
    const fare = random.pick([random.int(-500, 5000) / 100, random.next(), 8e15 * random.next(), ""]);
    return `2015-02-${String(day).padStart(2, "0")} 10:00:00,${lon},${lat},${fare},card-${trip % (count >> 1)}`;
  });
  const methods = ["count", "sum", "mean", "min", "max"].map((method) => ({ name: method, method, column: "fare" }));
  const spec = {
    file: "events.csv",
    time: "t",
    ...PLACED,
    measures: [...methods, { name: "cards", method: "distinct", column: "card" }],
  };
  const files = {
    "spec.json": spec,
    "regions.json": layer([
      ["w", box(0, 0, 1, 1)],
      ["e", box(1, 0, 2, 1)],
    ]),
  };
  return {
    rows,
    spec,
    filesOf: (lines) => ({ ...files, "events.csv": ["t,lon,lat,fare,card", ...lines, ""].join("\n") }),
  };
}

export const TAXIS = {
  file: data("nyc/yellow_tripdata_2015-01_test.csv"),
  defaults: data("nyc/header_taxi.csv"),
  time: "tpep_pickup_datetime",
  resolution: "day",
  latitude: "pickup_latitude",
  longitude: "pickup_longitude",
  regions: { file: data("nyc/zipcode.txt") },
  measures: "valid",
};

export function publishedTaxis() {
  const lines = readFileSync(data("nyc/taxi_expected.csv"), "utf8").trim().split(/\r?\n/);
  return lines.map((line) => line.replace(/^([^,]+),0,/, "$1,,")).sort();
}
