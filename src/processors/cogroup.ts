import { nounOf } from "../census/geography.js";
import { GEOID_DIGITS, type IdScheme, levelOfDigits } from "../census/ids.js";
import { BlockwalkError } from "../common/errors.js";
import { quote } from "../common/words.js";
import { readFrames } from "../engine/frames/frame.js";
import { FROM, headerLayout, ID, LINE, linkLayout, sourceLayout, TO, WEIGHTS } from "../engine/frames/layouts.js";
import { Rows, settleTextKeys } from "../engine/frames/rows.js";
import type { Kernel } from "../engine/kernel/kernel.js";
import type { Texts } from "../engine/kernel/texts.js";
import { commonLength, digitCount, digitKey, keyText, UNKNOWN } from "../engine/keys.js";
import { headerFieldCount, type Level, type SealedJoin, sealOf } from "../job/join.js";
import { placeOf, type Seal } from "../job/seal.js";
import { crosswalkRoles, stagesOf } from "../job/stages.js";
import { scaleOf } from "../method/weights.js";
import { BlockIndex } from "./block-index.js";
import { Gatherer } from "./gatherer.js";
import { keepsThrough, linkToItself, pickLinks } from "./kept-links.js";
import { ABSENT } from "./key-index.js";
import { LinkGroups } from "./link-groups.js";
import { requireSingleShares, totalWeight } from "./links.js";
import { countMatches } from "./matches.js";
import { NO_FRAMES, type ShardFrames } from "./processor.js";
import type { Shares } from "./shares.js";
import { OTHER_DIGITS, type Shapes, type Tally } from "./tally.js";
import { skipUnlistedBlocks } from "./unlisted-blocks.js";
import { ZeroRestorer } from "./zeros.js";

/** One shard of the last cogroup, by source block: its source rows and their links, matched up and checked. */
export class Cogroup {
  readonly texts: Texts;
  readonly source: BlockIndex;
  readonly links: Rows;
  readonly groups: LinkGroups;
  private readonly header: BlockIndex;
  private readonly zeros = new ZeroRestorer();
  private readonly gatherer?: Gatherer;
  /** The crosswalk whose weights must not sum past 1. */
  private readonly checked?: Seal;

  constructor(
    private readonly sealed: SealedJoin,
    kernel: Kernel,
  ) {
    this.texts = kernel.texts;
    const { join, seals } = sealed;
    this.groups = new LinkGroups(join.weights.length, stagesOf(join).length === 1 ? seals.crosswalk : undefined);
    this.source = new BlockIndex(new Rows(sourceLayout(join.measures.length), kernel));
    this.header = new BlockIndex(new Rows(headerLayout(headerFieldCount(join)), kernel));
    this.links = new Rows(linkLayout(join.weights.length, headerFieldCount(join)), kernel);
    if (join.gathering)
      this.gatherer = new Gatherer(join.gathering, join.skipMissing, sealOf(sealed, "source"), kernel);
    this.checked = join.rescale || join.overlapping ? undefined : seals.crosswalk;
  }

