import { setImmediate } from "node:timers/promises";
import { type Batch, framesOf } from "../frames/batch.js";
import type { Seal } from "../frames/seal.js";
import type { Tally } from "../frames/tally.js";
import { type Join, needsRollUp, type Plan, type Role, type SealedJoin } from "../job/plan.js";
import { openTables, type Table, totalBytes } from "../producers/table.js";
import { checkJoin } from "../sinks/checks.js";
import { type OutputSettings, Reducer } from "../sinks/reducer.js";
import type { Report } from "../sinks/report.js";
import { addTally, type JoinResult } from "../sinks/results.js";
import { SpillStore } from "../state/spill-store.js";
import { type Progress, ProgressMeter } from "./progress.js";
import { Dispatcher, type TaskInput } from "./threads/dispatcher.js";
import { createPool, threadsFor } from "./threads/pool.js";

/** For the progress bar: the time of a cogroup, and of the writing, for each byte read. */
const COGROUP_COST = 0.3;
const WRITE_COST = 0.1;
const FRAMES_BETWEEN_PAUSES = 64;

export interface EmbeddedSettings extends OutputSettings {
  out: string;
  threads?: number;
  memoryBytes: number;
  tempDir: string;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export interface EmbeddedResult {
  report: Report;
  spilledBytes: number;
}

/** Runs the topology in this process. */
export async function runEmbedded(plan: Plan, settings: EmbeddedSettings): Promise<EmbeddedResult> {
  const tables = await openTables(plan.inputs);
  const reducer = new Reducer(
    plan.joins,
    settings.out,
    settings,
    plan.inputs.map(({ path }) => path),
  );
  const pool = createPool(settings.threads ?? threadsFor(totalBytes([...tables.values()])));
  const store = new SpillStore(settings.memoryBytes, settings.tempDir);
  try {
    const run = new EmbeddedRun(plan, tables, new Dispatcher(pool, settings.signal), store, settings);
    const results: JoinResult[] = [];
    for (const index of plan.joins.keys()) results.push(await run.process(index));
    await pool.close();
    const report = await reducer.write(results, plan.targetYear, () => run.pause());
    run.meter.finish();
    return { report, spilledBytes: store.spilledBytes };
  } finally {
    await pool.close();
    await store.close();
  }
}

/** Joins run one after another, and each input is read as late as it can be, so that little is held at once. */
class EmbeddedRun {
  readonly meter: ProgressMeter;
  private readonly seals = new Map<string, Seal>();
  private resultBytes = 0;
  private framesRead = 0;

  constructor(
    private readonly plan: Plan,
    private readonly tables: Map<string, Table>,
    private readonly dispatcher: Dispatcher,
    private readonly store: SpillStore,
    private readonly settings: EmbeddedSettings,
  ) {
    const cogroups = plan.joins.reduce((sum, join) => sum + this.cogroupCost(join) * (needsRollUp(join) ? 2 : 1), 0);
    this.meter = new ProgressMeter((1 + WRITE_COST) * this.sizeOf([...tables.keys()]) + cogroups, settings.onProgress);
  }

  async process(index: number): Promise<JoinResult> {
    const join = this.plan.joins[index];
    const sealed: SealedJoin = { join, seals: {} };
    const shardCost = this.cogroupCost(join) / join.shards;
    let groups = join.inputs;
    let restoredIds = 0;
    await this.read(sealed, "header");
    await this.read(sealed, "crosswalk");
    if (needsRollUp(join)) {
      const links = `links ${index}`;
      const inputs = this.shards(index, { header: groups.header, crosswalk: groups.crosswalk });
      await this.dispatcher.stream({ kind: "rollup", sealed }, inputs, ({ batch, facts }) => {
        restoredIds += facts.restoredIds;
        this.meter.advance("rollup", join.release, shardCost);
        return this.keepByShard(links, batch);
      });
      groups = { source: groups.source, crosswalk: links };
    }
    await this.read(sealed, "source");

    let total: Tally | undefined;
    await this.dispatcher.stream({ kind: "final", sealed }, this.shards(index, groups), ({ batch, facts }, shard) => {
      total = addTally(total, facts);
      this.meter.advance("interpolate", join.release, shardCost);
      return this.keepResults(index, shard, batch);
    });
    const tally = total as Tally;
    tally.restoredIds += restoredIds;
    checkJoin(sealed, tally);
    return { ...sealed, tally, frames: (table, shard) => this.takeResults(`${index} ${table} ${shard}`) };
  }

