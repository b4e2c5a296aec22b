/** What `RecordJoin` and its loop agree on. Both languages compile this, as they do records.ts. */

/** Why the loop stopped, unless it gives the number of the file whose lines ran out. */
export const ODD_RECORD = -1;
export const TEXT_IS_FULL = -2;
export const NAME_IS_UNKNOWN = -3;

/** A row is written in steps of three numbers: one of these, and two that it takes. */
export const WRITE_BYTE = 0;
export const WRITE_FIELD = 1;
export const START_KEY = 2;
export const REPLACE_KEY = 3;
export const GIVE_UP = 4;

export const MOST_LINE_BLOCKS = 64;
export const MOST_CELL_BYTES = 128;
/** A slot has a key that is filled with zeros, one more than the length of its name, and the name. */
export const NAME_SLOT_BITS = 9;
export const NAME_SLOT_BYTES = 128;
export const NAME_KEY_BYTES = 16;

export class JoinedFile {
  at: usize = 0;
  /** Where its whole lines end. */
  end: usize = 0;
  /** For fixed width, the fewest bytes. */
  fields: i32 = 0;
  /** 0 for fixed width, where `starts` has each field's start. */
  delimiter: i32 = 0;
  starts: usize = 0;
  recordField: i32 = 0;
  /** Of the line at hand: where its text ends, and where the next starts. */
  lineEnd: usize = 0;
  next: usize = 0;
  /** For each 64 bytes of that line, 16: a bit for each delimiter, and the number of those up to its end. */
  blocks: usize = 0;
}

export class JoinState {
  /** The address of each `JoinedFile`. The first is the header. */
  files: usize = 0;
  fileCount: usize = 0;
  levelField: i32 = 0;
  componentField: i32 = 0;
  /** A level is its three bytes as one number. */
  level: i32 = 0;
  oddLevels: usize = 0;
  oddLevelCount: usize = 0;
  /** Four numbers each: a level or 0 for all, a field, whether it is signed, and its length or 0 for any. */
  checks: usize = 0;
  checkCount: usize = 0;
  steps: usize = 0;
  stepCount: usize = 0;
  lines: i32 = 0;
  out: usize = 0;
  /** A row may start up to here. */
  outEnd: usize = 0;
  /** The slot that waits for its name. */
  unknown: usize = 0;
}
