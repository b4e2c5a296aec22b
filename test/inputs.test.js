import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { dataRows, runFiles, simpleFiles, simpleJob } from "./support/workspace.js";

const CLEAN = "id,name,n\n09001,Doña Ana,1200\n09003,Kent,3.5\n";
const LINKS = ["09001,X,1,1", "09003,Y,1,1"];
const LAYOUT = { id: [0, 5], name: [5, 15], n: [15, 20] };
const FIXED = "09001Doña Ana   1200\n09003Kent        3.5\n";
const bytes = (text) => Buffer.from(text);

test.each([
  ["plain text", CLEAN],
  ["no last line feed", CLEAN.trimEnd()],
  ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
  ["CR", CLEAN.replaceAll("\n", "\r")],
  ["a byte-order mark", `\ufeff${CLEAN}`],
  ["UTF-16", Buffer.from(`\ufeff${CLEAN}`, "utf16le")],
  ["big-endian UTF-16", Buffer.from(`\ufeff${CLEAN}`, "utf16le").swap16()],
  ["Latin-1 in a column that is not read", Buffer.from(CLEAN, "latin1")],
  ["tabs", CLEAN.replaceAll(",", "\t")],
  ["pipes", CLEAN.replaceAll(",", "|")],
  ["a stated delimiter", CLEAN.replaceAll(",", ":"), { delimiter: ":" }],
  ["semicolons and decimal commas", CLEAN.replaceAll(",", ";").replace(".", ","), { decimal: "," }],
  ["padding", CLEAN.replaceAll(",", " , ")],
  ["upper-case names", CLEAN.replace("id,name,n", "ID,NAME,N")],
  ["quotes", '"id","name","n"\n"09001","a, ""b""\nc","1200"\n 09003, " 5"" pipe" , " 3.5 "\n'],
  ["a quote inside a plain field", CLEAN.replace("Kent", 'Kent 5"')],
  ["blank rows", `\n${CLEAN.replace("09003", "\n,,\n  \n09003")}\n\n`],
  ["an unnamed index column", ",id,n\n0,09001,1.2e3\n1,09003,+35E-1\n"],
  ["a trailing delimiter in the header", "id,n,\n09001,1200,\n09003,3.5\n"],
  ["NHGIS's descriptive row", CLEAN.replace("\n", "\nGIS Join Match Code,Area Name,Total\n")],
  ["data.census.gov's descriptive row", CLEAN.replace("\n", '\n"Geography","Geographic Area Name"," !!Total:"\n')],
  ["another descriptive row", CLEAN.replace("\n", "\nCounty code,Name,People in 2000\n")],
  ["a stated descriptive row", CLEAN.replace("\n", "\n1,2,3\n"), { labelRow: true }],
  ["an id in two columns", "s,c,n\n09,001,1200\n09,003,3.5\n", { id: ["s", "c"] }],
  ["gzip", gzipSync(CLEAN)],
  ["gzip in several members", Buffer.concat([gzipSync(CLEAN.slice(0, 20)), gzipSync(CLEAN.slice(20))])],
  [
    "a zip with an odd name and a codebook",
    zipSync({ "../x/data.csv.zip": bytes(CLEAN), "codebook.txt": bytes("id: the id\n"), "a.pdf": Uint8Array.of(0, 1) }),
  ],
  ["a stored zip", zipSync({ a: bytes(CLEAN) }, { level: 0 })],
  ["gzip in a zip", zipSync({ a: gzipSync(CLEAN) })],
  ["a named member", zipSync({ "x/a.csv": bytes("id,n\n09001,5\n"), "x/b.csv": bytes(CLEAN) }), { member: "b.csv" }],
  ["fixed width in Latin-1", Buffer.from(FIXED, "latin1"), { layout: LAYOUT }],
  ["fixed width in UTF-8 by characters", FIXED, { layout: LAYOUT }],
  ["fixed width in UTF-8 by bytes", FIXED.replace("Ana ", "Ana"), { layout: LAYOUT }],
  [
    "fixed width with CRLF, in a zip beside a codebook",
    zipSync({ a: bytes(FIXED.replaceAll("\n", "\r\n")), b: bytes("Codebook\n") }),
    { layout: LAYOUT },
  ],
  [
    "fixed width with the id in parts",
    gzipSync(FIXED),
    { id: ["S", "C"], layout: { s: [0, 2], c: [2, 5], n: [15, 20] } },
  ],
])("a source with %s", async (_, content, source) => {
  const out = await runFiles(simpleFiles([], LINKS, { source }, { "source.csv": content }), { strict: true });
  expect(dataRows(out["unit.csv"])).toEqual(["X,1200.00,1200,1200", "Y,3.50,3.50,3.50"]);
});

test("a stated encoding joins ids to those of a UTF-8 file", async () => {
  const source = { "source.csv": Buffer.from("id,n\nDo\xf1a\x92s,2\n", "latin1") };
  const out = await runFiles(
    simpleFiles([], ['Doña’s,"A, ""B""",1,1'], { source: { encoding: "windows-1252" } }, source),
  );
  expect(dataRows(out["unit.csv"])).toEqual(['"A, ""B""",2.00,2,2']);
});

test("one column may serve as both weight and area, and in two variables", async () => {
  const settings = { crosswalk: { area: "w" }, variables: { N: ["n"], M: { columns: ["n", "id"] } } };
  const out = await runFiles(simpleFiles(["3,8"], ["3,X,1,0"], settings));
  expect(dataRows(out["unit.csv"])).toEqual(["X,8.00,8,8,11.00,11,11"]);
});

test("the codebook has each file's checksum, whether its table spans chunks, is packed or is one member of several", async () => {
  const ids = Array.from({ length: 400_000 }, (_, row) => `unit-${row}`);
  const files = {
    "source.csv": `id,n\n${ids.map((id) => `${id},1\n`).join("")}`,
    "crosswalk.csv": gzipSync(`src,dst,w,a\n${ids.map((id) => `${id},x,1,1\n`).join("")}`),
    "header.zip": zipSync({ "notes.txt": Buffer.from("none"), "header.csv": Buffer.from("id,town\nx,A\n") }),
  };
  const job = simpleJob({ header: { file: "header.zip", id: "id" }, levels: { town: { columns: ["town"] } } });
  const { "codebook.txt": codebook } = await runFiles({ ...files, "job.json": job });
  for (const [name, bytes] of Object.entries(files))
    expect(codebook).toContain(`SHA-256 ${createHash("sha256").update(bytes).digest("hex")}  ${name}`);
});
