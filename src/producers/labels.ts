/** What a file says its columns mean, which is the only way to tell a median from a count. */
import { MOST_JOB_BYTES } from "../limits.js";
import type { Member } from "../readers/bytes/file.js";
import { quote } from "../words.js";

/** By column name in lower case. */
export type Labels = Map<string, string>;

/** Only the start of a part counts: "Rent as a percentage of income: 30 to 34.9 percent" is a count. */
const NO_COUNT_LABEL = /(?:^|!!|: )\s*(median|mean|average|percent(?:age)?|per capita|gini|margin of error)\b/i;
const NO_COUNT_NAME = /(?:^|[^a-z])(median|mean|avg|average|pct|percent|percentage|rate)(?:$|[^a-z])/i;
/** The API's replies have no labels, so its best-known tables of other things than counts are listed. */
const NO_COUNT_VARIABLES: [RegExp, string][] = [
  [/^B(01002|19013|19049|19113|20002|25035|25058|25064|25071|25077)[A-I]?_\d+E$/i, "median"],
  [/^B(19301|25010)[A-I]?_\d+E$/i, "mean"],
  [/^B19083_\d+E$/i, "Gini index"],
  [/^DP\d+_\d+PE$/i, "percentage"],
  [/^[BC]\d{5}[A-I]?_\d+M$/i, "margin of error"],
];

/** Labels from an NHGIS codebook, each behind the title of its table. */
export async function readCodebook(codebook: Member | undefined): Promise<Labels> {
  const labels: Labels = new Map();
  const reader = await codebook?.open().catch(() => undefined);
  const text = reader
    ? await reader
        .take(MOST_JOB_BYTES / 4)
        .catch(() => "")
        .finally(reader.close)
    : "";
  let prefix = "";
  let title = "";
  for (const line of text.toString().split("\n")) {
    if (/^Data Type \(\w\)/.test(line)) prefix = line.includes("(M)") ? "Margin of error: " : "";
    title = /^\s*Table \d+:\s+(?:\(\w+\) )?(.*\S)/.exec(line)?.[1] ?? title;
    const [, name, label] = /^\s{8}(\w+):\s+(.*\S)/.exec(line) ?? [];
    if (name) labels.set(name.toLowerCase(), title ? `${prefix}${title}: ${label}` : label);
  }
  return labels;
}

/** Why a column is no count, in words such as `its label "Median age" calls it a median`. */
export function whyNoCount(column: string, labels: Labels): string | undefined {
  const label = labels.get(column.toLowerCase());
  const byLabel = label && NO_COUNT_LABEL.exec(label)?.[1];
  if (byLabel) return `its label ${quote(label)} says "${byLabel.toLowerCase()}"`;
  const known = NO_COUNT_VARIABLES.find(([pattern]) => pattern.test(column))?.[1];
  if (known) return `the Census Bureau's variable of that name is a ${known}`;
  const byName = NO_COUNT_NAME.exec(column)?.[1];
  return byName && `its name says "${byName.toLowerCase()}"`;
}
