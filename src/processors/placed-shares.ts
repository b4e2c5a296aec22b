import type { Texts } from "../engine/kernel/texts.js";
import { BLANK, UNKNOWN } from "../engine/keys.js";
import type { Join, Level } from "../job/join.js";
import { keyOfLabel, piecesAt } from "../job/placement.js";
import { Shares, SPLIT } from "./shares.js";

interface KeyedPiece {
  key: number;
  share: number;
  name: number;
}

export function sharesOf(level: Level, join: Join, texts: Texts): Shares {
  return level.kind === "header" && level.shapes ? new PlacedShares(level, join, texts) : new Shares(level, join);
}

/** For a level of shapes, where a link's target block may have several pieces. Each takes its share of the link. */
class PlacedShares extends Shares {
  private readonly pieces = new Map<number, KeyedPiece[] | undefined>();

  constructor(
    level: Level,
    join: Join,
    private readonly texts: Texts,
  ) {
    super(level, join);
  }

  /** A file of blocks' polygons is often cut to the shapes' own area, and those that it lacks lie outside. */
  override unitKey(cells: Float64Array, link: number): number {
    const key = super.unitKey(cells, link);
    return key === UNKNOWN && this.level.shapes?.blocks ? BLANK : key;
  }

  override piecesOf(cells: Float64Array, link: number): [unit: number, share: number][] {
    return this.keyedPieces(cells, link)?.map(({ key, share, name }) => [this.unitNamed(key, name), share]) ?? [];
  }

  protected override numberLinks(cells: Float64Array, offsets: Int32Array, count: number): void {
    this.pieces.clear();
    for (let index = 0; index < count; index++) {
      const link = offsets[index];
      const name = this.nameColumn > 0 ? cells[link + this.nameColumn] : BLANK;
      const isSplit = this.keyedPieces(cells, link) !== undefined;
      // The pieces' units get their numbers now too, so that the shard's units are known before any is added to.
      if (isSplit) this.piecesOf(cells, link);
      this.unitOfLink[index] = isSplit ? SPLIT : this.unitNamed(this.unitKey(cells, link), name);
    }
  }

  private keyedPieces(cells: Float64Array, link: number): KeyedPiece[] | undefined {
    const { pieces, texts } = this;
    const key = this.unitKey(cells, link);
    if (key < 0 && !pieces.has(key))
      pieces.set(
        key,
        piecesAt(key, texts)?.map(([unit, share, name]) => ({
          key: keyOfLabel(unit, texts),
          share,
          name: keyOfLabel(name, texts),
        })),
      );
    return pieces.get(key);
  }
}
