/** The kernel joins the usual records of a P.L. 94-171 release, and JavaScript the odd ones. Both must give one table. */
import { join } from "node:path";
import { zipSync } from "fflate";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { previewFile } from "../../dist/inspect/draft/preview.js";
import { loadJob } from "../../dist/job/load.js";
import { planRun } from "../../dist/job/plan.js";
import { openInputs } from "../../dist/producers/input.js";
import { drain } from "../../dist/readers/bytes/reader.js";
import { tablesIn } from "../../dist/readers/formats/detect.js";
import { PL_LAYOUTS } from "../../dist/readers/formats/pl-layouts.js";
import { ReadAhead } from "../../dist/runtime/threads/read-ahead.js";
import { range } from "../support/random.js";
import { dataRows, failureOf, runFiles, simpleJob, workspace } from "../support/workspace.js";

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

  test("are read as well by the threads of the input before", async () => {
    const tables = await Promise.all(range(2).map(() => tableOf(linesOf(2010, records))));
    const expected = await outcomeOf(tables[0]);
    const started = vi.fn();
    for (const input of range(2)) {
      if (input === 1) process.on("worker", started);
      const ahead = new ReadAhead(tables, 1);
      for (const index of tables.keys()) expect(await outcomeOf(ahead.tableAt(index))).toEqual(expected);
      await ahead.close();
    }
    process.off("worker", started);
    expect(started).not.toHaveBeenCalled();
  });
});

describe("a list of states", () => {
  const STATES = { RI: "44", VT: "50", CT: "09", AL: "01" };

  /** `change` may edit or drop the lines of a state's files. */
  function jobOf(change = (_, files) => files, source = {}) {
    const files = Object.entries(STATES).map(([STUSAB, STATE]) => {
      const blocks = range(9).map((at) => ({ SUMLEV: "750", BLOCK: 1000 + at, GEOCODE: `${STATE}001000100100${at}` }));
      const records = [{ SUMLEV: "040" }, ...blocks].map((own) => ({ ...own, STUSAB, STATE }));
      const texts = change(STUSAB, linesOf(2020, records)).map((lines) =>
        lines.join("\n").replaceAll("|RI|", `|${STUSAB}|`),
      );
      return [`${STUSAB}.zip`, zipSync(Object.fromEntries(texts.map((text, at) => [`${at}.pl`, Buffer.from(text)])))];
    });
    const job = simpleJob({
      year: 2020,
      source: { file: files.map(([name]) => name), id: "GEOCODE", ...source },
      crosswalk: null,
      target: { year: 2020 },
      levels: { state: "state" },
      variables: { N: ["P0040001"] },
    });
    return { ...Object.fromEntries(files), "job.json": job };
  }

  async function firstIdsOf(files) {
    const inputs = await openInputs(planRun(await loadJob(join(workspace(files), "job.json"))));
    return [...inputs.values()][0].tables.map(({ ids }) => ids[0].own.shapes.digits[0].slice(0, 2));
  }

  test("is described by one state with a leading zero and one without, and each gives its own rows", async () => {
    expect(await firstIdsOf(jobOf())).toEqual(["44", "44", "09", "09"]);
    const raised = (state, files) =>
      state === "VT"
        ? files.with(
            2,
            files[2].map((line) => line.replace("|648|", "|1648|")),
          )
        : files;
    expect(dataRows((await runFiles(jobOf(raised)))["state.csv"])).toEqual([
      "01,3240.00,3240,3240",
      "09,3240.00,3240,3240",
      "44,3240.00,3240,3240",
      "50,4240.00,4240,4240",
    ]);
  });

  test("is described state by state where a filter picks rows", async () => {
    expect(await firstIdsOf(jobOf(undefined, { where: { STUSAB: "VT" } }))).toEqual(Object.values(STATES));
  });

  test("fails on opening if a later state lacks a segment", async () => {
    const error = await failureOf(firstIdsOf(jobOf((state, files) => (state === "VT" ? files.slice(0, 2) : files))));
    expect(error.message).toMatch(/^VT.zip.*segment 2 of this P.L. 94-171 release is not beside/);
  });

  test("names a later state's damaged record", async () => {
    const cut = (state, files) => (state === "VT" ? files.with(0, files[0].with(3, "PLST|VT|750")) : files);
    expect((await failureOf(runFiles(jobOf(cut)))).message).toMatch(
      /^VT.zip.*line 4 of the geographic header is cut short/,
    );
  });
});
