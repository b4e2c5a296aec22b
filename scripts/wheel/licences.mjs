/** The notices that must travel with the bundled packages. */
import { existsSync, readFileSync } from "node:fs";
import { filesIn } from "./contents.mjs";

/** At any depth, since a native module has those of the libraries compiled into it. */
const NOTICE = /\/(licen[cs]e|copying|notice)([-.][\w-]+)?(\.(md|txt))?$/i;
const CODE = /\.([cm]?[jt]s|json)$/;

/** @param {string[]} dependencies Their folders. @returns {string} */
export function licencesOf(dependencies) {
  const start = "Blockwalk's wheel includes these packages. The scripts of its report end with the licences of theirs.";
  return `${[start, ...dependencies.map(noticeOf)].join(`\n\n${"=".repeat(80)}\n`)}\n`;
}

/** @param {string} folder @returns {string} */
function noticeOf(folder) {
  /** @type {{ name: string, version: string, license?: string, author?: string | { name: string } }} */
  const { name, version, license, author } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  const title = `${name} ${version}`;
  const own = filesIn(folder).filter((path) => NOTICE.test(path) && !CODE.test(path));
  if (own.length > 0) return [title, ...own.map((path) => readFileSync(path, "utf8").trim())].join("\n\n");
  // Some packages only name their licence.
  const standard = `scripts/wheel/licences/${license}.txt`;
  if (!existsSync(standard)) throw new Error(`${name} has no licence file. Put its licence's text in ${standard}.`);
  const holder = (typeof author === "object" ? author.name : author) ?? `the authors of ${name}`;
  return `${title}\n\nCopyright (c) ${holder}\n\n${readFileSync(standard, "utf8").trim()}`;
}
