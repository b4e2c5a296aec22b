import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { extract, importMicrodata } from "../../dist/index.js";
import { ddi, fileOf, group, lines, measure, PEOPLE, peopleFolder, unzip } from "../support/microdata.js";
import { blockwalk, failureOf, workspace, writeFiles } from "../support/workspace.js";

async function importFiles(files, name, options) {
  const folder = workspace(files);
  const out = join(folder, "out.parquet");
  const result = await importMicrodata(join(folder, name), { out, ...options });
  return {
    ...result,
    out,
    rowsOf: (...columns) =>
      lines(
        out,
        columns.map((column) => group(column)),
      ),
  };
}

describe("fixed-width text", () => {
  test("implied decimals are exact, whatever their size and sign", async () => {
    const files = { "a.xml": ddi([["W", 1, 20, { decimals: 4 }]]), "a.dat": "" };
    const values = ["1000", "2000", "-5", "90071992547409930001"].map((text) => text.padStart(20));
    const { out, rowsOf } = await importFiles({ ...files, "a.dat": `${values.join("\r\n")}\r\n` }, "a.dat");
    expect(await rowsOf("W")).toEqual(["-0.0005", "0.1", "0.2", "9007199254740993.0001"]);
    expect(await lines(out, [measure("sum", "W")], { filter: "W between 0 and 1" })).toEqual(["0.3"]);
  });

  test.each([
    ["a short record", "0510", "MALFORMED_ROW", "has 4 characters"],
    ["a long record", "05100110Alder9", "MALFORMED_ROW", "has 14 characters"],
    ["text in a number", "0x100110Alder", "NOT_A_NUMBER", 'AGE holds "0x"'],
  ])("%s is refused with its line, and nothing is written", async (_, record, code, words) => {
    const folder = workspace({ ...PEOPLE, "people.dat": `${PEOPLE["people.dat"]}${record}\n` });
    const file = join(folder, "people.dat");
    const error = await failureOf(importMicrodata(file, { out: join(folder, "out.parquet") }));
    expect(error).toMatchObject({ code, file, line: 6, reason: expect.stringContaining(words) });
    expect(readdirSync(folder).sort()).toEqual(["people.dat", "people.xml"]);
  });

  test("without its codebook it is not taken for a table of one column", async () => {
    const error = await failureOf(importFiles({ "a.dat": "0510011000\n1720022000\n" }, "a.dat"));
    expect(error.message).toContain("--ddi");
  });

  test("a codebook that is cut short is refused", async () => {
    const files = { ...PEOPLE, "people.xml": PEOPLE["people.xml"].slice(0, -200) };
    expect((await failureOf(importFiles(files, "people.dat"))).code).toBe("BAD_CODEBOOK");
  });
});

describe("hierarchical records", () => {
  const codebook = ddi(
    [
      ["RECTYPE", 1, 1, { text: true, records: "H F P A" }],
      ["SERIAL", 2, 2, { records: "H F P A" }],
      ["ROOMS", 3, 3, { records: "H" }],
      ["KIN", 3, 3, { records: "F" }],
      ["AGE", 3, 4, { records: "P" }],
      ["MINUTES", 3, 4, { records: "A" }],
    ],
    { H: "Household", F: "Family", P: "Person", A: "Activity" },
  );
  const records = ["H14", "F11", "P130", "A110", "A120", "P131", "F12", "P160", "H29", "H35", "F37", "P308", "A345"];
  const run = (list, options) => importFiles({ "a.xml": codebook, "a.dat": list.join("\n") }, "a.dat", options);

  test("a person gets the columns of every record above it, and what is left out is told", async () => {
    const { rowsOf, notes } = await run(records);
    expect(await rowsOf("SERIAL", "ROOMS", "KIN", "AGE")).toEqual(["1,4,1,30", "1,4,1,31", "1,4,2,60", "3,5,7,8"]);
    expect(notes.join("\n")).toMatch(/1 household record without a person[\s\S]*3 activity records/);
  });

  test("records four deep can be the rows", async () => {
    const { rowsOf } = await run(records, { record: "A" });
    expect(await rowsOf("ROOMS", "KIN", "AGE", "MINUTES")).toEqual(["4,1,30,10", "4,1,30,20", "5,7,8,45"]);
  });

  test.each([
    ["before any household", ["P130", ...records], 1],
    ["after another household", [...records, "P440"], 14],
    ["with no family in its household", [...records, "H41", "P440"], 15],
    ["of an unknown kind", [...records, "X3"], 14],
  ])("a record %s is refused", async (_, list, line) => {
    expect(await failureOf(run(list))).toMatchObject({ code: "MALFORMED_ROW", line });
  });
});

