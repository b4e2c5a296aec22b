/**
 * The records that both languages use. The kernel compiles these classes, and `Kernel.record` writes their fields in
 * the order in which they stand here. Every field has four bytes, and one that names an array holds its address.
 */

/** A scanner's settings and arrays. */
export class Scan {
  /** DELIMITED, FIXED_WIDTH or COLUMNS. */
  form: i32 = 0;
  /** Positions that cross to JavaScript count from here. */
  text: usize = 0;
  /** Where `copyRows` stopped. */
  stop: usize = 0;
  decimalMark: i32 = 0;
  numberCount: usize = 0;
  numbers: usize = 0;
  /** Set only for a field that `parseNumber` refuses. */
  numberStarts: usize = 0;
  numberEnds: usize = 0;
  /** Words that are read as numbers, such as NA: for each, its bytes with its length in the last, and its value. */
  wordCount: usize = 0;
  words: usize = 0;
  textCount: usize = 0;
  textStarts: usize = 0;
  textEnds: usize = 0;
  /** The key of each text that is 1 to 15 digits, or NOT_PACKED. */
  digitKeys: usize = 0;
  /** Where each selected column is: its number, for fixed width its start and end, or its `ColumnArrays`. */
  numberPlaces: usize = 0;
  textPlaces: usize = 0;
  /** A row with fewer fields, or for fixed width fewer bytes, is irregular. */
  fewest: usize = 0;
  /** These three are for delimited text. `bounds` has room for `most` + SPARE_BOUNDS addresses. */
  most: usize = 0;
  delimiter: i32 = 0;
  bounds: usize = 0;
}

/** A typed column. Where a cell's value is NaN, its text lies between its start and its end. */
export class ColumnArrays {
  values: usize = 0;
  starts: usize = 0;
  ends: usize = 0;
}

/** An id of one text, or of several that are joined. */
export class CopiedId {
  slots: usize = 0;
  parts: usize = 0;
  scheme: i32 = 0;
  /** Whether digits alone are their own key. */
  keepsDigits: i32 = 0;
  /** For each part, the widths that it has had, as bits. */
  widths: usize = 0;
  /** For a header's unit: the keys of the codes for "in no unit". Without them, a blank is not usual. */
  noneKeys: usize = 0;
  noneCount: usize = 0;
  /** For each part, the width that it must have to need no padding, or 0. */
  wholeWidths: usize = 0;
  /** The slots of known-texts.ts, or 0 if an id that stays text is never usual. */
  knownTexts: usize = 0;
}

/** The terms that make up each of some cells. */
export class TermList {
  cellCount: usize = 0;
  /** For each cell, the addresses of its first two terms. */
  firstTerms: usize = 0;
  furtherCount: usize = 0;
  /** For each further term, the number of its cell and then its address. */
  furtherTerms: usize = 0;
  skipsMissing: i32 = 0;
  singleCount: usize = 0;
  /** For each margin of one column: its cell, and the addresses of its estimate and of itself. */
  singles: usize = 0;
  rootCount: usize = 0;
  /** For each other margin: its cell, whether the next takes its zeros, its number of columns, and those two addresses for each. */
  roots: usize = 0;
  /** This many of the last cells are each one number, and those numbers lie side by side. It is even. */
  straightCells: usize = 0;
  /** Likewise the first of the singles, with their estimates and their margins. */
  straightSingles: usize = 0;
}

/** What a row's missing values may be written as, and how many there have been. */
export class Gaps {
  codeCount: usize = 0;
  codes: usize = 0;
  meanings: usize = 0;
  /** A float for each of the scanner's numbers: 0 for a margin, and otherwise 1. */
  isEstimate: usize = 0;
  placeholders: i32 = 0;
  blanks: i32 = 0;
}

