/** Reads the rows of a crosswalk between blocks, the Bureau's or NHGIS's, in one form. */
import { recogniseDialect, type Share } from "../census/dialects.js";
import { BlockwalkError } from "../common/errors.js";
import { columnOf, numberIn } from "../readers/records.js";
import type { BlockStep } from "./plan.js";
import type { SeriesStore } from "./store.js";

const PART_DIGITS = [2, 3, 6, 4];

export interface BlockLink {
  /** GEOIDs, but for a GISJOIN of 1990. */
  from: string;
  to: string;
  weight: number;
  area: number;
  /** Its source's, in square metres. NHGIS does not say, which counts as plenty. */
  land: number;
}

export function stateCodeOf(id: string): string {
  return id.startsWith("G") ? id.slice(1, 3) : id.slice(0, 2);
}

/** `isWanted` spares the reading of most rows' shares. */
export function readBlockLinks(
  store: SeriesStore,
  path: string,
  step: BlockStep,
  isWanted: (from: string, to: string) => boolean,
  take: (link: BlockLink) => void,
): Promise<void> {
  return store.read(path, (names) => {
    const sides = recogniseDialect(names, [])?.sides;
    const [source, target] = [step.from, step.to].map((year) => sides?.find((side) => side.year === year));
    if (!source?.id || !target?.id || typeof source.weight !== "object" || !source.area)
      throw new BlockwalkError(
        "UNKNOWN_COLUMN",
        `it is no crosswalk from the blocks of ${step.from} to those of ${step.to}`,
      );
    const [fromOf, toOf] = [idReader(names, source.id, step.from), idReader(names, target.id, step.to)];
    const [weightOf, areaOf] = [source.weight, source.area].map((share) => shareReader(names, share));
    const landPlace = source.area.whole === undefined ? undefined : columnOf(names, source.area.whole);
    return (cells, line) => {
      const [from, to] = [fromOf(cells), toOf(cells)];
      if (from === "" || !isWanted(from, to)) return;
      const land = landPlace === undefined ? Infinity : Number(cells[landPlace]);
      take({ from, to, weight: weightOf(cells, line), area: areaOf(cells, line), land });
    };
  });
}

function idReader(names: string[], columns: string[], year: number): (cells: string[]) => string {
  const places = columns.map((name) => columnOf(names, name));
  if (places.length > 1)
    return (cells) =>
      cells[places[0]] && places.reduce((id, place, at) => id + cells[place].padStart(PART_DIGITS[at], "0"), "");
  return (cells) => (year === 1990 ? cells[places[0]] : cells[places[0]].replace(/^G(\d\d)0(\d{3})0/, "$1$2"));
}

function shareReader(names: string[], share: Share): (cells: string[], line: number) => number {
  const numberReader = (name?: string): ((cells: string[], line: number) => number) => {
    const place = name === undefined ? -1 : columnOf(names, name);
    return (cells, line) => (place < 0 ? 1 : numberIn(cells[place], names[place], line));
  };
  const [part, whole] = [share.column, share.whole].map(numberReader);
  const otherwise = share.otherwise && shareReader(names, share.otherwise);
  return (cells, line) => {
    const divisor = whole(cells, line);
    return divisor > 0 ? part(cells, line) / divisor : (otherwise?.(cells, line) ?? 0);
  };
}