  load(frames: ShardFrames, tally: Tally): void {
    const { texts, source, links, header } = this;
    const { join, seals } = this.sealed;
    texts.clear();
    const read = this.gatherer?.rows ?? source.rows;
    readFrames(frames.source ?? NO_FRAMES, read);
    readFrames(frames.crosswalk ?? NO_FRAMES, links);
    readFrames(frames.header ?? NO_FRAMES, header.rows);
    settleTextKeys(texts, [read, links, header.rows]);

    const other = seals.crosswalk ? { rows: links, column: FROM } : { rows: header.rows, column: ID };
    const digits = commonLength(read.rangeOf(ID));
    tally.restoredIds = this.zeros.restore({ rows: read, column: ID, digits }, other, join.sourceScheme);
    this.gatherer?.gatherInto(source.rows);
    if (join.summaryLevel !== undefined) tally.unselectedRows = this.dropOtherLevels(join.summaryLevel);
    if (join.countsMatches && (seals.crosswalk || seals.header))
      tally.matches = {
        [seals.crosswalk ? "crosswalk" : "header"]: countMatches({ rows: source.rows, column: ID }, other),
      };
    // Examples are of the first rows, so they are taken before the sorting.
    if (source.rows.count > 0) tally.sourceId = keyText(source.rows.get(0, ID), texts);
    if (links.count > 0) tally.crosswalkId = keyText(links.get(0, FROM), texts);
    tally.sourceShapes = this.shapesOf(source.rows, ID, join.sourceScheme, digits > 0 && tally.restoredIds === 0);
    if (!seals.crosswalk && join.levels.some(({ kind }) => kind === "cut")) this.findStateTotal(tally.sourceShapes);
    if (seals.source) source.build(seals.source, "source");
    if (seals.crosswalk && join.keeping)
      pickLinks(links, source, join.weights.length, keepsThrough(join, crosswalkRoles(join).length));
    if (seals.crosswalk && join.levels.some((level) => level.kind === "cut")) {
      tally.targetShapes = this.shapesOf(links, TO, join.targetScheme, commonLength(links.rangeOf(TO)) > 0);
    }
    if (!seals.crosswalk && join.levels.length > 0) this.linkBlocksToThemselves();
    if (join.skipsUnlisted && seals.header)
      tally.reachesHeader = skipUnlistedBlocks(links, headerFieldCount(join), seals.source && source);
    tally.repeatedRows = this.groups.build(links);
    tally.sourceRows = source.rows.count;
    tally.rows = source.rows.count;
  }

  totalWeight(group: number, weight: number): number {
    return totalWeight(this.links, this.groups, group, weight, this.checked);
  }

  /** Rolls a block's links up into `shares`, for one weight whose total is known. */
  collect(shares: Shares, group: number, weight: number, total: number): void {
    const { offsets, starts } = this.groups;
    const scale = scaleOf(total, this.sealed.join.rescale);
    shares.collect(this.links.cells, offsets, starts[group], starts[group + 1], weight, scale);
    if (this.sealed.join.overlapping)
      requireSingleShares(this.links, this.groups, group, shares, sealOf(this.sealed, "crosswalk"));
  }

  unknownLinks(shares: Shares, group: number): Int32Array {
    return this.groups.linksOf(group).filter((link) => shares.unitKey(this.links.cells, link) === UNKNOWN);
  }

  /** Why a link has no unit at a level. */
  unknownUnit(level: Level, link: number): BlockwalkError {
    const { cells } = this.links;
    const { seals } = this.sealed;
    const place = placeOf(seals.crosswalk ?? sealOf(this.sealed, "source"), cells[link + LINE]);
    const from = quote(keyText(cells[link + FROM], this.texts));
    const to = keyText(cells[link + TO], this.texts);
    if (cells[link + TO] === UNKNOWN) {
      const reason = `data from ${from} reaches a block that the header lacked when this crosswalk was rolled up`;
      return new BlockwalkError("NOT_IN_HEADER", reason, place);
    }
    if (level.kind === "cut") return new BlockwalkError("BAD_ID", this.whyUncut(level, cells[link + TO], to), place);
    const noun = nounOf(seals.header?.geographies?.[0]);
    const what = seals.crosswalk
      ? `data from ${from} reaches ${noun} ${quote(to)}`
      : `there is data for ${noun} ${from}`;
    const reason = `${what}, which the header ${sealOf(this.sealed, "header").file} lacks. The level "${level.name}" needs it. If the header is meant to cover only a part, give it "others": "skip".`;
    return new BlockwalkError("NOT_IN_HEADER", reason, place);
  }

