import { readFileSync } from "node:fs";
import { join } from "node:path";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { correlate, events, overlay, run } from "../../dist/index.js";
import { data, describeWithData } from "../support/real-data.js";
import { COUNT, publishedTaxis, TAXIS } from "../support/shapes.js";
import { dataRows, failureOf, parseTable, workspace, writeFiles } from "../support/workspace.js";

const SHAPEFILE = data("nyc/MODZCTA_2010.shp");
const GEOJSON = data("nyc/MODZCTA_2010_WGS1984.geo.json");
const read = (file) => readFileSync(file, "utf8");

async function measured(spec) {
  const out = join(workspace(), "out.csv");
  await events(spec, { out });
  return out;
}

function zipOf(change = (_ending, bytes) => bytes) {
  const members = ["shp", "dbf", "prj"].map((ending) => [
    `in/areas.${ending}`,
    change(ending, readFileSync(SHAPEFILE.replace(/shp$/, ending))),
  ]);
  return join(
    workspace({ "areas.zip": zipSync(Object.fromEntries(members.filter(([, bytes]) => bytes))) }),
    "areas.zip",
  );
}

describeWithData("real events and polygons", () => {
  test("the taxis give all published rows", async () => {
    expect(dataRows(read(await measured(TAXIS))).sort()).toEqual(publishedTaxis());
  });

  test("bikes against taxis give the published coefficient, and the weather meets their totals", async () => {
    const taxis = await measured({ ...TAXIS, measures: COUNT });
    const bikes = await measured({
      file: data("nyc/201501-citibike-tripdata-test.csv"),
      time: "starttime",
      latitude: "start station latitude",
      longitude: "start station longitude",
      regions: TAXIS.regions,
      measures: COUNT,
    });
    expect((await correlate([bikes, taxis], { method: "spearman" })).pairs).toMatchObject([
      { n: 81, coefficient: expect.closeTo(0.5993394325539276, 12) },
    ]);
    const weather = await measured({
      file: data("nyc/central_park_weather.csv"),
      time: "DATE",
      measures: [{ name: "high", method: "max", column: "TMAX" }],
    });
    expect((await correlate([taxis, weather])).pairs[0].n).toBe(
      new Set(publishedTaxis().map((row) => row.slice(0, 10))).size,
    );
  });

  test("GeoJSON and a zipped, projected shapefile place points alike", async () => {
    const countsIn = async (file) => {
      const out = await measured({
        ...TAXIS,
        time: undefined,
        resolution: undefined,
        regions: { file, id: "MODZCTA" },
        measures: COUNT,
      });
      return new Map(parseTable(read(out)).map(({ region, n }) => [region, Number(n)]));
    };
    const [simple, exact] = [await countsIn(GEOJSON), await countsIn(zipOf())];
    const moved = [...exact].reduce((sum, [region, n]) => sum + Math.abs(n - (simple.get(region) ?? 0)), 0);
    expect(exact.size).toBeGreaterThan(80);
    expect(moved).toBeLessThan(19_999 / 100);
  });

  test.each([
    ["shp", (bytes) => bytes.subarray(0, -100), "cut short"],
    ["dbf", (bytes) => bytes.subarray(0, -100), "cut short"],
    ["dbf", () => undefined, "is missing"],
    ["prj", () => undefined, "regions.crs"],
  ])("a shapefile with a damaged .%s is refused (%#)", async (which, damage, words) => {
    const file = zipOf((ending, bytes) => (ending === which ? damage(bytes) : bytes));
    expect((await failureOf(measured({ ...TAXIS, regions: { file, id: "MODZCTA" } }))).message).toContain(words);
  });

  test.each([SHAPEFILE, GEOJSON])("a layer over itself gives weights of 1 (%#)", async (file) => {
    const out = join(workspace(), "out.csv");
    expect((await overlay(file, file, { from: "MODZCTA", to: "MODZCTA", out })).warnings).toEqual([]);
    const rows = parseTable(read(out));
    expect(rows).toHaveLength(178);
    expect(rows).toEqual(rows.map(({ from }) => ({ from, to: from, weight: "1", area: "1" })));
  });

  test("St. Louis gives areal's ward totals, and the computed columns", async () => {
    const [tracts, asthma, wards] = ["race", "asthma", "wards"].map((name) => data(`st-louis/ar_stl_${name}.geojson`));
    const expected = parseTable(read(data("st-louis/expected.csv")).replaceAll("\r", ""));
    const move = async (file, variables, options) => {
      const folder = workspace();
      await overlay(file, wards, { from: "GEOID", to: "WARD", out: join(folder, "crosswalk.csv"), ...options });
      const rows = JSON.parse(read(file)).features.map(({ properties, geometry }) => [
        properties.GEOID,
        properties.TOTAL_E ?? properties.ASTHMA,
        areaOf(geometry),
      ]);
      writeFiles(folder, { "source.csv": ["id,value,area", ...rows].join("\n") });
      const release = {
        year: 2017,
        source: { file: "source.csv", id: "id" },
        crosswalk: { file: "crosswalk.csv" },
        variables,
      };
      await run(
        { target: { year: 2018, levels: { ward: "target" } }, releases: [release] },
        { baseDir: folder, out: join(folder, "out"), decimals: 8 },
      );
      return new Map(parseTable(read(join(folder, "out/ward.csv"))).map((row) => [row.id, Number(row.V_2017)]));
    };
    const found = {
      TOTAL_E_sum_published: await move(tracts, { V: ["value"] }, { rescale: true }),
      TOTAL_E_total_computed: await move(tracts, { V: ["value"] }),
      ASTHMA_computed: await move(asthma, { A: ["area"], V: { mean: "value", by: "A" } }),
    };
    expect(expected).toHaveLength(28);
    for (const [column, figures] of Object.entries(found)) {
      for (const row of expected)
        expect(figures.get(row.WARD), `${column} of ${row.WARD}`).toBeCloseTo(Number(row[column]), 5);
    }
  });
});

function areaOf({ type, coordinates }) {
  const twice = (ring) =>
    Math.abs(ring.reduce((sum, [x, y], at) => sum + (x - ring.at(at - 1)[0]) * (y + ring.at(at - 1)[1]), 0));
  const polygons = type === "Polygon" ? [coordinates] : coordinates;
  return polygons
    .flatMap((rings) => rings.map((ring, at) => (at === 0 ? 0.5 : -0.5) * twice(ring)))
    .reduce((sum, area) => sum + area);
}
