import { digitCount, digitKey, digitValue, isLettered, POWERS_OF_TEN, UNKNOWN } from "../engine/keys.js";

export const CUT_LEVELS = ["state", "county", "tract", "block_group"] as const;
export const SUMMARY_LEVELS = [...CUT_LEVELS, "block"] as const;
export type CutLevel = (typeof CUT_LEVELS)[number];
export type SummaryLevel = (typeof SUMMARY_LEVELS)[number];

export const GEOID_DIGITS: Record<SummaryLevel, number> = {
  state: 2,
  county: 5,
  tract: 11,
  block_group: 12,
  block: 15,
};

/**
 * How one side of a join spells its ids. In 1990 a tract has 4 or 6 digits, so 12 digits can be a block or a block
 * group: "1990" reads blocks, "1990-groups" block groups, and "1990-either" goes by the would-be block number,
 * which never starts with 0.
 */
export type IdScheme = "text" | "modern" | "1990" | "1990-groups" | "1990-either";

const LEVEL_OF_DIGITS: (SummaryLevel | undefined)[] = Array.from({ length: 16 }, (_, digits) =>
  SUMMARY_LEVELS.find((level) => GEOID_DIGITS[level] === digits),
);

const LEVEL_OF_CODE: Record<string, SummaryLevel> = {
  "040": "state",
  "050": "county",
  "140": "tract",
  "150": "block_group",
  "100": "block",
  "101": "block",
  "750": "block",
};

/** The summary level that an id of this many digits has, if any. */
export function levelOfDigits(digits: number, scheme: IdScheme): SummaryLevel | undefined {
  if (scheme === "text") return undefined;
  return digits === 14 && scheme !== "modern" ? "block" : LEVEL_OF_DIGITS[digits];
}

/** A name for the three digits that open an id such as 0500000US08001: a summary level, or else the code itself. */
export function levelOfCode(code: string): string {
  return LEVEL_OF_CODE[code] ?? code;
}

/** What an id's prefix declares. A part of a unit, such as a state's urban part in 0400001US10, is "040-01". */
export function levelOfPrefix(id: string): string | undefined {
  const [, code, part] = /^(\d{3})(?:\w\w)?(\w\w)US/.exec(id) ?? [];
  return code === undefined ? undefined : part === "00" ? levelOfCode(code) : `${code}-${part}`;
}

/** Cuts Census ids to one level. Neighbouring rows mostly lie in one unit, so it remembers the last one's range. */
export class Cutter {
  private unit = UNKNOWN;
  /** The keys from `low` up to `high` are in the unit that was cut last. */
  low = Number.POSITIVE_INFINITY;
  high = Number.POSITIVE_INFINITY;

  constructor(
    private readonly digits: number,
    private readonly scheme: IdScheme,
  ) {}

  /** The unit that holds an id; UNKNOWN if the id is of another kind or too coarse. */
  cut(key: number): number {
    return this.isNear(key) ? this.unit : this.cutAnew(key);
  }

  /** How many ids of a length a unit spans; 0 if such ids cannot be cut. */
  spanOf(length: number): number {
    const isCut = length >= this.digits && levelOfDigits(length, this.scheme) !== undefined;
    return isCut ? POWERS_OF_TEN[length - this.digits] : 0;
  }

  isNear(key: number): boolean {
    return key >= this.low && key < this.high;
  }

  private cutAnew(key: number): number {
    const length = digitCount(key);
    const span = this.spanOf(length);
    if (span === 0) return UNKNOWN;
    this.unit = Math.floor((isLettered(key) ? digitKey(digitValue(key), length) : key) / span);
    this.low = this.unit * span;
    this.high = this.low + span;
    return this.unit;
  }
}

/** The code of a summary level in a P.L. 94-171 file. */
export function codeOfLevel(level: string): string {
  return (
    Object.keys(LEVEL_OF_CODE)
      .sort()
      .findLast((code) => LEVEL_OF_CODE[code] === level) ?? level
  );
}

/** NHGIS's spelling of a written id. Any other id than a Census one stays as it is. */
export function toGisjoin(id: string, scheme: IdScheme, level: { kind: string; censusDigits?: number }): string {
  const [, digits, letter] = /^(\d+)([A-Z]?)$/.exec(id) ?? [];
  const isSummaryLevel =
    digits !== undefined && level.kind !== "header" && !level.censusDigits && levelOfDigits(digits.length, scheme);
  if (!digits || !(isSummaryLevel || level.censusDigits)) return id;
  if (digits.length < 5 || level.censusDigits === 2) return `G${id.slice(0, 2)}0${id.slice(2)}`;
  const isShortTract = isSummaryLevel && scheme !== "modern" && digits.slice(9, 11) === "00";
  const rest = isShortTract ? digits.slice(5, 9) + digits.slice(11) : digits.slice(5);
  return `G${digits.slice(0, 2)}0${digits.slice(2, 5)}0${rest}${letter}`;
}

/** The census whose geography a year has. */
export function decadeOf(year: number): number {
  return year - (year % 10);
}
