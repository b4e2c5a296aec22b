/** The kernel joins the usual records of a P.L. 94-171 release, and JavaScript the odd ones. Both must give one table. */
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { previewFile } from "../../dist/inspect/draft/preview.js";
import { drain } from "../../dist/readers/bytes/reader.js";
import { readHeadOnThread, returnConverter, takeConverter } from "../../dist/readers/converters.js";
import { tablesIn } from "../../dist/readers/formats/detect.js";
import { PL_LAYOUTS } from "../../dist/readers/formats/pl-layouts.js";
import { readHead } from "../../dist/readers/head.js";
import { ReadAhead } from "../../dist/runtime/threads/read-ahead.js";
import { range } from "../support/random.js";
import { workspace } from "../support/workspace.js";

/** Enough for several windows of each file, and for more places than the kernel keeps names of. */
const BLOCKS = 3000;
const PLACES = 700;
const COLUMNS = ["GEOCODE", "PLACE_NAME", "NAME", "P0010001", "P0020073", "P0040073"];

const placeOf = (block) => (block % 9 === 0 ? "99999" : String(10_000 + ((block * 37) % PLACES)));
const nameOfPlace = (code) =>
  code === "99999" ? "" : `${["Cañon", "A, B", "é".repeat(80), "Town"][code % 4]} ${code}`;
