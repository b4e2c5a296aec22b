/** Turns whole runs of usual rows into cells, with no call from JavaScript for each. */
import { LINE_FEED } from "../characters";
import { COLUMNS, DELIMITED, LETTERED, NOT_PACKED, TILE_ROWS } from "../codes";
import { CopiedId, Copy, Gaps, Scan, TermList } from "../records";
import { scanColumns, scanTexts } from "./columns";
import { scanDelimited } from "./delimited";
import { byteAt, power } from "./digits";
import { scanFixed } from "./fixed";
import { packId, prefixLength } from "./ids";
import { knownKeyOf } from "./known-texts";
import { settleGaps } from "./missing";
import { areUsual } from "./sums";
import { fillCells } from "./terms";
import { addTile, countUsualRows, keepFound } from "./tiles";

export function scanRow(scan: Scan, at: usize): i32 {
  if (scan.form === DELIMITED) return scanDelimited(scan, at);
  return scan.form === COLUMNS ? scanColumns(scan, at) : scanFixed(scan, at);
}

/**
 * Copies up to `most` rows from `start` on, and gives their number. It stops before a row that is irregular, has a
 * number that needs a warning, or has an id that needs a decision. `scan.stop` gets that row's position.
 */
export function copyRows(
  scan: Scan,
  copy: Copy,
  start: usize,
  end: usize,
  line: f64,
  cells: usize,
  most: usize,
): usize {
  const terms = changetype<TermList>(copy.terms);
  if (scan.form !== COLUMNS || terms.rootCount > 0) return copyEach(scan, copy, start, end, line, cells, most);
  const stride = terms.cellCount << 3;
  const rows = min(most, end - start);
  let done: usize = 0;
  for (let taken = usize(TILE_ROWS); taken === usize(TILE_ROWS); done += taken) {
    done += copyTiles(scan, copy, start + done, rows - done, line + f64(i32(done)), cells + done * stride);
    // Tiles take no missing value.
    const some = min(usize(TILE_ROWS), rows - done);
    taken = copyEach(scan, copy, start + done, end, line + f64(i32(done)), cells + done * stride, some);
  }
  return done;
}

function copyEach(scan: Scan, copy: Copy, start: usize, end: usize, line: f64, cells: usize, most: usize): usize {
  let at = start;
  let rows: usize = 0;
  const terms = changetype<TermList>(copy.terms);
  for (; rows < most && at < end && (scan.form === COLUMNS || byteAt(scan.text + at) !== LINE_FEED); rows++) {
    const next = scanRow(scan, at);
    if (next <= 0) break;
    const isUsual = scan.numberCount === 0 || areUsual(scan.numbers, scan.numberCount);
    if ((!isUsual && copy.gaps === 0) || !packIds(scan, copy)) break;
    if (!isUsual && !settleGaps(scan, changetype<Gaps>(copy.gaps))) break;
    store<f64>(copy.found, line + f64(i32(rows)));
    fillCells(cells + ((rows * terms.cellCount) << 3), terms, !isUsual);
    at = next;
  }
  scan.stop = at;
  return rows;
}

function copyTiles(scan: Scan, copy: Copy, start: usize, most: usize, line: f64, cells: usize): usize {
  const stride = changetype<TermList>(copy.terms).cellCount << 3;
  let done: usize = 0;
  for (let rows = usize(TILE_ROWS); rows === usize(TILE_ROWS); done += rows) {
    const first = start + done;
    const usual = countUsualRows(scan, first, min(usize(TILE_ROWS), most - done));
    for (rows = 0; rows < usual && scanTexts(scan, first + rows, copy.spellsIds !== 0) && packIds(scan, copy); rows++) {
      store<f64>(copy.found, line + f64(i32(done + rows)));
      keepFound(copy, rows);
    }
    addTile(scan, copy, first, rows, cells + done * stride);
  }
  return done;
}

function packIds(scan: Scan, copy: Copy): bool {
  for (let index: usize = 0; index < copy.idCount; index++) {
    const id = changetype<CopiedId>(load<usize>(copy.ids + (index << 2)));
    let key = id.noneKeys !== 0 && isInNoUnit(scan, id) ? 0 : id.parts === 1 ? keyOf(scan, id) : joinedKeyOf(scan, id);
    if (reinterpret<i64>(key) < 0) {
      if (id.knownTexts === 0) return false;
      const slot = slotOf(id, 0);
      key = knownKeyOf(id.knownTexts, scan.text + load<usize>(scan.textStarts + (slot << 2)), lengthOf(scan, slot));
      if (key === 0) return false;
    }
    store<f64>(copy.found + (index << 3), key, 8);
  }
  return true;
}

function slotOf(id: CopiedId, part: usize): usize {
  return load<usize>(id.slots + (part << 2));
}

function lengthOf(scan: Scan, slot: usize): i32 {
  return load<i32>(scan.textEnds + (slot << 2)) - load<i32>(scan.textStarts + (slot << 2));
}

function isInNoUnit(scan: Scan, id: CopiedId): bool {
  for (let part: usize = 0; part < id.parts; part++) {
    const slot = slotOf(id, part);
    if (lengthOf(scan, slot) === 0) return true;
    for (let at = id.noneKeys, end = at + (id.noneCount << 3); at < end; at += 8) {
      if (load<i64>(at) === load<i64>(scan.digitKeys + (slot << 3))) return true;
    }
  }
  return false;
}

function keyOf(scan: Scan, id: CopiedId): f64 {
  const slot = slotOf(id, 0);
  const digitKey = load<f64>(scan.digitKeys + (slot << 3));
  if (reinterpret<i64>(digitKey) > 0 && id.keepsDigits) return digitKey;
  const start = scan.text + load<usize>(scan.textStarts + (slot << 2));
  const length = lengthOf(scan, slot);
  return length === 0 || prefixLength(start, length) > 0 ? NOT_PACKED : packId(start, length, id.scheme);
}

function joinedKeyOf(scan: Scan, id: CopiedId): f64 {
  let key = 1.0;
  for (let part: usize = 0; part < id.parts; part++) {
    const slot = slotOf(id, part);
    const digitKey = load<f64>(scan.digitKeys + (slot << 3));
    if (reinterpret<i64>(digitKey) < 0) return NOT_PACKED;
    const length = lengthOf(scan, slot);
    if (length < load<i32>(id.wholeWidths + (part << 2))) return NOT_PACKED;
    // Each key has a leading 1, and only the first is kept.
    key = (key - 1) * power(length) + digitKey;
    store<i32>(id.widths + (part << 2), load<i32>(id.widths + (part << 2)) | (1 << length));
  }
  return id.keepsDigits && key < LETTERED ? key : NOT_PACKED;
}
