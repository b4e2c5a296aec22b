/** Finds the files that an input names. */
import { existsSync } from "node:fs";
import { stat } from "node:fs/promises";
import { basename, isAbsolute, resolve } from "node:path";
import { BlockwalkError } from "../common/errors.js";
import { listMembers, takeStart } from "./bytes/file.js";
import { type PlPart, plPartOf } from "./formats/pl.js";

export interface DiskFile {
  /** As the job names it. */
  file: string;
  path: string;
}

export interface FoundFile extends DiskFile {
  /** The files that go with it: the segments of a P.L. 94-171 header, an NHGIS codebook or layout, or a code page. */
  companions: DiskFile[];
}

/** Paths or globs, the folder that they start from, and the field of a job that names them. */
interface NamedFiles {
  files: string[];
  folder: string;
  field: string;
}

/** In the order of the list, and a glob's in the order of their names. A file that is named twice counts once. */
export async function findFiles({ files, folder, field }: NamedFiles): Promise<FoundFile[]> {
  const found = new Map<string, FoundFile>();
  for (const pattern of files) {
    const names =
      /[*?[{]/.test(pattern) && !existsSync(resolve(folder, pattern)) ? await expand(pattern, folder) : [pattern];
    if (names.length === 0)
      throw new BlockwalkError("UNREADABLE_FILE", `no file matches this pattern of ${field}`, { file: pattern });
    for (const name of names) {
      const each = await withCompanions(name, folder);
      if (!found.has(each.path)) found.set(each.path, each);
    }
  }
  const companions = new Set([...found.values()].flatMap((each) => each.companions.map(({ path }) => path)));
  return [...found.values()].filter(({ path }) => !companions.has(path));
}

/** A file's size and times: cheap to read, and different once the file has changed. Empty if there is no file. */
export async function stampOf(path: string): Promise<string> {
  const status = await stat(path).catch(() => undefined);
  return status ? [status.ino, status.size, status.mtimeMs, status.ctimeMs].join() : "";
}

async function expand(pattern: string, cwd: string): Promise<string[]> {
  const { glob } = await import("tinyglobby");
  return (await glob(pattern, { cwd, absolute: isAbsolute(pattern), expandDirectories: false })).sort();
}

async function withCompanions(file: string, folder: string): Promise<FoundFile> {
  const renamed = (pattern: RegExp, text: string): DiskFile => {
    const name = file.slice(0, -basename(file).length) + basename(file).replace(pattern, text);
    return { file: name, path: resolve(folder, name) };
  };
  const self = renamed(/$/, "");
  const isOther = ({ path }: DiskFile): boolean => path !== self.path && existsSync(path);
  // A shapefile's attributes are in its table.
  const table = [".dbf", ".DBF"].map((ending) => renamed(/\.shp$/i, ending)).find(isOther);
  if (table) return withCompanions(table.file, folder);
  const part = await plPartAt(self.path).catch(() => undefined);
  const sideFiles = [
    [renamed(/(\.\w+)?$/, "_codebook.txt")],
    [".do", ".DO"].map((ending) => renamed(/\.dat$/i, ending)),
    [".cpg", ".CPG"].map((ending) => renamed(/\.dbf$/i, ending)),
  ];
  if (!part) return { ...self, companions: sideFiles.flatMap((spellings) => spellings.find(isOther) ?? []) };
  // The Bureau's names are like rigeo2020.pl and ri000012020.pl, or degeo.upl.zip. Naming any one of them names the release.
  const [header, ...segments] = ["geo", "00001", "00002", "00003"].map((text) => renamed(/geo|0000[1-3]/, text));
  if (part.segment > 0 && isOther(header)) return withCompanions(header.file, folder);
  return { ...self, companions: part.segment === 0 ? segments.filter(isOther) : [] };
}

/** In 2000 each part has a zip of its own. */
async function plPartAt(path: string): Promise<PlPart | undefined> {
  const members = await listMembers(path);
  return members.length === 1 ? plPartOf(await takeStart(members[0], 32)) : undefined;
}
