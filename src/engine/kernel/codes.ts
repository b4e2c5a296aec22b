/** What the kernel and its callers agree on. Both import this file, so it holds nothing but constants. */

/** For text, and for a number too large to add up exactly. A blank is NaN. */
export const NOT_A_NUMBER = Number.POSITIVE_INFINITY;
/** For an id that has to stay text. */
export const NOT_PACKED = -1;
/** For a row that the kernel leaves to its caller. */
export const IRREGULAR = 0;

/** The limits of a key's ranges, which engine/keys.ts explains. */
export const MOST_DIGITS = 15;
export const LETTERED = 3e15;
export const SHORT_LETTERED = 6e15;
export const LETTERS = 26;

/** No id: as a unit, "in no unit". */
export const BLANK = 0;
/** The unit of a block that the header lacks, or of an id that cannot be cut. */
export const UNKNOWN = 1;

/** Columns of source and header rows. The values or the units follow from FIELDS on. */
export const ID = 0;
export const LINE = 1;
export const FIELDS = 2;
/** Columns of a link, which is a crosswalk row. Once it has met the header, the header's fields follow its weights. */
export const FROM = 0;
export const TO = 2;
export const AREA = 3;
export const WEIGHTS = 4;

/** The id schemes of census/ids.ts. */
export const TEXT_IDS = 0;
export const MODERN_IDS = 1;
export const BLOCKS_1990 = 2;
export const GROUPS_1990 = 3;
export const EITHER_1990 = 4;

/** The forms of rows that the kernel scans. */
export const DELIMITED = 0;
export const FIXED_WIDTH = 1;
export const COLUMNS = 2;
/** The kernel may note this many fields past the header's before it finds that a row is too long. */
export const SPARE_BOUNDS = 80;
/** With typed columns, the text opens with this much room for each text slot, to write a number's digits in. */
export const SPELLING_BYTES = 16;
/** Typed columns become cells this many rows at a time. */
export const TILE_ROWS = 64;

/** What a negative number may stand for: a job's code for "missing", or one of the Census Bureau's placeholders. */
export const MISSING_CODE = 0;
export const PLACEHOLDER_CODE = 1;
export const CONTROLLED_CODE = 2;
/** A scanner keeps this many words for missing values, of up to this many bytes. */
export const MOST_WORDS = 8;
export const WORD_BYTES = 7;
/** The table of texts that the kernel knows the keys of. A slot has 16 bytes besides its text. */
export const KNOWN_SLOT_BITS = 10;
export const KNOWN_SLOT_BYTES = 128;
export const MOST_KNOWN_BYTES = 112;

/** What a source block's values hold, as bits. */
export const HAS_DATA = 1;
export const HAS_MISSING = 2;
/** The kernel sorts a block's links while none has to move further than this. */
export const LONGEST_INSERTION = 24;

/** The digits of the numbers and fractions under this are printed from tables. */
export const SMALL_NUMBERS = 1000;

/** A checksum is worked out on words of this many bytes. */
export const FOLD_WORD = 16;

/** The most that a block of zstd unpacks to, and the room for its decoding tables. */
export const ZSTD_BLOCK_BYTES = 1 << 17;
export const ZSTD_TABLE_BYTES = 17 << 10;
