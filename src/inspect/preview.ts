/** The start of each table in a file, read without a job. */
import { impliedNames } from "../producers/dialects.js";
import { type Labels, readCodebook } from "../producers/labels.js";
import { labelsOf } from "../producers/sniff.js";
import { memberTitle } from "../producers/table.js";
import type { FoundFile } from "../readers/files.js";
import { tablesIn } from "../readers/formats/members.js";
import { readHead } from "../readers/head.js";
import { guessTable, looksLikeLabels } from "../readers/header-row.js";

export interface Preview {
  file: string;
  /** Set where the file holds several tables. */
  member?: string;
  title: string;
  /** The census that the format belongs to, which for now means a P.L. 94-171 release. */
  year?: number;
  names: string[];
  /** The row after the names, whether it holds labels or data. */
  next: string[];
  labels: Labels;
  rows: string[][];
}

export async function previewFile(found: FoundFile): Promise<Preview[]> {
  const previews: Preview[] = [];
  const members = await tablesIn(found, {});
  for (const member of members) {
    const head = await readHead(member).catch((error: unknown) => {
      if (members.length === 1) throw error;
    });
    const table = head ? guessTable(head, (fields) => impliedNames(fields) !== undefined)?.rows : undefined;
    if (!table) continue;
    const implied = impliedNames(table[0].fields);
    const names = implied ?? table[0].fields;
    const hasLabels = !implied && table.length > 1 && looksLikeLabels(table, 0, []);
    previews.push({
      file: found.file,
      member: member.name,
      title: memberTitle(found.file, member),
      year: member.year,
      names,
      next: table[1]?.fields ?? [],
      labels: new Map([
        ...(hasLabels ? labelsOf(names, table[1].fields) : []),
        ...(await readCodebook(member.codebook)),
      ]),
      rows: table.slice(implied ? 0 : hasLabels ? 2 : 1).map(({ fields }) => fields),
    });
  }
  return previews.length === 1 ? [{ ...previews[0], member: undefined }] : previews;
}
