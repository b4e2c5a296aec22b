import { existsSync } from "node:fs";
import { basename } from "node:path";
import { MOST_JOB_BYTES } from "../../common/limits.js";
import { startOf } from "../bytes/decode.js";
import { listMembers, type Member, readStart, takeStart } from "../bytes/file.js";
import { refuseForeignArchive } from "../bytes/foreign.js";
import type { FoundFile } from "../files.js";
import type { LayerFile } from "../layers/layer-file.js";
import { openParquet } from "../parquet/file.js";
import type { TableFile, Wanted } from "../table-file.js";
import { shownMember } from "../typed/cells.js";
import { settleDecimals } from "../typed/decimals.js";
import { isWorkbook, sheetsOf } from "../workbook/sheets.js";
import { isJson, jsonMember } from "./census-json.js";
import { convertedMember, inPieces } from "./converted.js";
import { dbaseRows, isDbase } from "./dbase.js";
import { extractTable, parseLayout } from "./extract.js";
import { type PlPart, plPartOf, plReleases } from "./pl.js";

const START_BYTES = 256;
/** Files that say how to read another. */
const SIDE_FILE = /(_codebook\.txt|\.(do|sas|sps|cpg))$/i;

/** A file of the archive or folder, by what replaces the end of a table's name. */
type Beside = (ending: string, replaced?: RegExp) => Member | undefined;

/** The tables in a file. Its content decides its format, and never its name. */
export async function tablesIn(
  { path, companions }: FoundFile,
  wanted: Wanted,
  encoding?: string,
): Promise<TableFile[]> {
  const members = await listMembers(path);
  if (/^PAR1(?![ -~\t])/.test(await readStart(path, 5))) return [await parquetTable(path, members[0].size, wanted)];
  if (isWorkbook(members)) return sheetsOf(members, wanted);
  refuseForeignArchive(members);
  for (const companion of companions) {
    const name = basename(companion.path);
    members.push(...(await listMembers(companion.path)).map((member) => ({ ...member, name })));
  }

  const byName = new Map(members.map((member) => [member.name?.toLowerCase(), member]));
  const tables: TableFile[] = [];
  const parts: (PlPart & { member: Member })[] = [];
  for (const member of members.filter(({ name = "" }) => !SIDE_FILE.test(name))) {
    const beside: Beside = (ending, replaced = /(\.\w+)?$/) => {
      const name = member.name ?? basename(path);
      return replaced.test(name) ? byName.get(name.replace(replaced, ending).toLowerCase()) : undefined;
    };
    if (/\.shp$/i.test(member.name ?? "") && beside(".dbf")) continue;
    // What is not text has its error if it is ever read.
    const start = await startOf(member, encoding).catch(() => "");
    const part = plPartOf(start);
    const layers = await layerTables({ member, path, members }, start, wanted, encoding);
    if (layers) tables.push(...layers);
    else if (part) parts.push({ ...part, member });
    else if (isJson(start)) tables.push({ ...jsonMember(member, encoding), kind: "json" });
    else if (isDbase(await takeStart(member, START_BYTES).catch(() => ""))) {
      const isOfShapefile =
        Boolean(beside(".shp")) ||
        (/\.dbf$/i.test(path) && ["shp", "SHP"].some((ending) => existsSync(path.slice(0, -3) + ending)));
      tables.push(dbaseTable(member, isOfShapefile, wanted, encoding ?? (await codePageOf(beside(".cpg")))));
    } else tables.push(await textTable(member, start, beside, wanted));
  }
  return [...tables, ...plReleases(parts, wanted, tables.length === 0)];
}

/** Undefined if the file is no layer. A shapefile's table is a file of its own. */
async function layerTables(
  file: LayerFile,
  text: string,
  wanted: Wanted,
  encoding?: string,
): Promise<TableFile[] | undefined> {
  const start = text || (await takeStart(file.member, START_BYTES).catch(() => ""));
  if (!/^(\W*\{|SQLite format 3|PAR1(?![ -~\t]))/.test(start)) return undefined;
  const [{ layersOfFile }, { layerTable }] = await Promise.all([
    import("../layers/formats.js"),
    import("../layers/table.js"),
  ]);
  const layers = await layersOfFile(file, false, encoding).catch((error: unknown) => {
    // Among other files, it has its error if it is ever read.
    if (file.members.length === 1) throw error;
  });
  // A plain Parquet file may be far larger than memory, so it is not read from an archive.
  if (layers?.[0]?.format === "geoparquet" && layers[0].holds === "nothing") return undefined;
  return layers?.map((layer) => layerTable(layer, wanted));
}

async function parquetTable(path: string, size: number, wanted: Wanted): Promise<TableFile> {
  const parquet = await openParquet(path, size, wanted);
  const { findIdDecimals, loadCodecs, parquetText } = await import("../parquet/source.js");
  await loadCodecs(parquet.codecs);
  parquet.idDecimals = findIdDecimals(parquet);
  const member = convertedMember({ size }, async function* (onRead) {
    yield* inPieces(parquetText(parquet, onRead));
  });
  return { ...member, kind: "parquet", parquet };
}

function dbaseTable(member: Member, isOfShapefile: boolean, wanted: Wanted, encoding?: string): TableFile {
  const rows = settleDecimals((onRead) => dbaseRows(member, wanted, encoding, onRead));
  return { ...shownMember(member, rows), kind: "dbase", rows, isOfShapefile };
}

async function codePageOf(member: Member | undefined): Promise<string | undefined> {
  return member && takeStart(member, START_BYTES);
}

async function textTable(member: Member, start: string, beside: Beside, wanted: Wanted): Promise<TableFile> {
  // The files of estimates and of margins may share one.
  const codebook = beside("_codebook.txt") ?? beside("_codebook.txt", /_[EM]\.\w+$/);
  const script = wanted.hasLayout || start === "" ? undefined : beside(".do", /\.dat$|$/i);
  const layout = script && parseLayout(Buffer.from(await takeStart(script, MOST_JOB_BYTES), "latin1").toString());
  return { ...(layout ? extractTable(member, layout, wanted) : { ...member, kind: "text" }), codebook };
}
