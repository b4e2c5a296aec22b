import { gzipSync } from "node:zlib";
import { parquetWriteBuffer } from "hyparquet-writer";
import { describe, expect, test } from "vitest";
import { HEADER_2020, SEGMENTS } from "../dist/readers/formats/pl-layouts.js";
import { readWritten } from "../dist/readers/text/notation.js";
import { range, seeded } from "./support/random.js";
import { workbook } from "./support/workbook.js";
import { dataRows, failureOf, runFiles, simpleFiles } from "./support/workspace.js";

const LINKS = ["090010101011000,X,1,1", "100010401001000,Y,1,1"];
const [FIRST, SECOND] = [90010101011000, 100010401001000];
const parquet = (columns, options) =>
  new Uint8Array(
    parquetWriteBuffer({ columnData: Object.entries(columns).map(([name, data]) => ({ name, data })), ...options }),
  );
const runSource = (content, source, links = LINKS) =>
  runFiles(simpleFiles([], links, { source }, { "source.csv": content }), { strict: true });

test.each([
  ["title rows", `Table 1\nPeople, by block, in 2000\n\nid,n\n${FIRST},1234\n${SECOND},5.5\n`],
  ["a sep= line", `sep=;\nid;n\n${FIRST};1234\n${SECOND};5,5\n`],
  ["thousands commas", `id,n\n${FIRST},"1,234"\n${SECOND},5.5\n`],
  ["thousands points and decimal commas", `id;n\n${FIRST};1.234\n${SECOND};5,5\n`],
  ["thousands spaces", `id;n\n${FIRST};1\u202f234\n${SECOND};5,50\n`],
  ["apostrophes", `id;n\n${FIRST};1'234\n${SECOND};5.5\n`],
  ["UTF-16 without a mark", Buffer.from(`id\tn\r\n${FIRST}\t1234\r\n${SECOND}\t5.5\r\n`, "utf16le")],
  ["the Census API's JSON", `[["n","id"],\n["1234","${FIRST}"],\n[5.5,"${SECOND}"]]`],
  ["JSON in gzip", gzipSync(`[["n","id","x"],["1234","${FIRST}",null],[5.5,"${SECOND}","a,\\"b\\"\\n"]]`)],
  [
    "Parquet",
    parquet({ other: ["a", null], ID: [BigInt(FIRST), BigInt(SECOND)], n: [1234, 5.5] }, { rowGroupSize: 1 }),
  ],
  [
    "a workbook",
    workbook({
      Notes: [["Read me"]],
      Data: [
        ["Title"],
        [],
        ["id", "gap", "n"],
        [FIRST, undefined, 1234, "a note"],
        [],
        [`${SECOND}`, "x", { xml: "><f>11/2</f><v>5.5</v>" }],
      ],
    }),
  ],
  [
    "a named sheet",
    workbook({
      Old: [
        ["id", "n"],
        [FIRST, 1],
      ],
      New: [
        ["id", "n"],
        [FIRST, "1,234"],
        [SECOND, 5.5],
      ],
    }),
    { member: "New" },
  ],
])("a source with %s", async (_, content, source) => {
  const out = await runSource(content, source);
  expect(dataRows(out["unit.csv"])).toEqual(["X,1234.00,1234,1234", "Y,5.50,5.50,5.50"]);
  expect(out.report.warnings).toEqual([]);
});

test("a count that may have points for thousands draws a warning", async () => {
  const { report } = await runSource(`id,n\n${FIRST},1.234\n${SECOND},987\n`);
  expect(report.warnings).toEqual([expect.stringContaining("1.234 is read as a number with decimals")]);
});

test.each([
  [
    workbook({ S: [["id", "n"], [], [FIRST, { xml: 't="e"><v>#DIV/0!</v>' }]] }),
    /^source.csv \(S\), line 3: column "n" holds "#DIV\/0!"/,
  ],
  [
    workbook({
      S: [
        ["id", "n"],
        [FIRST, { xml: "><f>1+1</f><v/>" }],
      ],
    }),
    /never calculated/,
  ],
  [Buffer.from("d0cf11e0a1b11ae1", "hex"), /old or encrypted Excel file/],
  [`[["id","n"],["${FIRST}","1"],["${SECOND}"`, /JSON is damaged or incomplete at row 3/],
  [`[["id","n"],${`["${FIRST}","1"],`.repeat(40)}["${SECOND}" "2"]]`, /JSON is damaged or incomplete at row 42/],
  [`[["id","n"],["${FIRST}"]]`, /line 2: the row has 1 field/],
  ['[{"id": "1", "n": 2}]', /^source.csv: row 1: JSON must be as the Census API gives it/],
  [parquet({ id: ["a"], n: [1] }).subarray(0, -9), /Parquet file is damaged/],
  [parquet({ id: ["a"], m: [1] }), /Did you mean "m"/],
  [`id;n\n${FIRST};1,234\n`, /line 2: .*could be for decimals or thousands/],
])("a file that cannot be read safely is refused with its cause %#", async (content, message) => {
  expect((await failureOf(runSource(content))).message).toMatch(message);
});

