import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { events, run } from "../../dist/index.js";
import { range, seeded } from "../support/random.js";
import { box, COUNT, layer, manyTrips, PLACED, runEvents } from "../support/shapes.js";
import { blockwalk, dataRows, failureOf, ROOT, simpleJob, workspace } from "../support/workspace.js";

const periodOf = async (text, spec) =>
  (await runEvents(`t,x\n"${text}",1\n`, { time: "t", resolution: "hour", ...spec })).rows[0].split(",")[0];

describe("times", () => {
  const york = { zone: "America/New_York" };

  test.each([
    ["2015-01-15 19:05:39", {}, "2015-01-15T19:00"],
    ["2015-01-15T19:05:39.123", york, "2015-01-15T19:00"],
    ["2015-01-15T19:05:39-05:00", {}, "2015-01-16T00:00"],
    ["2015-01-15T00:15+0530", {}, "2015-01-14T18:00"],
    ["2015-07-01T03:00:00Z", york, "2015-06-30T23:00"],
    ["2015-03-08 06:59:00 UTC", york, "2015-03-08T01:00"],
    ["2015-03-08 07:00:00", { ...york, writtenIn: "UTC" }, "2015-03-08T03:00"],
    ["2015-11-01 01:30:00", { writtenIn: york.zone }, "2015-11-01T05:00"],
    ["1/2/2015 0:01", {}, "2015-01-02T00:00"],
    ["01/02/15 12:30:00 AM", {}, "2015-01-02T00:00"],
    ["1/2/2015 12:30 pm", { format: "DD/MM/YYYY" }, "2015-02-01T12:00"],
    ["31.12.2015 24:00", { format: "%d.%m.%Y %H:%M" }, "2016-01-01T00:00"],
    ["Jan 5, 2015 7 PM", {}, "2015-01-05T19:00"],
    ["05-SEP-1999 08:00", {}, "1999-09-05T08:00"],
    ["20150115190539", {}, "2015-01-15T19:00"],
    ["1421348739", {}, "2015-01-15T19:00"],
    ["1421348739000", york, "2015-01-15T14:00"],
    ["-1", { format: "epoch" }, "1969-12-31T23:00"],
    ["42019.791666666664", { format: "excel" }, "2015-01-15T19:00"],
    ["20160229", { resolution: "day" }, "2016-02-29"],
    ["2016-01-03", { resolution: "week" }, "2015-W53"],
    ["2014-12-29", { resolution: "week" }, "2015-W01"],
    ["1969-12-28 23:00:00", { resolution: "week" }, "1969-W52"],
    ["1890-12", { resolution: "month" }, "1890-12"],
    ["12/31/2015", { resolution: "year" }, "2015"],
  ])("%s with %j is in %s", async (text, spec, expected) => {
    expect(await periodOf(text, spec)).toBe(expected);
  });

  test.each([
    ["13/1/2015 0:00", {}, '"format"'],
    ["1/13/2015 0:00", { format: "dmy" }, '"format"'],
    ["01.02.2015 0:00", {}, '"format"'],
    ["201501151905", {}, '"format"'],
    ["42019", {}, '"format"'],
    ["2015-02-29 10:00:00", {}, "no date"],
    ["2015-01-15 25:00:00", {}, "time of day"],
    ["2015-01-15 10:00 EST", {}, "time of day"],
    ["2015-01-15", {}, "does not tell the hour"],
  ])("%s with %j is refused", async (text, spec, words) => {
    expect(await failureOf(periodOf(text, spec))).toMatchObject({
      code: "BAD_TIME",
      line: 2,
      reason: expect.stringContaining(words),
    });
  });

  test("slashed dates draw a warning until a row settles their order", async () => {
    expect((await runEvents("t\n1/2/2015\n", { time: "t" })).warnings).toEqual([
      expect.stringContaining("month first"),
    ]);
    expect((await runEvents("t\n1/2/2015\n1/13/2015\n", { time: "t" })).warnings).toEqual([]);
  });

  test("may be in two columns", async () => {
    const { rows } = await runEvents("d,c\n2021-09-11T00:00:00.000,2:39\n", { time: ["d", "c"], resolution: "hour" });
    expect(rows).toEqual(["2021-09-11T02:00,,1"]);
  });

  test("do not depend on the machine's zone", async () => {
    const spec = { file: "a.csv", time: "t", resolution: "hour", measures: COUNT };
    const folder = workspace({ "a.csv": "t\n2015-03-08 02:30:00\n3/18/2015 23:30\n1421348739\n", "spec.json": spec });
    for (const TZ of ["America/New_York", "Pacific/Kiritimati"]) {
      await blockwalk(["events", "spec.json", "--out", "o.csv"], folder, { TZ });
      expect(dataRows(readFileSync(join(folder, "o.csv"), "utf8"))).toEqual([
        "2015-01-15T19:00,,1",
        "2015-03-08T02:00,,1",
        "2015-03-18T23:00,,1",
      ]);
    }
  });
});

