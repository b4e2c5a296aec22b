import { CellTable } from "../engine/kernel/cells.js";
import type { Kernel } from "../engine/kernel/kernel.js";
import { type Account, termOfRemainder } from "../method/ledger.js";
import type { Tally } from "./tally.js";

/** An account of the ledger while a shard is worked on. The kernel adds to its amounts. */
export class OpenAccount {
  readonly amounts: CellTable;
  blocks = 0;
  blocksWithData = 0;
  sampleIds: string[] = [];
  /** With several weights a block can come to one account several times, and must be counted once. */
  lastBlock = -1;
  lastBlockWithData = -1;

  constructor(measures: number, kernel: Kernel) {
    this.amounts = CellTable.ofZeros(measures, kernel);
  }

  clear(): void {
    this.amounts.cells.fill(0);
    this.blocks = this.blocksWithData = 0;
    this.sampleIds = [];
    this.lastBlock = this.lastBlockWithData = -1;
  }

  close(): Account {
    const { blocks, blocksWithData, sampleIds } = this;
    return { amounts: this.amounts.copyOfRow(0), blocks, blocksWithData, sampleIds };
  }
}

/** A shard's ledger. */
export class ShardLedger {
  readonly input: OpenAccount;
  readonly notInCrosswalk: OpenAccount;
  readonly weightShortOfOne: OpenAccount;
  readonly weightOverOne: OpenAccount;
  /** For each level. */
  readonly inNoUnit: OpenAccount[];
  readonly inSeveralUnits: OpenAccount[];
  readonly lostToSlivers: Float64Array;
  private readonly all: OpenAccount[];

  constructor(measures: number, levels: number, kernel: Kernel) {
    this.all = Array.from({ length: 4 + 2 * levels }, () => new OpenAccount(measures, kernel));
    [this.input, this.notInCrosswalk, this.weightShortOfOne, this.weightOverOne] = this.all;
    this.inNoUnit = this.all.slice(4, 4 + levels);
    this.inSeveralUnits = this.all.slice(4 + levels);
    this.lostToSlivers = new Float64Array(levels);
  }

  clear(): void {
    for (const account of this.all) account.clear();
    this.lostToSlivers.fill(0);
  }

  /** For a block whose weights sum to this, and not to 1. */
  ofRemainder(total: number): OpenAccount {
    return termOfRemainder(total) === "weightShortOfOne" ? this.weightShortOfOne : this.weightOverOne;
  }

  closeInto(tally: Tally): void {
    tally.input = this.input.close().amounts;
    tally.notInCrosswalk = this.notInCrosswalk.close();
    tally.weightShortOfOne = this.weightShortOfOne.close();
    tally.weightOverOne = this.weightOverOne.close();
    for (const [index, level] of tally.levels.entries()) {
      const repeated = this.inSeveralUnits[index].close();
      level.inNoUnit = this.inNoUnit[index].close();
      if (repeated.blocks > 0 || repeated.amounts.some(Boolean)) level.inSeveralUnits = repeated;
      if (this.lostToSlivers[index] !== 0) level.lostToSlivers = this.lostToSlivers[index];
    }
  }
}
