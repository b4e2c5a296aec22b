/** A place in the kernel's memory. One that the kernel gives back is signed, and needs `>>> 0`. */
type Address = number;

/** The exports of assembly/index.ts, which says what each does. */
export type Loops = {
  scanRow(scan: Address, at: number): number;
  copyRows(scan: Address, copy: Address, at: number, end: number, line: number, cells: Address, most: number): number;
  parseNumber(start: Address, end: Address, decimalMark: number): number;
  packId(start: Address, length: number, scheme: number): number;
  prefixLength(start: Address, length: number): number;
  learnText(slots: Address, start: Address, length: number, key: number): void;
  foldWords(start: Address, tail: Address, end: Address, distances: Address): void;
  findRange(keys: Address, rows: number, width: number, range: Address): void;
  findRuns(keys: Address, rows: number, width: number, starts: Address, distinct: Address): number;
  orderLinks(cells: Address, rows: number, width: number, sharesEnd: number, offsets: Address): 0 | 1;
  rollUp(rolling: Address): number;
  isSorted(keys: Address, rows: number, width: number): 0 | 1;
  orderByKey(keys: Address, rows: number, width: number, least: number, scratch: Address): Address;
  gatherRows(into: Address, cells: Address, order: Address, rows: number, width: number): void;
  orderByShard(
    keys: Address,
    rows: number,
    width: number,
    shards: number,
    offsets: Address,
    ends: Address,
    scratch: Address,
  ): void;
  writeSteps(start: Address, column: Address, offsets: Address, rows: number): Address;
  writeShares(start: Address, column: Address, offsets: Address, rows: number): Address;
  writeCounts(start: Address, column: Address, offsets: Address, rows: number, columns: number): Address;
  readSteps(start: Address, limit: Address, first: Address, end: Address, stride: number): Address;
  readShares(start: Address, first: Address, end: Address, stride: number): Address;
  readCounts(start: Address, first: Address, end: Address, stride: number, columns: number): Address;
  unpackSnappy(state: Address): 0 | 1;
  startZstdFrame(state: Address): void;
  unpackZstdBlock(state: Address, end: Address): 0 | 1;
  joinRecords(join: Address): number;
  readRuns(runs: Address, into: Address, count: number): 0 | 1;
  readFlags(runs: Address, into: Address, count: number): number;
  lookUpValues(into: Address, entries: Address, size: number, places: Address, count: number): 0 | 1;
  lookUpSpans(column: Address, first: number, entries: Address, places: Address, count: number, start: number): number;
  lookUpTexts(into: Address, entries: Address, text: Address, places: Address, count: number): void;
  fillCells(cells: Address, terms: Address, mayLackValues: number): void;
  areUsual(values: Address, count: number): 0 | 1;
  hasData(values: Address, count: number): 0 | 1;
  addShare(totals: Address, values: Address, count: number, share: number): void;
  takeBlocks(postings: Address, first: Address, blocks: number, stride: number, magnitude: number): number;
  printRows(printing: Address, first: number): number;
  post(postings: Address, count: number): void;
};