/** How a scanned row becomes a row of cells. */
export class Copy {
  /** The address of each `CopiedId`. */
  ids: usize = 0;
  idCount: usize = 0;
  /** Whether an id needs its digits written out, where a column has them as a number. */
  spellsIds: i32 = 0;
  /** Where the row's line and then its ids' keys are put, for the terms to name. */
  found: usize = 0;
  /** For typed columns: the same for TILE_ROWS rows, a run for each. */
  foundTiles: usize = 0;
  terms: usize = 0;
  /** Without this, a row with a missing value is not usual. */
  gaps: usize = 0;
}

/** The measures that share one weight: those from `start` are added, and those from `margins` to `end` are margins. */
export class MeasureSpan {
  start: usize = 0;
  margins: usize = 0;
  end: usize = 0;
}

/** One addition of a share of a block. */
export class Posting {
  totals: usize = 0;
  /** The bounds that get the whole values, or 0 for an account of the ledger. */
  wholes: usize = 0;
  block: usize = 0;
  state: i32 = 0;
  /** The number of a `MeasureSpan`. */
  span: usize = 0;
}

/** A list of postings, and what it takes to make them. */
export class Postings {
  list: usize = 0;
  shares: usize = 0;
  measures: usize = 0;
  spans: usize = 0;
  marginCount: usize = 0;
  /** For each margin, the places of itself, its estimate and its zeros; -1 for one that it lacks. */
  marginPlaces: usize = 0;
  /** How many of the first come in twos that lie side by side, as their estimates do, and have no zeros. */
  pairedMargins: usize = 0;
  states: usize = 0;
  /** The places of the missing values of the block at hand. */
  missing: usize = 0;
  missingCount: usize = 0;
  /** From here on, each has a cell for every measure. The last three are for the block at hand. */
  input: usize = 0;
  missingCounts: usize = 0;
  kept: usize = 0;
  margins: usize = 0;
  ofZeros: usize = 0;
}

/** A shard's crosswalk rows on their way to becoming links. Widths and columns count cells. */
export class Rolling {
  rows: usize = 0;
  rowWidth: usize = 0;
  /** The rows' positions, in their order. */
  offsets: usize = 0;
  count: usize = 0;
  /** The header's distinct ids in rising order, and the number of each one's row. */
  keys: usize = 0;
  keyCount: usize = 0;
  keyRows: usize = 0;
  header: usize = 0;
  headerWidth: usize = 0;
  links: usize = 0;
  linkWidth: usize = 0;
  /** By an id's length, how many such ids a unit spans, or 0 if it cannot be cut. Without this no level is cut. */
  unitSpans: usize = 0;
}

/** Rows of figures on their way to becoming text. */
export class Printing {
  rows: usize = 0;
  columns: usize = 0;
  cells: usize = 0;
  isEstimate: usize = 0;
  decimals: i32 = 0;
  /** Four bytes for each small number: its digits, with their count in the last; and as decimals, after their point. */
  smallWholes: usize = 0;
  smallFractions: usize = 0;
  /** The bytes that open each row, and after a 0, where each row's end. */
  labels: usize = 0;
  labelEnds: usize = 0;
  text: usize = 0;
  /** Of the rows that were printed last. */
  length: usize = 0;
}

/** A place in Parquet's mixture of repeated and bit-packed runs. */
export class Runs {
  at: usize = 0;
  end: usize = 0;
  /** Of a value, in bits. */
  width: i32 = 0;
  /** The bits of the byte at `at` that have been used. */
  bit: i32 = 0;
  /** How many values the run at hand has left, in one of these two. */
  repeats: i32 = 0;
  packed: i32 = 0;
  repeated: i32 = 0;
}

/** Packed bytes on their way to being unpacked. */
export class Unpacking {
  at: usize = 0;
  end: usize = 0;
  /** The earliest unpacked byte that is still there to be referred to. */
  history: usize = 0;
  out: usize = 0;
  outEnd: usize = 0;
  /** Snappy: the bytes that are left of a literal. */
  literal: usize = 0;
  /** zstd: ZSTD_TABLE_BYTES that last from block to block, and ZSTD_BLOCK_BYTES that do not. */
  tables: usize = 0;
  literals: usize = 0;
}