const nameOfBlock = (block) => ({ 5: 'Block "5"', 6: "Peñuelas", 7: "Block, east" })[block % 50] ?? `Block ${block}`;
const csv = (cell) => (/[",]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);

function recordsOf(arePlacesLast) {
  const places = range(PLACES).map((at) => ({ SUMLEV: "160", PLACE: 10_000 + at, NAME: nameOfPlace(10_000 + at) }));
  const blocks = range(BLOCKS).flatMap((block) => [
    ...(block % 40 === 0 ? [{ SUMLEV: "740" }, { SUMLEV: "750", GEOCOMP: "01", BLOCK: 1000 }] : []),
    { SUMLEV: "750", BLOCK: 1000 + block, PLACE: placeOf(block), NAME: nameOfBlock(block), block },
  ]);
  return [{ SUMLEV: "040" }, ...(arePlacesLast ? [...blocks, ...places] : [...places, ...blocks])];
}

/** The lines of the header and of two segments. A cell is its record's number times its own. */
function linesOf(year, records) {
  const { fields, starts, segments, delimiter } = PL_LAYOUTS[year];
  const FILEID = year === 2000 ? "uPL" : "PLST";
  const numberOf = (at) => String(at + 1).padStart(year === 2020 ? 1 : 7, "0");
  const shared = { FILEID, STUSAB: "RI", GEOCOMP: "00", STATE: "44", COUNTY: "001", TRACT: "000100", POP100: 7 };
  const header = records.map((own, at) => {
    const point = { INTPTLAT: "+41500000", LOGRECNO: numberOf(at), GEOCODE: `44001000100${own.BLOCK}` };
    const record = { ...shared, ...point, ...own };
    const widthOf = (field) => (starts ? starts[field + 1] - starts[field] : 0);
    return [...fields.keys()]
      .map((name, field) => `${record[name] ?? ""}`.padEnd(widthOf(field)))
      .join(starts ? "" : "|");
  });
  const segmentOf = (names, segment) =>
    records.map((_, at) =>
      [FILEID, "RI", "000", `0${segment + 1}`, numberOf(at), ...names.map((_, cell) => at * (cell + 1))].join(
        delimiter,
      ),
    );
  return [header, ...segments.slice(0, 2).map(segmentOf)];
}

async function textOf(lines, { ending = "\n", encoding = "utf8", columns = COLUMNS } = {}) {
  const folder = workspace(Object.fromEntries(lines.map((own, at) => [at, Buffer.from(own.join(ending), encoding)])));
  const [header, ...companions] = lines.map((_, at) => ({ file: `${at}`, path: join(folder, `${at}`) }));
  const [table] = await tablesIn({ ...header, companions }, { columns });
  const pieces = [];
  for await (const piece of drain(await table.open())) pieces.push(piece);
  return Buffer.concat(pieces).toString();
}

function expectedOf(records) {
  const rowOf = ({ block, BLOCK, PLACE, NAME }, at) =>
    block === undefined
      ? ""
      : [`44001000100${BLOCK}`, csv(nameOfPlace(PLACE)), csv(NAME), at, 144 * at, 144 * at].join();
  return `${[COLUMNS.join(), ...records.map(rowOf).slice(1)].join("\n")}\n`;
}

describe.each([2000, 2010, 2020])("a release of %i", (year) => {
  test.each([
    ["before", { ending: "\n", encoding: "utf8" }],
    ["after", { ending: "\r\n", encoding: "latin1" }],
  ])("has a line for each record, with places %s their blocks", async (order, saving) => {
    const records = recordsOf(order === "after");
    expect(await textOf(linesOf(year, records), saving)).toBe(expectedOf(records));
  });

  test.each([
    [0, (line) => line.slice(0, 100), `line 3001 of the geographic header is cut short, or not in the ${year} layout`],
    [1, (line) => line.slice(0, line.search(/.\d+$/)), "record 3001 of segment 1 has 148 fields"],
    [2, () => "", "segment 2 lacks record 3001"],
  ])("names the damaged record far into file %i", async (file, damage, message) => {
    const lines = linesOf(year, recordsOf(false));
    lines[file][3000] = damage(lines[file][3000]);
    await expect(textOf(lines)).rejects.toThrow(message);
  });
});

test.each([{ BLOCK: "12" }, { POP100: "1 2" }, { INTPTLAT: "41500000" }, { INTPTLAT: "+4150000x" }])(
  "a record of 2000 with %o is in another layout",
  async (fields) => {
    const records = recordsOf(false);
    Object.assign(records[3000], fields);
    await expect(textOf(linesOf(2000, records))).rejects.toThrow("line 3001 of the geographic header");
  },
);

test("a large state is described by its blocks, although 70,000 other records come before them", async () => {
  const [state, ...rest] = recordsOf(false);
  const [header, ...segments] = linesOf(2020, [state, { SUMLEV: "150" }, ...rest]);
  header.splice(1, 0, ...Array(70_000).fill(header[1]));
  const folder = workspace(Object.fromEntries([header, ...segments].map((own, at) => [at, own.join("\n")])));
  const [first, ...companions] = range(3).map((at) => ({ file: `${at}`, path: join(folder, `${at}`) }));
  const [preview] = await previewFile({ ...first, companions });
  expect(preview.rows[0][preview.names.indexOf("GEOCODE")]).toBe("440010001001000");
});

describe("releases that are read ahead on threads", () => {
  const records = recordsOf(false);
  // So many columns make more than one piece of text.
  const columns = [...COLUMNS, ...PL_LAYOUTS[2010].segments[0].slice(1, 120)];

  async function tableOf(lines) {
    const folder = workspace(Object.fromEntries(lines.map((own, at) => [at, own.join("\n")])));
    const [header, ...companions] = lines.map((_, at) => ({ file: `${at}`, path: join(folder, `${at}`) }));
    const origin = { found: { ...header, companions }, wanted: { columns } };
    return { origin, member: (await tablesIn(origin.found, origin.wanted))[0] };
  }

  async function outcomeOf({ member }) {
    const pieces = [];
    try {
      for await (const piece of drain(await member.open())) pieces.push(Buffer.from(piece));
    } catch ({ message }) {
      return { text: Buffer.concat(pieces).toString(), message };
    }
    return { text: Buffer.concat(pieces).toString() };
  }

  test("give the text that they give alone, and a damaged one its error after the same rows", async () => {
    const releases = range(8).map((index) => linesOf(2010, records.slice(0, records.length - 100 * index)));
    releases[2][2][3400] = "";
    const tables = await Promise.all(releases.map(tableOf));
    const ahead = new ReadAhead(tables, 2);
    onTestFinished(() => ahead.close());
    for (const [index, table] of tables.entries()) {
      const expected = await outcomeOf(table);
      expect(expected.text.length).toBeGreaterThan(1 << 20);
      expect(expected.message).toEqual(
        index === 2 ? expect.stringContaining("segment 2 lacks record 3401") : undefined,
      );
      expect(await outcomeOf(ahead.tableAt(index))).toEqual(expected);
    }
  });

  test("give the head that they give alone, and one that is damaged there its error", async () => {
    const releases = range(3).map(() => linesOf(2010, records));
    releases[1][0][5] = releases[1][0][5].slice(0, 40);
    const tables = await Promise.all(releases.map(tableOf));
    const heads = await Promise.allSettled(tables.map(({ member, origin }) => readHeadOnThread(member, origin)));
    expect(heads[0].value.bytes.toString()).toContain("440010001001001");
    expect(heads[1].reason.message).toContain("line 6 of the geographic header is cut short");
    expect(heads).toEqual(await Promise.allSettled(tables.map(({ member }) => readHead(member))));
  });

  test("are read by the threads of the input before", async () => {
    const worker = takeConverter();
    returnConverter(worker);
    const tables = await Promise.all(range(2).map(() => tableOf(linesOf(2010, records))));
    for (const _ of range(2)) {
      const ahead = new ReadAhead(tables, 1);
      for (const [index, table] of tables.entries())
        expect(await outcomeOf(ahead.tableAt(index))).toEqual(await outcomeOf(table));
      await ahead.close();
    }
    expect(takeConverter().threadId).toBe(worker.threadId);
    await worker.terminate();
  });
});
