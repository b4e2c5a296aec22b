/** Numbers as people write them, and what the Census Bureau writes instead of one. Off the hot path. */
import { SEMICOLON } from "../../engine/kernel/characters.js";

/** "?" is for a file that has not shown its decimal mark, and could well have either. */
export type Notation = "." | "," | "?";

/** The Bureau's API has numbers for its placeholders, and the written ones are read as those. */
const NO_FIGURE = -666666666;
/** For an estimate that is controlled to a known total, whose margin is therefore 0. */
const CONTROLLED = -555555555;

/** Each also as it comes out of a 32-bit float, in which some programs have kept it. */
const bothWays = (code: number): number[] => [code, Math.fround(code)];
export const CONTROLLED_CODES = bothWays(CONTROLLED);
export const PLACEHOLDERS = [NO_FIGURE, CONTROLLED, -222222222, -333333333, -888888888, -999999999].flatMap(bothWays);
const WRITTEN_PLACEHOLDER = /^(-|\.|N|\(X\)|\*{2,3}|null|\d[\d,.]*[+-])$/;
const WITH_POINT = /^[-+]?([1-9]\d{0,2}(([, '\u2019\u00a0\u202f])\d{3})(\3\d{3})*|\d*)(\.\d*)?(e[-+]?\d+)?$/i;
const WITH_COMMA = /^[-+]?([1-9]\d{0,2}(([. '\u2019\u00a0\u202f])\d{3})(\3\d{3})*|\d*)(,\d*)?(e[-+]?\d+)?$/i;

export function isPlaceholder(value: number): boolean {
  return PLACEHOLDERS.includes(value);
}

export function isControlled(value: number): boolean {
  return CONTROLLED_CODES.includes(value);
}

/** data.census.gov marks a count that was later revised, as in 5000(r38234). */
export function withoutRevisionMark(text: string): string {
  return text.replace(/(?<=\d) ?\(r\d+\)$/, "");
}

export function placeholderOf(text: string): number | undefined {
  return text === "*****" ? CONTROLLED : WRITTEN_PLACEHOLDER.test(text) ? NO_FIGURE : undefined;
}

/** The value with a decimal point and with a decimal comma; NaN where the text cannot be read that way. */
function readings(text: string): [withPoint: number, withComma: number] {
  if (!/\d/.test(text)) return [Number.NaN, Number.NaN];
  const withPoint = WITH_POINT.test(text) ? Number(text.replace(/[^-+\d.e]/gi, "")) : Number.NaN;
  const withComma = WITH_COMMA.test(text) ? Number(text.replace(/[^-+\d,e]/gi, "").replace(",", ".")) : Number.NaN;
  return [withPoint, withComma];
}

export const NO_NUMBER = "which is not a number. Leave a missing value blank.";

/** The number, or why the text is none. */
export function readWritten(text: string, notation: Notation): number | string {
  const [withPoint, withComma] = readings(text);
  if (Number.isNaN(withPoint) && Number.isNaN(withComma)) return NO_NUMBER;
  if (notation === "?" && Math.abs(withPoint - withComma) > 0)
    return 'where the mark could be for decimals or thousands. Say "decimal": "." or ",".';
  const value = notation === "," || (notation === "?" && Number.isNaN(withPoint)) ? withComma : withPoint;
  if (Number.isNaN(value))
    return `but the file's decimal mark is taken to be "${notation}". If that is wrong, set "decimal".`;
  return Math.abs(value) > Number.MAX_SAFE_INTEGER ? "which is too large to add up exactly" : value;
}

/** The mark that a sample of numbers shows, if it shows one. A point wins, so that a stray comma is an error. */
export function notationShown(texts: string[]): "." | "," | undefined {
  const shown = texts.map(readings);
  if (shown.some(([withPoint, withComma]) => !Number.isNaN(withPoint) && Number.isNaN(withComma))) return ".";
  return shown.some(([withPoint, withComma]) => Number.isNaN(withPoint) && !Number.isNaN(withComma)) ? "," : undefined;
}

/** Whether numbers look like whole ones with points for thousands: 1.234 beside 987, and no 1234. */
export function suggestsPointsForThousands(texts: string[]): boolean {
  const [small, grouped] = [/^\d{0,3}$/, /^[1-9]\d{0,2}\.\d{3}$/];
  return texts.some((text) => grouped.test(text)) && texts.every((text) => small.test(text) || grouped.test(text));
}

/** For numbers that do not show their notation. Semicolons come from places with decimal commas, so they leave it open. */
export function usualNotation(delimiter: number): Notation {
  return delimiter === SEMICOLON ? "?" : ".";
}
