/** The inner loops, in AssemblyScript. ../kernel.ts loads them and owns their memory. */

export { unpackSnappy } from "./codecs/snappy";
export { startZstdFrame, unpackZstdBlock } from "./codecs/zstd";
export { copyRows, scanRow } from "./copy";
export { foldWords } from "./folding";
export { packId, prefixLength } from "./ids";
export { findRange, findRuns } from "./keys";
export { learnText } from "./known-texts";
export { orderLinks, rollUp } from "./links";
export { parseNumber } from "./numbers";
export { readCounts, readShares, readSteps, writeCounts, writeShares, writeSteps } from "./packing";
export { post, takeBlocks } from "./postings";
export { printRows } from "./printing";
export { joinRecords } from "./record-join";
export { lookUpSpans, lookUpTexts, lookUpValues, readFlags, readRuns } from "./runs";
export { orderByShard } from "./shards";
export { gatherRows, isSorted, orderByKey } from "./sort";
export { addShare, areUsual, hasData } from "./sums";
export { fillCells } from "./terms";
