/** The HTML of report.html. What it says first needs no script. */
import { readFileSync } from "node:fs";
import { deflateRawSync } from "node:zlib";
import { counted } from "../common/words.js";
import { escapeHtml, htmlPage } from "./html.js";
import type { PageData } from "./page-data.js";

export interface PageWords {
  title: string;
  summary: string;
  warnings: string[];
  /** For each release, a passage for each count. */
  accounts: { release: string; passages: string[] }[];
  definitions: string[];
}

const asset = (name: string): string => readFileSync(new URL(`../web/report/${name}`, import.meta.url), "utf8");
const items = (lines: string[]): string => `<ul>${lines.map((line) => `<li>${escapeHtml(line)}</li>`).join("")}</ul>`;

export function reportHtml({ title, summary, warnings, accounts, definitions }: PageWords, data: PageData): string {
  const packed = deflateRawSync(JSON.stringify(data), { level: 4 }).toString("base64");
  return htmlPage(
    title,
    asset("style.css"),
    `<p class="summary">${escapeHtml(summary)}</p>
<div class="account">
<section aria-labelledby="warnings"${warnings.length > 0 ? ' class="warned"' : ""}>
<h2 id="warnings">${warnings.length > 0 ? counted(warnings.length, "warning") : "No warnings"}</h2>
${warnings.length > 0 ? items(warnings) : "<p>The run found nothing to warn of.</p>"}
</section>
<section aria-labelledby="ledger">
<h2 id="ledger">Where the counts went</h2>
<dl>${accounts.map(accountHtml).join("\n")}</dl>
</section>
</div>
<noscript><p>The map, the chart and the table need JavaScript.</p></noscript>
${data.levels.length > 0 ? asset("explorer.html") : ""}
<footer>
<h2>How to read the figures</h2>
<p>An estimate shares out each source unit by the crosswalk's weights. The lower bound of a count takes only the source
units that lie wholly inside, and the upper bound all that touch. So the bounds show what the weights could get wrong,
and are no confidence interval. A margin of error, written with ±, is the survey's own sampling error.</p>
<details><summary>The variables</summary>${items(definitions)}</details>
</footer>
<script id="data" type="application/octet-stream">${packed}</script>
${data.levels.length > 0 ? `<script type="module">${asset("main.js")}</script>` : ""}`,
  );
}

function accountHtml({ release, passages: [first, ...rest] }: PageWords["accounts"][number]): string {
  const more = `<details><summary>${counted(rest.length, "more count")}</summary>${items(rest)}</details>`;
  return `<dt>${escapeHtml(release)}</dt><dd>${escapeHtml(first ?? "It has no counts.")}${rest.length > 0 ? more : ""}</dd>`;
}
