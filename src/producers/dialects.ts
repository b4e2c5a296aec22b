import type { CrosswalkInput } from "../job/plan.js";
import { UNLISTED_COLUMN } from "../job/steps.js";

export interface CrosswalkColumns {
  from?: string[];
  to?: string[];
  weight?: string;
  area?: string;
  unlisted?: string;
}

/** Each dialect gives its columns if the names are its own. `find` lists the names that match, in file order. */
const DIALECTS: ((find: (pattern: RegExp) => string[]) => CrosswalkColumns | undefined)[] = [
  (find) => {
    if (find(/^(from|to|weight)$/i).length !== 3) return undefined;
    return { from: ["from"], to: ["to"], weight: "weight", area: find(/^area$/i)[0] };
  },
  (find) => {
    const spellings = [/^[a-z]+\d{4}gj$/i, /^gjoin\d{4}$/i, /^geoid\d\d$/i];
    const ids = spellings.map(find).find((names) => names.length === 2);
    const [area] = find(/^parea(_via_blk00)?$/i);
    return ids && area ? { from: [ids[0]], to: [ids[1]], weight: find(/^weight$/i)[0], area } : undefined;
  },
];

/** The job's own columns if it names both ids and the weight; otherwise the dialect fills in the rest. */
export function crosswalkColumns(input: CrosswalkInput, names: string[]): CrosswalkColumns {
  const find = (pattern: RegExp): string[] => names.filter((name) => pattern.test(name));
  const isSpelledOut = input.from && input.to && input.weight;
  const dialect = isSpelledOut ? undefined : DIALECTS.map((match) => match(find)).find(Boolean);
  return {
    from: input.from ?? dialect?.from,
    to: input.to ?? dialect?.to,
    weight: input.weight ?? dialect?.weight,
    area: input.area ?? dialect?.area,
    unlisted: names.find((name) => name === UNLISTED_COLUMN),
  };
}
