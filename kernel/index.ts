/** The inner loops, in AssemblyScript. src/kernel/kernel.ts loads them and owns their memory. */

export { copyRows } from "./copy";
export { scanDelimited } from "./delimited";
export { scanFixed } from "./fixed";
export { packId, prefixLength } from "./ids";
export { findRange, findRuns } from "./keys";
export { parseNumber } from "./numbers";
export { readCounts, readShares, readSteps, writeCounts, writeShares, writeSteps } from "./packing";
export { orderByShard } from "./shards";
export { gatherRows, isSorted, orderByKey } from "./sort";
export { addShare, addTerms, addToUnit, areUsual, sumOfSizes } from "./sums";
