import { describe, expect, test } from "vitest";
import { range, seeded } from "./support/random.js";
import { dataRows, failureOf, parseTable, runFiles, simpleFiles, simpleJob } from "./support/workspace.js";

const csv = (head, rows) => [head, ...rows, ""].join("\n");

function withCrosswalk(crosswalk, settings) {
  const job = simpleJob(settings);
  job.releases[0].crosswalk = crosswalk;
  return job;
}

describe("dialects", () => {
  const blockFile = (a, b, mark) =>
    [
      `STATE_${a},COUNTY_${a},TRACT_${a},BLK_${a},BLKSF_${a},AREALAND_${a},AREAWATER_${a},BLOCK_PART_FLAG_O,STATE_${b},COUNTY_${b},TRACT_${b},BLK_${b},BLKSF_${b},AREALAND_${b},AREAWATER_${b},BLOCK_PART_FLAG_R,AREALAND_INT,AREAWATER_INT`,
      "09,001,010100,1000,,400,50,p,09,001,010100,2000,,100,0,,100,0",
      "09,001,010100,1000,,400,50,p,09,001,010100,2001,,300,90,,300,50",
      "09,001,010100,1001,,0,40,,09,001,010100,2001,,300,90,p,0,40",
    ]
      .join("\n")
      .replaceAll(",", mark);
  const tractFile =
    "OID_TRACT_20|GEOID_TRACT_20|AREALAND_TRACT_20|AREAWATER_TRACT_20|OID_TRACT_10|GEOID_TRACT_10|AREALAND_TRACT_10|AREAWATER_TRACT_10|AREALAND_PART|AREAWATER_PART\n1|09001010101|30|0|2|09001010100|120|0|30|0\n1|09001010102|180|0|2|09001010100|120|0|90|0\n";

  test.each([
    [
      "Census block relationship",
      2010,
      2020,
      blockFile(2010, 2020, "|"),
      ["090010101001000,8", "090010101001001,1"],
      ["090010101002000,2.00,0,8", "090010101002001,7.00,1,9"],
    ],
    [
      "Census block relationship",
      2010,
      2000,
      blockFile(2000, 2010, ","),
      ["090010101002001,8"],
      ["090010101001000,8.00,8,8"],
    ],
    ["Census relationship", 2015, 2020, tractFile, ["09001010100,8"], ["09001010101,2.00,0,8", "09001010102,6.00,0,8"]],
    ["Census relationship", 2022, 2010, tractFile, ["09001010102,8"], ["09001010100,4.00,0,8"]],
    [
      "LTDB",
      2000,
      2010,
      "trtid00,trtid10,weight,placefp10,changetype\n9001010100,09001010101,0.25,99999,3\n",
      ["09001010100,8"],
      ["09001010101,2.00"],
    ],
    [
      "NHGIS",
      2010,
      2020,
      "blk2010gj,blk2010ge,blk2020gj,blk2020ge,parea,weight\nA,B,X,Y,0.5,1",
      ["A,8"],
      ["X,8.00,0,8"],
    ],
    ["NHGIS", 2000, 2010, "GEOID00,GEOID10,WEIGHT,PAREA\nA,X,1,0.5", ["A,8"], ["X,8.00,0,8"]],
    ["Blockwalk", 2000, 2010, "from,to,weight,area\nA,X,1,0.5", ["A,8"], ["X,8.00,0,8"]],
    [
      "HUD",
      2010,
      2010,
      "COUNTY,ZIP,USPS_ZIP_PREF_CITY,RES_RATIO,BUS_RATIO\n09003,06010,BRISTOL,0.5,1\n",
      ["09003,8"],
      ["06010,4.00"],
    ],
    [
      "Geocorr",
      2020,
      2020,
      'county,tract,state,place,pop20,afact\nCounty code,Tract,State code,Place code,Population,tract-to-place allocation factor\n09001,0101.02,09,33620,3,0.75\n09001,0101.02,09," ",1,0.25\n',
      ["09001010102,8"],
      ["0933620,6.00"],
    ],
  ])("%s, from %i to %i", async (dialect, year, targetYear, text, source, expected) => {
    const job = withCrosswalk({ file: "x" }, { year, target: { year: targetYear } });
    const out = await runFiles({ "job.json": job, x: text, "source.csv": csv("id,n", source) });
    expect(dataRows(out["unit.csv"])).toEqual(expected);
    expect(out.report.inputs[1].columns.dialect).toBe(dialect);
  });

  test("a crosswalk to another year than the target's draws a warning", async () => {
    const files = { x: "GJOIN2000,GJOIN2010,WEIGHT,PAREA\nA,X,1,1\n", "source.csv": "id,n\nA,1\n" };
    const { report } = await runFiles({
      "job.json": withCrosswalk({ file: "x" }, { target: { year: 2020 } }),
      ...files,
    });
    expect(report.warnings).toEqual(["x: it leads to the geography of 2010, but the job wants that of 2020"]);
  });
});

