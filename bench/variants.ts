/** The generated nation as NHGIS would ship it, with margins of error, and with its target blocks as the level. */
import { createReadStream, createWriteStream, existsSync, readFileSync, writeFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { ZipFile } from "yazl";
import { outOf } from "./contenders.js";
import { FILES, type NationJob } from "./nation.js";
import { seededRandom } from "./random.js";

const MISSING_SHARE = 0.02;
const CONTEXT_COLUMNS =
  "GISJOIN,YEAR,REGIONA,DIVISIONA,STATE,STATEA,COUNTY,COUNTYA,COUSUBA,PLACEA,TRACTA,BLKGRPA,BLOCKA,CONCITA,RES_ONLYA," +
  "TRUSTA,AIANHHA,AITSCEA,ANRCA,CBSAA,METDIVA,CSAA,UAA,URBRURALA,CDA,SLDUA,SLDLA,ZCTA5A,SDUNIA,NAME";

type Rewrite = (fields: string[], isHeader: boolean) => string;

export function asNhgis(job: string): Promise<string> {
  return vary(job, "nhgis", async ({ target, releases: [release] }) => {
    const zipped = async (index: number, rewrite: Rewrite): Promise<string> => {
      const name = `nhgis_${FILES[index]}`;
      const archive = new ZipFile();
      archive.addReadStream(Readable.from(rewritten(outOf(job, FILES[index]), rewrite)), name, {
        forceZip64Format: true,
      });
      archive.end();
      await pipeline(archive.outputStream, createWriteStream(outOf(job, `${name}.zip`)));
      return `${name}.zip`;
    };
    const [source, crosswalk, header] = await Promise.all([
      zipped(0, ([id, ...counts], isHeader) => `${isHeader ? CONTEXT_COLUMNS : contextOf(id, 2000)},${counts.join()}`),
      zipped(1, ([from, to, weight, area], isHeader) =>
        isHeader
          ? "blk2000gj,blk2000ge,blk2010gj,blk2010ge,parea,weight"
          : `${gisjoin(from)},${from},${gisjoin(to)},${to},${Number(area)},${Number(weight)}`,
      ),
      zipped(2, ([id, , place], isHeader) => (isHeader ? CONTEXT_COLUMNS : contextOf(id, 2010, place))),
    ]);
    release.source = { file: source, id: "GISJOIN" };
    release.crosswalk = { file: crosswalk, from: "blk2000gj", to: "blk2010gj", weight: "weight", area: "parea" };
    target.header = { file: header, id: "GISJOIN" };
    target.levels.place = { columns: ["STATEA", "PLACEA"], none: ["99999"] };
  });
}

/** Each variable has `terms` columns of estimates and as many of margins. With 1 the file is as wide as the plain one. */
export function withMargins(job: string, terms: 1 | 2): Promise<string> {
  return vary(job, `margins-${terms}`, async ({ releases: [release] }) => {
    const random = seededRandom(90);
    const orBlank = (value: string | number): string | number => (random() < MISSING_SHARE ? "" : value);
    const withMargin = (count: string): string =>
      `${orBlank(count)},${orBlank(Math.round(3 + (2 + random()) * Math.sqrt(Number(count))))}`;
    const rewrite: Rewrite = ([id, ...cells], isHeader) => {
      const kept = cells.filter((_, column) => column % 2 < terms);
      return `${id},${kept.map(isHeader ? (name): string => `${name},${name}_MOE` : withMargin).join()}`;
    };
    const file = `source-margins-${terms}.csv`;
    await pipeline(rewritten(outOf(job, FILES[0]), rewrite), createWriteStream(outOf(job, file)));
    // Without "skip" nearly every unit would have a missing value, and so be empty.
    release.source = { ...release.source, file, missing: "skip" };
    for (const [name, all] of Object.entries(release.variables)) {
      const columns = (all as string[]).slice(0, terms);
      release.variables[name] = { columns, moe: columns.map((column) => `${column}_MOE`) };
    }
  });
}

export function byTargetBlock(job: string): Promise<string> {
  return vary(job, "blocks", async (variant) => {
    variant.target = { year: variant.target.year, levels: { block: "target" } };
  });
}

/** `change` writes any new files, and edits a copy of the job to read them. */
async function vary(original: string, name: string, change: (job: NationJob) => Promise<void>): Promise<string> {
  const path = outOf(original, `${name}.json`);
  if (existsSync(path)) return path;
  console.error(`Preparing ${path}`);
  const job = JSON.parse(readFileSync(original, "utf8")) as NationJob;
  await change(job);
  writeFileSync(path, JSON.stringify(job));
  return path;
}

async function* rewritten(path: string, rewrite: Rewrite): AsyncGenerator<string> {
  let text = "";
  let isHeader = true;
  for await (const line of createInterface(createReadStream(path))) {
    text += `${rewrite(line.split(","), isHeader)}\n`;
    isHeader = false;
    if (text.length < 1 << 18) continue;
    yield text;
    text = "";
  }
  yield text;
}

function gisjoin(id: string): string {
  return `G${id.slice(0, 2)}0${id.slice(2, 5)}0${id.slice(5)}`;
}

/** As in NHGIS's extracts of blocks: every field is quoted unless it is blank, and some counties' names have a comma. */
function contextOf(id: string, year: number, place = "99999"): string {
  const [state, county, tract, block] = [id.slice(0, 2), id.slice(2, 5), id.slice(5, 11), id.slice(11)];
  const near = (digits: number, step: number): string =>
    String(1e9 + Math.floor(Number(id.slice(0, 9)) / step) * 7919).slice(-digits);
  const name = county === "003" ? `City and Borough, Number ${county}` : `Number ${county} County`;
  const urban = place === "99999" ? `"99999","R"` : `"${near(5, 100)}","U"`;
  return (
    `"${gisjoin(id)}","${year}","3","5","State ${state}","${state}","${name}","${county}","${near(5, 4)}","${place}",` +
    `"${tract}","${block[0]}","${block}","99999",,,"9999","999","99999","${near(5, 1e4)}","99999","${near(3, 1e5)}",` +
    `${urban},"${near(2, 1e5)}","${near(3, 20)}","${near(3, 8)}","${near(5, 2)}","${near(5, 6)}","Block ${block}"`
  );
}