  /** Lets signals and timers in, and stops here if the run was aborted. */
  async pause(): Promise<void> {
    await setImmediate();
    this.settings.signal?.throwIfAborted();
  }

  private async read({ join, seals }: SealedJoin, role: Role): Promise<void> {
    const field = join.inputs[role];
    const table = this.tables.get(field ?? "");
    if (!field || !table) return;
    seals[role] =
      this.seals.get(field) ??
      (await this.dispatcher.produce(
        table,
        ({ batch }) => this.keepByShard(field, batch),
        (bytes) => this.meter.advance("read", table.input.file, bytes),
      ));
    this.seals.set(field, seals[role]);
  }

  private keepByShard(group: string, batch: Batch): Promise<void> {
    for (const [shard, frame] of framesOf(batch)) this.store.append(`${group}/${shard}`, frame);
    return this.store.settle();
  }

  /** Gathers each shard's frames, and gives back their memory unless a later join reads them too. */
  private async *shards(index: number, groups: Join["inputs"]): AsyncGenerator<TaskInput> {
    const { store } = this;
    const needed = new Set(this.plan.joins.slice(index + 1).flatMap(({ inputs }) => Object.values(inputs)));
    const entries = (Object.entries(groups) as [Role, string | undefined][]).filter(([, group]) => group);
    for (let shard = 0; shard < this.plan.joins[index].shards; shard++) {
      const parts = entries.map(([role, group]): [Role, number] => [role, store.lengthOf(`${group}/${shard}`)]);
      const buffer = this.dispatcher.allocate(parts.reduce((sum, [, length]) => sum + length, 0));
      let offset = 0;
      for (const [part, [, group]] of entries.entries()) {
        await store.copy(`${group}/${shard}`, new Uint8Array(buffer, offset));
        if (!needed.has(group ?? "")) store.drop(`${group}/${shard}`);
        offset += parts[part][1];
      }
      yield { buffer, parts };
    }
  }

  /** Each frame of results is a group of its own, so that the reducer can take them one by one. */
  private keepResults(index: number, shard: number, batch: Batch): Promise<void> {
    const counts: number[] = [];
    for (const [table, frame] of framesOf(batch)) {
      counts[table] = (counts[table] ?? 0) + 1;
      this.store.append(`results ${index} ${table} ${shard}/${counts[table]}`, frame);
    }
    this.resultBytes += batch.bytes.length;
    return this.store.settle();
  }

  private async *takeResults(run: string): AsyncGenerator<Uint8Array> {
    const writeCost = WRITE_COST * this.sizeOf([...this.tables.keys()]);
    for (let count = 1; this.store.lengthOf(`results ${run}/${count}`) > 0; count++) {
      const group = `results ${run}/${count}`;
      const frame = Buffer.allocUnsafe(this.store.lengthOf(group));
      await this.store.copy(group, frame);
      this.store.drop(group);
      this.meter.advance("write", this.settings.out, (writeCost * frame.length) / this.resultBytes);
      if (this.framesRead++ % FRAMES_BETWEEN_PAUSES === 0) await this.pause();
      yield frame;
    }
  }

  private cogroupCost({ inputs }: Join): number {
    return (COGROUP_COST * this.sizeOf(Object.values(inputs))) / (inputs.header && inputs.crosswalk ? 2 : 1);
  }

  private sizeOf(fields: (string | undefined)[]): number {
    return fields.reduce((sum, field) => sum + (this.tables.get(field ?? "")?.member.size ?? 0), 0);
  }
}