describe("several files as one input", () => {
  const files = {
    "a/source.csv": "id,n\nA,8\n",
    "b/source.csv": "n,id\n4,B\n",
    "a/links.csv": csv("src,dst,w,a", ["A,X,.25,.25", "A,X,.25,.25", "A,Y,.5,.5"]),
    "b/links.csv": csv("dst,src,w,a", ["X,A,.25,.25", "Y,A,.5,.5", "Y,B,1,1"]),
    "h.csv": "b,t\nX,X\nY,Y\n",
  };
  const lists = {
    source: { file: ["a/source.csv", "b/source.csv", "./a/source.csv"] },
    crosswalk: { file: "*/links.csv" },
  };

  test.each([[{}], [{ header: { file: "h.csv", id: "b" }, levels: { unit: { columns: "t" } } }]])(
    "a row that another file has too counts once %#",
    async (settings) => {
      const out = await runFiles({ "job.json": simpleJob({ ...lists, ...settings }), ...files }, { strict: true });
      expect(dataRows(out["unit.csv"])).toEqual(["X,4.00,0,8", "Y,8.00,4,12"]);
      expect(out.report.releases[0].repeatedRows).toBe(2);
    },
  );

  test.each([
    [
      { "b/source.csv": "id,n\nB,1\nA,8\n" },
      /^b\/source.csv, line 3: .*"A" occurs twice: here and on line 2 of a\/source.csv/,
    ],
    [{ "b/source.csv": "id,n\nB,1\nC,x\n" }, /^b\/source.csv, line 3: /],
    [{ "job.json": simpleJob({ source: { file: "c/*.csv" } }) }, /^c\/\*.csv: no file matches/],
  ])("an error names the right file %#", async (changes, message) => {
    expect((await failureOf(runFiles({ "job.json": simpleJob(lists), ...files, ...changes }))).message).toMatch(
      message,
    );
  });
});

describe("a chain", () => {
  const chain = (hops) => range(hops).map((hop) => ({ file: `hop${hop}.csv` }));
  const hop = (rows) => csv("from,to,weight,area", rows);

  test("multiplies weights, and keeps a block inside where its parts meet again", async () => {
    const files = simpleFiles(
      ["A,100", "B,10"],
      [],
      {},
      {
        "job.json": withCrosswalk(chain(2)),
        "hop0.csv": hop(["A,M,.6,.5", "A,N,.4,.5", "B,P,1,1"]),
        "hop1.csv": hop(["M,X,1,1", "N,X,1,1", "P,X,.3,.5", "P,Y,.7,.5"]),
      },
    );
    expect(dataRows((await runFiles(files, { strict: true }))["unit.csv"])).toEqual([
      "X,103.00,100,110",
      "Y,7.00,0,10",
    ]);
    expect((await failureOf(runFiles({ ...files, "hop1.csv": hop(["Q,X,1,1"]) }))).code).toBe("NO_COMMON_IDS");
    expect((await failureOf(runFiles({ ...files, "hop1.csv": hop(["M,X,1,1", "M,X,1,1"]) }))).message).toMatch(
      /^hop1.csv, line 2: .*sum to 2/,
    );
  });

  // Each block's people walk the chain by any rows that touch. The bounds must hold wherever they end.
  test.each(range(40))("has the product's estimates, and the tightest bounds that hold (seed %i)", async (seed) => {
    const random = seeded(`chain ${seed}`);
    const count = random.int(2, 3);
    const hops = range(count).map((step) =>
      range(30)
        .filter((block) => block === 0 || random.chance(0.93))
        .flatMap((block) => {
          const parts =
            block === 0
              ? [[1, 1]]
              : random.pick([
                  [[1, 1]],
                  [[1, 1]],
                  [[1, 1]],
                  [
                    [0.5, 0.25],
                    [0.5, 0.75],
                  ],
                  [
                    [0.75, 1],
                    [0.25, 0],
                  ],
                  [
                    [1, 0.5],
                    [0, 0.5],
                  ],
                  [
                    [1, 1],
                    [0, 0],
                  ],
                  [[0.5, 0.5]],
                ]);
          return parts.map(([weight, area], part) => ({
            from: `${step}b${block}`,
            to: `${step + 1}b${(block + part) % 30}`,
            weight,
            area,
          }));
        }),
    );
    const unitOf = (block) => `u${Number(block.slice(2)) >> 2}`;
    const walk = (block, step, weight) => {
      if (step === count) return [{ unit: unitOf(block), weight }];
      const rows = hops[step].filter((row) => row.from === block && row.weight + row.area > 0);
      const escapes = rows.reduce((sum, row) => sum + row.area, 0) < 1 ? [{ unit: "lost", weight: 0 }] : [];
      return [...rows.flatMap((row) => walk(row.to, step + 1, weight * row.weight)), ...escapes];
    };
    const blocks = range(30).map((block) => ({
      id: `0b${block}`,
      value: 64 * random.int(1, 99),
      ends: walk(`0b${block}`, 0, 1),
    }));
    const out = await runFiles({
      "job.json": withCrosswalk(chain(count), {
        header: { file: "h.csv", id: "b" },
        levels: { unit: { columns: "u" } },
      }),
      "h.csv": csv(
        "b,u",
        range(30).map((block) => `${count}b${block},${unitOf(`0b${block}`)}`),
      ),
      "source.csv": csv(
        "id,n",
        blocks.map(({ id, value }) => `${id},${value}`),
      ),
      ...Object.fromEntries(hops.map((rows, step) => [`hop${step}.csv`, hop(random.shuffle(rows).map(Object.values))])),
    });
    const sum = (share) => blocks.reduce((all, block) => all + block.value * share(block.ends), 0);
    const units = [...new Set(blocks.flatMap(({ ends }) => ends.map(({ unit }) => unit)))]
      .filter((unit) => unit !== "lost")
      .sort();
    expect(parseTable(out["unit.csv"]).map((row) => [row.id, ...Object.values(row).slice(1).map(Number)])).toEqual(
      units.map((id) => [
        id,
        sum((ends) => ends.reduce((all, end) => all + (end.unit === id ? end.weight : 0), 0)),
        sum((ends) => Number(ends.every(({ unit }) => unit === id))),
        sum((ends) => Number(ends.some(({ unit }) => unit === id))),
      ]),
    );
  });
});