  /** For a job that allows no source to be absent. */
  absentSource(link: number): BlockwalkError {
    const { seals } = this.sealed;
    const { cells } = this.links;
    const id = `${nounOf(seals.source?.geographies?.[0])} ${quote(keyText(cells[link + FROM], this.texts))}`;
    const reason = `the source ${sealOf(this.sealed, "source").file} has no row for ${id}, and the job says "absent": "error"`;
    return new BlockwalkError(
      "ABSENT_SOURCE",
      reason,
      placeOf(seals.crosswalk ?? sealOf(this.sealed, "header"), cells[link + LINE]),
    );
  }

  private whyUncut(level: Level & { kind: "cut" }, key: number, id: string): string {
    const { targetScheme } = this.sealed.join;
    const digits = digitCount(key);
    const own = levelOfDigits(digits, targetScheme);
    const start = `the level "${level.name}" is cut from Census ids, but the target id ${quote(id)}`;
    if (own) return `${start} is that of a whole ${own}, which lies in no one ${level.cut}`;
    const hint = levelOfDigits(digits + 1, targetScheme)
      ? "It may have lost a leading zero."
      : 'Use "target" or a header.';
    return `${start} is not one. ${hint}`;
  }

  /** A release without a crosswalk is on the target geography already. */
  private linkBlocksToThemselves(): void {
    const { source, links, header } = this;
    const { join, seals } = this.sealed;
    const weights = join.weights.length;
    const keyOf = (id: string): number => digitKey(Number(id), id.length);
    const mergers = new Map(Object.entries(seals.source?.mergers ?? {}).map(([from, to]) => [keyOf(from), keyOf(to)]));
    const add = (key: number, line: number): void => {
      const link = linkToItself(links, weights, key, line);
      if (mergers.size > 0) links.cells[link + TO] = mergers.get(key) ?? key;
      if (seals.header) header.copyFields(links.cells[link + TO], links.cells, link + WEIGHTS + weights);
    };
    if (seals.header) header.build(seals.header, "header");
    for (let row = 0; row < source.rows.count; row++) add(source.rows.get(row, ID), source.rows.get(row, LINE));
    // A header that gives units tells which blocks they have, and so which the source lacks.
    if (join.absentIsZero || !join.levels.some(({ kind }) => kind === "header")) return;
    for (let index = 0; index < header.ids.size; index++) {
      if (source.find(header.ids.keys[index]) === ABSENT)
        add(header.ids.keys[index], header.rows.cells[header.positionOf(index) + LINE]);
    }
  }

  /** The producer kept 11-digit ids among block groups. Those that no zero has been restored to are tracts. */
  private dropOtherLevels(selected: string): number {
    if (selected !== "block_group") return 0;
    const { rows } = this.source;
    const { cells, count, width } = rows;
    rows.clear();
    for (let at = 0; at < count * width; at += width) {
      if (digitCount(cells[at + ID]) !== 11) cells.copyWithin(rows.add(), at, at + width);
    }
    return count - rows.count;
  }

  /** Some county tables give the state's total as county 000, which cutting would add to its own counties. */
  private findStateTotal(shapes: Shapes): void {
    if (!shapes.county) return;
    delete shapes.county;
    const { rows } = this.source;
    for (let row = 0; row < rows.count; row++) {
      const key = rows.get(row, ID);
      if (digitCount(key) !== GEOID_DIGITS.county) continue;
      shapes[key % 1000 === 0 ? "state" : "county"] ??= {
        id: keyText(key, this.texts),
        cell: rows.get(row, LINE),
      };
    }
  }

  private shapesOf(rows: Rows, column: number, scheme: IdScheme, areOfOneLength: boolean): Shapes {
    const { cells, width } = rows;
    const count = areOfOneLength ? Math.min(1, rows.count) : rows.count;
    const shapes: Shapes = {};
    let seen = 1;
    for (let at = 0; at < count * width; at += width) {
      const digits = digitCount(cells[at + column]);
      if (seen & (1 << digits)) continue;
      seen |= 1 << digits;
      shapes[levelOfDigits(digits, scheme) ?? OTHER_DIGITS] ??= {
        id: keyText(cells[at + column], this.texts),
        cell: cells[at + LINE],
      };
    }
    return shapes;
  }
}