test("numbers read back from any locale's way of writing them", () => {
  const random = seeded("locales");
  const formats = Object.entries({ "en-US": ".", "de-DE": ",", "fr-FR": ",", "de-CH": "." }).map(([locale, mark]) => [
    new Intl.NumberFormat(locale),
    mark,
  ]);
  for (const _ of range(5000)) {
    const value = random.int(-1e9, 1e9) / 10 ** random.int(0, 3) / random.pick([1, 1, 1e6]);
    const [format, mark] = random.pick(formats);
    const [text, rounded] = [format.format(value), Number(formats[0][0].format(value).replaceAll(",", ""))];
    expect(readWritten(text, mark), text).toBe(rounded);
    expect([rounded, 'where the mark could be for decimals or thousands. Say "decimal": "." or ",".'], text).toContain(
      readWritten(text, "?"),
    );
  }
});

/** Each is several of its reader's pieces long, so rows and characters straddle their ends. */
describe.each(range(3))("long random tables equal their CSV (seed %i)", (seed) => {
  const random = seeded(`formats ${seed}`);
  const note = () =>
    range(random.int(0, 60))
      .map(() => random.pick([...'aé€ ,"&<\\😀']))
      .join("");
  const rows = range(9000).map((index) => [
    String(1e14 + 13 * index),
    note(),
    random.chance(0.01) ? undefined : random.int(0, 9999),
  ]);
  const tableOf = async (files, source) =>
    (
      await runFiles(simpleFiles([], [], { crosswalk: null, source, variables: { N: ["P0030002"] } }, files), {
        codebook: false,
      })
    )["unit.csv"];
  const names = ["id", "note", "P0030002"];
  const expected = () =>
    tableOf({ "source.csv": ["id,P0030002", ...rows.map(([id, , value]) => [id, value])].join("\n") });

  test.each([
    ["JSON", () => JSON.stringify([names, ...rows])],
    ["a workbook", () => workbook({ S: [names, ...rows.map(([id, text, value]) => [Number(id), `x${text}`, value])] })],
    [
      "Parquet",
      () =>
        parquet(Object.fromEntries(names.map((name, column) => [name, rows.map((row) => row[column] ?? null)])), {
          rowGroupSize: random.int(500, 5000),
        }),
    ],
  ])("as %s", async (_, write) => {
    expect(await tableOf({ "source.csv": write() })).toBe(await expected());
  });

  test("as P.L. 94-171 files", async () => {
    const records = rows.flatMap((row) => [...(random.chance(0.2) ? [["140", "1", "Tract", 5]] : []), ["750", ...row]]);
    const header = records.map(([SUMLEV, id, NAME], index) => {
      const fields = {
        FILEID: "PLST",
        STUSAB: "ZZ",
        SUMLEV,
        GEOCOMP: "00",
        LOGRECNO: index + 1,
        GEOID: `${SUMLEV}0000US${id}`,
        NAME,
      };
      return HEADER_2020.map((name) => fields[name]).join("|");
    });
    const segment = records.map(([, , , value], index) =>
      ["PLST|ZZ|000|02", index + 1, ...SEGMENTS[1].map((name) => (name === "P0030002" ? value : 0))].join("|"),
    );
    const files = { "zzgeo2020.pl": header.join("\r\n"), "zz000022020.pl": segment.join("\n") };
    const source = { file: "zzgeo2020.pl", id: "GEOID" };
    expect(await tableOf(files, source)).toBe(await expected());
    const lacking = await failureOf(tableOf({ ...files, "zz000022020.pl": segment.slice(0, -1).join("\n") }, source));
    expect(lacking.message).toMatch(`segment 2 lacks record ${records.length}`);
  });
});
