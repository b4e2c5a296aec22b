/** Joins the lines of a header to those of its segments by their record numbers, and writes some fields as CSV. */
import { LINE_FEED, MINUS, PLUS, QUOTE, SPACE, ZERO } from "../characters";
import {
  JoinedFile,
  JoinState,
  MOST_CELL_BYTES,
  NAME_IS_UNKNOWN,
  NAME_KEY_BYTES,
  NAME_SLOT_BITS,
  NAME_SLOT_BYTES,
  ODD_RECORD,
  REPLACE_KEY,
  START_KEY,
  TEXT_IS_FULL,
  WRITE_BYTE,
  WRITE_FIELD,
} from "../join-records";
import { copyLiteral } from "./codecs/copies";
import { byteAt } from "./digits";
import { lengthOf, numberIn, openDelimitedLine, openFixedLine, spanOf } from "./line-fields";

const COMMA = 0x2c;
const WHOLE_UNIT = (ZERO << 8) | ZERO;
const DONE = -100;

/** Takes usual records as long as it can, and gives why it stopped. The record at which it stops is left whole. */
export function joinRecords(join: JoinState): i32 {
  const header = fileOf(join, 0);
  for (; header.at < header.end; header.at = header.next, join.lines++) {
    if (join.out > join.outEnd) return TEXT_IS_FULL;
    if (header.delimiter ? openDelimitedLine(header) !== header.fields : openFixedLine(header) < header.fields)
      return ODD_RECORD;
    const levelSpan = spanOf(header, join.levelField);
    const component = spanOf(header, join.componentField);
    const level = load<i32>(usize(levelSpan)) & 0xffffff;
    if (lengthOf(levelSpan) !== 3 || lengthOf(component) !== 2 || !isUsual(join, level)) return ODD_RECORD;
    if (level !== join.level || load<u16>(usize(component)) !== WHOLE_UNIT) {
      if (join.lines > 0) store<u8>(join.out++, LINE_FEED);
      continue;
    }
    let outcome = findSegments(join);
    if (outcome === DONE) outcome = writeRow(join);
    if (outcome !== DONE) return outcome;
    for (let index: usize = 1; index < join.fileCount; index++) fileOf(join, index).at = fileOf(join, index).next;
  }
  return 0;
}

function fileOf(join: JoinState, index: usize): JoinedFile {
  return changetype<JoinedFile>(load<usize>(join.files + (index << 2)));
}

function isUsual(join: JoinState, level: i32): bool {
  for (let index: usize = 0; index < join.oddLevelCount; index++)
    if (load<i32>(join.oddLevels + (index << 2)) === level) return false;
  for (let check = join.checks, end = check + (join.checkCount << 4); check < end; check += 16) {
    if (load<i32>(check) !== 0 && load<i32>(check) !== level) continue;
    let span = spanOf(fileOf(join, 0), load<i32>(check, 4));
    if (load<usize>(check, 12) !== 0 && load<usize>(check, 12) !== lengthOf(span)) return false;
    if (load<i32>(check, 8)) {
      if (byteAt(usize(span)) !== PLUS && byteAt(usize(span)) !== MINUS) return false;
      span += 1 - (u64(1) << 32);
    }
    if (numberIn(span) < 0) return false;
  }
  return true;
}

/** Opens each segment's line of the header's record. */
function findSegments(join: JoinState): i32 {
  if (join.fileCount === 1) return DONE;
  const wanted = numberIn(spanOf(fileOf(join, 0), fileOf(join, 0).recordField));
  if (wanted < 0) return ODD_RECORD;
  for (let index: usize = 1; index < join.fileCount; index++) {
    for (const segment = fileOf(join, index); ; segment.at = segment.next) {
      if (segment.at === segment.end) return i32(index);
      if (openDelimitedLine(segment) !== segment.fields) return ODD_RECORD;
      const record = numberIn(spanOf(segment, segment.recordField));
      if (record < 0) return ODD_RECORD;
      if (record === wanted) break;
    }
  }
  return DONE;
}

function writeRow(join: JoinState): i32 {
  let out = join.out;
  let key = out;
  for (let step = join.steps, end = step + 12 * join.stepCount; step < end; step += 12) {
    const kind = load<i32>(step);
    if (kind === WRITE_BYTE) {
      store<u8>(out++, load<u8>(step, 4));
    } else if (kind === WRITE_FIELD) {
      const span = spanOf(fileOf(join, load<usize>(step, 4)), load<i32>(step, 8));
      if (!copyPlain(out, usize(span), lengthOf(span))) return ODD_RECORD;
      out += lengthOf(span);
    } else if (kind === START_KEY) {
      key = out;
    } else if (kind === REPLACE_KEY && out - key <= usize(NAME_KEY_BYTES)) {
      v128.store(out, i8x16.splat(0));
      const slot = slotOf(load<usize>(step, 4), key);
      const stored = usize(load<u8>(slot, NAME_KEY_BYTES));
      join.unknown = slot;
      if (stored === 0) return NAME_IS_UNKNOWN;
      copyLiteral(key, slot + NAME_KEY_BYTES + 1, stored - 1);
      out = key + stored - 1;
    } else {
      return ODD_RECORD;
    }
  }
  join.out = out;
  return DONE;
}

/** Gives false for a text that would have to be trimmed, quoted or decoded. */
function copyPlain(to: usize, from: usize, length: usize): bool {
  if (length > usize(MOST_CELL_BYTES)) return false;
  for (let done: usize = 0; done < length; done += 16) {
    const bytes = v128.load(from + done);
    const marks = v128.or(i8x16.eq(bytes, i8x16.splat(i8(COMMA))), i8x16.eq(bytes, i8x16.splat(i8(QUOTE))));
    const odd = i8x16.bitmask(v128.or(marks, i8x16.lt_s(bytes, i8x16.splat(i8(SPACE)))));
    if (odd && usize(ctz(odd)) < length - done) return false;
    v128.store(to + done, bytes);
  }
  return length === 0 || (byteAt(from) !== SPACE && byteAt(from + length - 1) !== SPACE);
}

/** A key has one slot, and takes it over from any other. */
function slotOf(slots: usize, key: usize): usize {
  const mixer = (u64(0x9e3779b9) << 32) | 0x7f4a7c15;
  const hash = ((load<u64>(key) * mixer) ^ load<u64>(key, 8)) * mixer;
  const slot = slots + usize(hash >> u64(64 - NAME_SLOT_BITS)) * NAME_SLOT_BYTES;
  if (v128.any_true(v128.xor(v128.load(slot), v128.load(key)))) {
    v128.store(slot, v128.load(key));
    store<u8>(slot, 0, NAME_KEY_BYTES);
  }
  return slot;
}