describe("places", () => {
  const regions = layer([
    ["ring", box(10, 40, 14, 44), box(11, 41, 13, 43)],
    ["under", box(12, 40, 16, 44)],
    ["ring", box(20, 40, 21, 41)],
  ]);
  const ringText =
    "ring\n3\n4\n10 40\n14 40\n14 44\n10 44\n4\n11 41\n13 41\n13 43\n11 43\n4\n20 40\n21 40\n21 41\n20 41\nunder\n1\n4\n12 40\n16 40\n16 44\n12 44\n";
  const lines = regions.features.map((feature) => JSON.stringify(feature)).join("\n");

  test.each([
    ["GeoJSON", regions],
    ["lines of GeoJSON", lines],
    ["rings", ringText],
  ])("are the first region that holds the point, in %s", async (_, file) => {
    const points = {
      ring: ["10.5,42", "13.5,42", "14,42", "10,44", "20.5,40.5"],
      under: ["12.5,42", "15,42"],
      none: ["11.5,42", "0,0", ","],
    };
    const text = `lon,lat\n${Object.values(points).flat().join("\n")}\n15,\n`;
    const { rows, ledger } = await runEvents(text, PLACED, { "regions.json": file });
    expect(rows).toEqual([",,4", ",ring,5", ",under,2"]);
    expect(ledger).toMatchObject({ rows: 11, inNoRegion: 2, noPlace: 2 });
  });

  test("agree with a plain test of each edge, for random shapes", async () => {
    const random = seeded("stars");
    const stars = range(30).map((id) => {
      const [x, y] = [10 * random.next(), 10 * random.next()];
      return [
        `s${id}`,
        range(60).map((step) =>
          [Math.cos, Math.sin].map((wave, axis) => [x, y][axis] + (0.2 + 1.5 * random.next()) * wave(step / 10)),
        ),
      ];
    });
    const points = range(5000).map(() => [10 * random.next(), 10 * random.next()]);
    const holds = (ring, [x, y]) =>
      ring.filter(([ax, ay], at) => {
        const [bx, by] = ring.at(at - 1);
        return ay > y !== by > y && x < ax + ((y - ay) * (bx - ax)) / (by - ay);
      }).length %
        2 ===
      1;
    const found = points.map((point) => stars.find(([, ring]) => holds(ring, point))?.[0] ?? "");
    const { rows } = await runEvents(`lon,lat\n${points.join("\n")}`, PLACED, { "regions.json": layer(stars) });
    expect(rows).toEqual(
      [...new Set(found)].sort().map((id) => `,${id},${found.filter((other) => other === id).length}`),
    );
  });

  test.each([
    // PROJ's figures for the point.
    ["EPSG:2263", [987020.7, 212522.0], 1, "-73.99,40.75"],
    ["urn:ogc:def:crs:EPSG::4277", [-0.09839, 51.49949], 1e-4, "-0.1,51.5"],
  ])("honour the coordinate system %s", async (crs, [x, y], reach, point) => {
    const file = layer([["here", box(x - reach, y - reach, x + reach, y + reach)]], crs);
    expect((await runEvents(`lon,lat\n${point}\n`, PLACED, { "regions.json": file })).rows).toEqual([",here,1"]);
  });

  test("that are swapped draw a warning", async () => {
    const { warnings } = await runEvents("lon,lat\n42,15\n", PLACED, { "regions.json": regions });
    expect(warnings.join()).toContain("swapped");
  });

  test("may be a column, whose codes keep their zeros", async () => {
    expect((await runEvents('zip,x\n007,1\n"a,b",1\n,1\n007,1\n', { region: "zip" })).rows).toEqual([
      ",,1",
      ",007,2",
      ',"a,b",1',
    ]);
  });

  test.each([
    [JSON.stringify(regions).slice(0, -30), "cut short"],
    [JSON.stringify(regions).replace("[10,40]", "[10,null]"), "not two numbers"],
    [JSON.stringify(regions).replace("Polygon", "LineString"), "no area"],
    [ringText.slice(0, -6), "ends within a region"],
    [ringText.replace("4\n10", "5\n10"), "line 8"],
    [layer([["a", box(5e5, 0, 6e5, 1e5)]]), "regions.crs"],
    [layer([[null, box(0, 0, 1, 1)]]), "blank"],
  ])("in a damaged file are refused (%#)", async (file, words) => {
    const { message } = await failureOf(runEvents("lon,lat\n1,1\n", PLACED, { "regions.json": file }));
    expect(message).toMatch(new RegExp(`^regions.json.*${words}`));
  });
});

test("the example in the docs runs", async () => {
  const out = join(workspace(), "trips.csv");
  await blockwalk(["events", "examples/trips/trips.json", "--out", out], ROOT);
  expect(readFileSync(out, "utf8")).toBe(
    "time,region,trips,fare\n2015-01-15,Alder Falls,2,11.75\n2015-01-15,Birchwood,1,7.25\n2015-01-16,,1,31.5\n2015-01-16,Birchwood,1,22\n",
  );
});

