/** Finds the changed codes that break a level's time series. */
import { type Change, describeChange } from "../census/changes.js";
import { knownLevel } from "../census/geography.js";
import { GEOID_DIGITS } from "../census/ids.js";
import { liesInCounty } from "../census/levels.js";
import { CHANGED_COUNTIES, changesOf, recodeTo } from "../census/recode.js";
import type { SeriesPart } from "./series-part.js";
import { targetOf } from "./units.js";

const ID_LENGTHS = [5, 11, 12, 14, 15];

interface Sighting {
  /** By year: the codes of the change that have data. */
  codes: Map<number, Set<string>>;
  /** Whether a job that asks for it would have these units recoded. */
  isRecodable: boolean;
}

export class ChangeWatch {
  private readonly sightings = new Map<Change, Sighting>();
  private readonly isOfCounties: boolean;
  /** The county at hand, if none of its codes has changed. */
  private quietCounty?: string;

  constructor(private readonly parts: SeriesPart[]) {
    this.isOfCounties = parts.every(({ result, level }) => {
      const own = result.join.levels[level];
      const target = knownLevel(targetOf(result));
      if (own.kind === "target" && !own.shapes)
        return result.join.targetScheme !== "text" && (target === undefined || liesInCounty(target));
      return own.kind === "cut";
    });
  }

  see(id: string): void {
    if (!this.isOfCounties || !ID_LENGTHS.includes(id.length)) return;
    if (this.quietCounty !== undefined && id.startsWith(this.quietCounty)) return;
    const county = id.slice(0, GEOID_DIGITS.county);
    this.quietCounty = CHANGED_COUNTIES.includes(county) ? undefined : county;
    for (const change of changesOf(id)) {
      // What lies in a county keeps its ground when the county's border moves, unless its own code changes too.
      const isRecodable = [change.year, change.year - 1].some((year) => recodeTo(id, year)?.change === change);
      if (id.length > change.from[0].length && !isRecodable) continue;
      const sighting = this.sightings.get(change) ?? { codes: new Map(), isRecodable: false };
      this.sightings.set(change, sighting);
      sighting.isRecodable ||= isRecodable || change.kind === "merger";
      for (const { isTouched, result } of this.parts) {
        const codes = sighting.codes.get(result.join.year) ?? new Set();
        if (isTouched) sighting.codes.set(result.join.year, codes.add(id.slice(0, change.from[0].length)));
      }
    }
  }

  /** One line for each change that some years have and others have not. */
  describe(): string[] {
    return [...this.sightings].flatMap(([change, { codes, isRecodable }]) => {
      const yearsThat = (holds: (seen: Set<string>) => boolean): number[] =>
        [...codes].flatMap(([year, seen]) => (holds(seen) ? year : []));
      const hasOwn = (side: string[], other: string[]) => (seen: Set<string>) =>
        side.some((code) => seen.has(code) && !other.includes(code));
      const [isOld, isNew] = [hasOwn(change.from, change.to), hasOwn(change.to, change.from)];
      // A change that only adds a code, or only drops one, shows by the years that lack it.
      const onlyAdds = change.from.every((code) => change.to.includes(code));
      const onlyDrops = change.to.every((code) => change.from.includes(code));
      const before = yearsThat((seen) => (onlyAdds ? !isNew(seen) : isOld(seen)));
      const after = yearsThat((seen) => (onlyDrops ? !isOld(seen) : isNew(seen)));
      if (before.length === 0 || after.length === 0 || new Set([...before, ...after]).size < 2) return [];
      const remedy = !isRecodable
        ? "Ground moved, so these units cannot be compared across it without a crosswalk."
        : `Say "recode": true in the job${change.kind === "merger" ? `, with a target year of ${change.year} or later,` : ""} to join them.`;
      return `the codes of ${Math.max(...before)} and ${Math.min(...after)} differ by ${describeChange(change)}. ${remedy}`;
    });
  }
}
