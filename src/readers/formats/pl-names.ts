import { type HeaderRecord, placeOfField } from "./pl-header.js";
import { ID_FIELDS, type PlLayout } from "./pl-layouts.js";

/** The code of the blocks in no place, which has no record to wait for. */
const NO_PLACE = /^160\d\d99999$/;

/** The names of a release's units at some summary levels, each under the level's code followed by its id. */
export class UnitNames {
  areAllKnown = false;
  private readonly names = new Map<string, string>();

  constructor(
    private readonly layout: PlLayout,
    private readonly levels: string[],
  ) {}

  /** Those whose records must be noted. */
  get soughtLevels(): string[] {
    return this.areAllKnown ? [] : this.levels;
  }

  /** A unit's first record counts, so that a name never depends on how far the header has been read. */
  note(level: string, record: HeaderRecord): void {
    if (!this.levels.includes(level)) return;
    const field = (name: string): string => record(placeOfField(this.layout, name));
    const key = level + ID_FIELDS[level].map(field).join("");
    // A copy, since a slice would keep its whole line in memory.
    if (!this.names.has(key)) this.names.set(key, Buffer.from(field("NAME")).toString());
  }

  /** Undefined while its record may be yet to come. */
  of(key: string): string | undefined {
    if (!this.names.has(key) && (this.areAllKnown || NO_PLACE.test(key))) this.names.set(key, "");
    return this.names.get(key);
  }
}