describe("rows", () => {
  const defaults = { "defaults.csv": "t,n,kind\n,0,NA\n" };
  const body =
    "2015-01-01,0.0,a\n2015-01-01,4,NA\n2015-01-01,,\n2015-01-01,1\n,1,b\n2015-01-01,1,b,c\n2015-01-01,2,a\n";

  test.each([
    ["with", "t,n,kind\n", 5],
    ["without", "", 4],
  ])("%s a header are checked against their defaults, and the ledger has them all", async (_, header, line) => {
    const spec = { time: "t", defaults: "defaults.csv", measures: "valid" };
    const { rows, ledger, warnings } = await runEvents(header + body, spec, defaults);
    expect(rows).toEqual(["2015-01-01,,4,2,2"]);
    expect(ledger).toMatchObject({ rows: 7, counted: 4, tooFewFields: 1, tooManyFields: 1, noTime: 1 });
    expect(warnings[0]).toContain(`events.csv, line ${line}`);
    const measures = [
      { name: "mean", method: "mean", column: "n" },
      { name: "kinds", method: "distinct", column: "kind" },
    ];
    expect((await runEvents(header + body, { ...spec, measures }, defaults)).rows).toEqual(["2015-01-01,,3,1"]);
  });

  test("add up exactly", async () => {
    const measures = ["sum", "min", "max"].map((method) => ({ name: method, method, column: "x" }));
    const sumOf = async (...values) =>
      (await runEvents(`x,y\n${values.map((value) => `${value},1\n`).join("")}`, { measures })).rows[0];
    expect(await sumOf(0.1, 0.2, -0.05)).toBe(",,0.25,-0.05,0.2");
    expect(await sumOf(9e15, 1e-9, -9e15)).toBe(",,0.000000001,-9000000000000000,9000000000000000");
    expect(await sumOf(...range(40).map(() => 500000000.000001))).toBe(
      ",,20000000000.00004,500000000.000001,500000000.000001",
    );
    expect(await sumOf("")).toBe(",,,,");
  });

  test("give the same bytes in any order, with any threads or memory, and a late error has its line", async () => {
    const { rows, filesOf } = manyTrips(150_000);
    const runOn = async (lines, options) => {
      const folder = workspace(filesOf(lines));
      await events(join(folder, "spec.json"), { out: join(folder, "out.csv"), ...options });
      return readFileSync(join(folder, "out.csv"), "utf8");
    };
    const text = await runOn(rows, { threads: 1 });
    expect(await runOn(rows.toReversed(), { threads: 3, memory: 0 })).toBe(text);
    const cards = new Set(rows.filter((row) => row.startsWith("2015-02-01")).map((row) => row.split(",")[4]));
    expect(dataRows(text)[0]).toMatch(new RegExp(`^2015-02-01,w,.*,${cards.size}$`));
    const error = await failureOf(runOn([...rows, "2015-02-01 10:00:00,1,1,free,x"]));
    expect(error).toMatchObject({ code: "NOT_A_NUMBER", file: "events.csv", line: 150_002 });
  });

  test("that fail leave no file, and no input can be the output", async () => {
    const folder = workspace({ "a.csv": "t\nsoon\n", "spec.json": { file: "a.csv", time: "t", measures: COUNT } });
    expect((await blockwalk(["events", "spec.json", "--out", "o.csv"], folder)).stderr).toContain("a.csv, line 2");
    expect((await blockwalk(["events", "spec.json", "--out", "a.csv"], folder)).stderr).toContain("its own input");
    expect(readdirSync(folder).sort()).toEqual(["a.csv", "spec.json"]);
  });
});

describe("the output as a source", () => {
  async function move(time) {
    const folder = workspace({
      "a.csv": "t,zip\n2015-01-05,10001\n2015-01-06,10001\n2015-01-06,\n2015-02-01,10001\n",
      "crosswalk.csv": "src,dst,w,a\n10001,north,0.25,0.25\n10001,south,0.75,0.75\n",
      "job.json": simpleJob({ source: { id: "region", time } }),
    });
    await events(
      { file: "a.csv", time: "t", resolution: "month", region: "zip", measures: COUNT },
      { baseDir: folder, out: join(folder, "source.csv") },
    );
    const { report } = await run(join(folder, "job.json"), { out: join(folder, "out") });
    return { report, rows: dataRows(readFileSync(join(folder, "out/unit.csv"), "utf8")) };
  }

  test("moves one time's counts, and the ledger has the events in no region", async () => {
    const { rows, report } = await move("2015-01");
    expect(rows).toEqual(["north,0.50,0,2", "south,1.50,0,2"]);
    expect(report.releases[0].levels.unit.variables.N).toMatchObject({ input: 3, allocated: 2, notInCrosswalk: 1 });
  });

  test.each([
    [undefined, "several times"],
    ["2015-03", "no row has the time"],
  ])("is refused with the time %s", async (time, words) => {
    expect((await failureOf(move(time))).message).toContain(words);
  });

  test("is the only kind that takes a time", async () => {
    const folder = workspace({
      "source.csv": "id,n\na,1\n",
      "job.json": simpleJob({ source: { time: "2015" }, crosswalk: null, year: 2010 }),
    });
    expect((await failureOf(run(join(folder, "job.json"), { out: join(folder, "out") }))).message).toContain(
      "output of events",
    );
  });
});