describe("tables without a codebook", () => {
  test("codes keep their leading zeros, and a late word does not turn into a blank", async () => {
    const text = `fips,n,late\n${"01001,1.5,1\n".repeat(50_000)}10001,-2e1,n/a\n`;
    const { out, rowsOf } = await importFiles({ "a.csv.gz": gzipSync(text) }, "a.csv.gz");
    expect(await rowsOf("fips", "n", "late")).toEqual(["01001,1.5,1", "10001,-20,n/a"]);
    expect((await failureOf(lines(out, [measure("sum", "late")]))).message).toContain('line 50002 holds "n/a"');
  });

  test("quoted fields keep their commas, quotes and line breaks", async () => {
    expect(await lines(fileOf('a;b\n"x;""y""\nz";1\n'), [group("a"), group("b")])).toEqual(['x;"y"\nz,1']);
  });

  test("a field that only a late JSON line has is a column", async () => {
    const file = fileOf('{"a":1,"b":"x"}\n\n{"a":2.5,"b":null,"c":[1]}\n', "a.jsonl");
    expect(await lines(file, [group("a"), group("b"), group("c")])).toEqual(["1,x,", "2.5,,[1]"]);
  });

  test.each([
    ["a.csv", "a,b\n1,2\n3\n", 3],
    ["a.csv", "a,b\n1,2\n3,4,5\n", 3],
    ["a.csv", "a,A\n1,2\n", 1],
    ["a.csv", Buffer.from("a,b\n1,Do\xf1a\n", "latin1"), 2],
    ["a.jsonl", '{"a":1}\n{"a":\n', 2],
    ["a.jsonl", '{"a":1}\n[2]\n', 2],
    ["a.jsonl", '{"a":1}\n{"a":12345678901234567890}\n', 2],
    ["a.jsonl", '{"a":1,"b":2}\n{"a":1,"b":2,"a":3}\n', 2],
  ])("a bad line of %s is named (%#)", async (name, content, line) => {
    const file = fileOf(content, name);
    expect(await failureOf(lines(file, [measure("count")]))).toMatchObject({ file, line });
  });
});

describe("household and person files", () => {
  async function pair(households, persons) {
    const folder = workspace({ "h.csv": `YEAR,SERIAL,ROOMS\n${households}`, "p.csv": `YEAR,SERIAL,PERWT\n${persons}` });
    await importMicrodata(join(folder, "h.csv"), { out: join(folder, "a.H.parquet") });
    await importMicrodata(join(folder, "p.csv"), { out: join(folder, "a.P.parquet") });
    const result = await blockwalk(["import", "a.P.parquet", "--implied", "PERWT=2", "--out", "a.parquet"], folder);
    return { ...result, out: join(folder, "a.parquet") };
  }

  test("a serial number that repeats across years joins within its year", async () => {
    const { out, stderr } = await pair("1,1,4\n2,1,5\n2,2,6\n", "1,1,150\n2,1,7\n");
    expect(await lines(out, [group("ROOMS"), group("PERWT")])).toEqual(["4,1.5", "5,0.07"]);
    expect(stderr).toContain("left out 1 household");
  });

  test.each([
    ["1,1,4\n1,1,5\n", "occurs twice"],
    ["1,2,4\n", "has no household"],
  ])("a join that would repeat or lose a person is refused (%#)", async (households, words) => {
    const { status, stderr, out } = await pair(households, "1,1,150\n");
    expect([status, existsSync(out)]).toEqual([1, false]);
    expect(stderr).toContain(words);
  });
});

describe("an extract", () => {
  const variables = ["AGE", "SEX", "PERWT", "TOWN"];

  test.each(["csv", "fixed"])("as %s imports again with its values and labels", async (format) => {
    const folder = await peopleFolder();
    const out = join(folder, "x.zip");
    expect(await extract({ variables, format, filter: "AGE > 5" }, { data: join(folder, "data"), out })).toEqual({
      rows: 4,
    });
    const members = unzip(out);
    expect(members["codebook.txt"]).toMatch(/AGE > 5[\s\S]*PERWT .*Person weight[\s\S]*2 {2}Female/);
    writeFiles(folder, members);
    const again = join(folder, "again.parquet");
    const file = join(folder, format === "csv" ? "data.csv" : "data.dat");
    await importMicrodata(file, { out: again, ddi: join(folder, "codebook.xml") });
    expect(
      await lines(
        again,
        variables.map((name) => group(name)),
        { labels: true },
      ),
    ).toEqual(["17,Female,2.2,Alder", "18,Female,100,Birch", '40,Male,0.05,a,"b', "70,Female,3.3,"]);
  });

  test("fixed-width fields line up in bytes, where the codebook says", async () => {
    const data = fileOf("name,x,n\nDoña,-0.5,1\nAl,12.25,\n");
    await extract({ variables: ["name", "x", "n"], format: "fixed" }, { data, out: `${data}.zip` });
    const members = unzip(`${data}.zip`);
    expect(members["data.dat"]).toBe("Doña-0501\nAl   1225 \n");
    expect(members["codebook.txt"]).toMatch(/x +6-9 +number, 2 implied decimals/);
  });

  test.each([
    ["false", "n\n"],
    ["n = 1 or n is null", 'n\n1\n""\n'],
  ])("with the filter %s keeps its header and each row", async (filter, expected) => {
    const data = fileOf("a,n\nx,1\ny,\n");
    await extract({ variables: ["n"], filter }, { data, out: `${data}.zip` });
    expect(unzip(`${data}.zip`)["data.csv"]).toBe(expected);
  });

  test("of several datasets names each row's own", async () => {
    const folder = workspace({ "a.csv": "n\n1\n", "b.csv": "N\n2.5\n", "r.json": { variables: ["n"] } });
    await blockwalk(["extract", "r.json", "--data", "a.csv", "--data", "b.csv", "--out", "x.zip"], folder);
    expect(unzip(join(folder, "x.zip"))["data.csv"]).toBe("dataset,n\na,1.0\nb,2.5\n");
  });
});
