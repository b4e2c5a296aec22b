import { setImmediate } from "node:timers/promises";
import { type Batch, framesOf } from "../engine/frames/batch.js";
import { ResultStore } from "../engine/state/result-store.js";
import { SpillStore } from "../engine/state/spill-store.js";
import type { Role, SealedJoin } from "../job/join.js";
import type { Seal } from "../job/seal.js";
import { type Port, stagesOf } from "../job/stages.js";
import { addLinkFacts, emptyLinkFacts, type Tally } from "../processors/tally.js";
import { checkJoin } from "../sinks/checks.js";
import { addTally } from "../sinks/results.js";
import { ProgressMeter } from "./progress.js";
import { Dispatcher, type TaskInput } from "./threads/dispatcher.js";
import { createPool, type Pool, threadsFor } from "./threads/pool.js";
import type { AnyJoin, MachineSettings, ResultOf, Runtime, Topology } from "./topology.js";
import { isOfEvents, sizeOf, stageSpec } from "./topology.js";

/** For the progress bar: the time of a cogroup, and of the writing, for each byte read. */
const COGROUP_COST = 0.3;
const WRITE_COST = 0.1;
/** About how large frames are, for each byte of text. */
const FRAME_SHARE = 0.25;
const FRAMES_BETWEEN_PAUSES = 64;

/** Runs topologies in this process. */
export function embeddedRuntime(settings: MachineSettings): Runtime {
  return async (topology, sink) => {
    const bytes = [...topology.feeds.values()].reduce((sum, { size }) => sum + size, 0);
    const textBytes = [...topology.feeds.values()].reduce((sum, { textSize }) => sum + textSize, 0);
    const pool = createPool(settings.threads ?? threadsFor(textBytes));
    const store = new SpillStore(settings.memoryBytes, settings.tempDir, FRAME_SHARE * textBytes);
    const kept = new ResultStore(store);
    try {
      const run = new EmbeddedRun(topology, bytes, pool, store, kept, settings);
      const results = [];
      for (const index of topology.joins.keys()) results.push(await run.process(index));
      store.trim();
      void Promise.allSettled(results.map(({ hashed }) => hashed)).then(() => pool.close());
      const result = await sink(results, () => run.pause());
      run.meter.finish();
      return { result, spilledBytes: store.spilledBytes + kept.spilledBytes };
    } finally {
      await pool.close();
      kept.close();
      await store.close();
    }
  };
}

/** Joins run one after another, and each input is read as late as it can be, so that little is held at once. */
class EmbeddedRun<Work extends AnyJoin> {
  readonly meter: ProgressMeter;
  private readonly seals = new Map<string, Seal | undefined>();
  /** Making and hashing a name for each frame would take as long as keeping the frame. */
  private readonly shardNames = new Map<string, string[]>();
  private readonly dispatcher: Dispatcher;
  private hashed: Promise<unknown> = Promise.resolve();
  private framesRead = 0;

  constructor(
    private readonly topology: Topology<Work>,
    private readonly inputBytes: number,
    private readonly pool: Pool,
    private readonly store: SpillStore,
    private readonly results: ResultStore,
    private readonly settings: MachineSettings,
  ) {
    this.dispatcher = new Dispatcher(pool, settings.signal);
    const cogroups = topology.joins.reduce((sum, join) => sum + COGROUP_COST * sizeOf(topology, join), 0);
    this.meter = new ProgressMeter((1 + WRITE_COST) * inputBytes + cogroups, settings.onProgress);
  }

  async process(index: number): Promise<ResultOf<Work>> {
    const join = this.topology.joins[index];
    const seals: SealedJoin["seals"] = {};
    const stages = stagesOf(join);
    const stageCost = (COGROUP_COST * sizeOf(this.topology, join)) / stages.length;
    const groupOf = (name: string): string => join.inputs[name as Role] ?? `${name} ${index}`;
    const earlier = emptyLinkFacts();
    let total: Tally | undefined;
    let finished = 0;
    for (const { name, kind, sides } of stages) {
      for (const [, role] of sides) {
        const field = join.inputs[role as Role];
        if (field) seals[role as Role] = await this.read(field);
      }
      const entries = sides.map(([port, side]): [Port, string] => [port, groupOf(side)]);
      const shards = this.shardsWithFrames(join, entries);
      const shardCost = stageCost / shards.length;
      const inputs = this.gather(index, shards, entries);
      await this.dispatcher.stream<Tally>(stageSpec(join, seals, name), inputs, ({ batch, facts }) => {
        this.meter.advance(kind === "final" ? "interpolate" : "rollup", join.release, shardCost);
        if (kind !== "final") {
          addLinkFacts(earlier, facts);
          return this.keepByShard(groupOf(name), batch);
        }
        total = addTally(total, facts);
        const own = shards[finished++];
        return this.results.add(batch, (table) => `${index} ${table} ${own}`);
      });
    }
    const tally = total as Tally;
    addLinkFacts(tally, earlier);
    if (!isOfEvents(join)) checkJoin({ join, seals }, tally);
    return {
      join,
      seals,
      tally,
      hashed: this.hashed,
      frames: (table, each) => this.readResults(`${index} ${table} ${each}`),
    };
  }

  /** Lets signals and timers in, and stops here if the run was aborted. */
  async pause(): Promise<void> {
    await setImmediate();
    this.settings.signal?.throwIfAborted();
  }

  private async read(field: string): Promise<Seal | undefined> {
    const feed = this.topology.feeds.get(field);
    if (feed && !this.seals.has(field)) {
      const onRead = (bytes: number): void => this.meter.advance("read", feed.name, bytes);
      const addChecksums = this.pool.hash && feed.hashAside?.(this.pool.hash, this.settings.signal);
      const seal = await feed.produce(this.dispatcher, ({ batch }) => this.keepByShard(field, batch), onRead);
      this.seals.set(field, seal);
      if (seal && addChecksums) this.hashed = Promise.all([this.hashed, addChecksums(seal)]);
      // The sink awaits it.
      this.hashed.catch(() => {});
    }
    return this.seals.get(field);
  }

  private keepByShard(group: string, batch: Batch): Promise<void> {
    const names = this.shardNames.get(group) ?? [];
    this.shardNames.set(group, names);
    for (const [shard, frame] of framesOf(batch)) {
      names[shard] ??= `${group}/${shard}`;
      this.store.append(names[shard], frame);
    }
    return this.store.settle();
  }

  /** An empty shard adds nothing, and a small job has many. The first always runs, since it starts the tally. */
  private shardsWithFrames({ shards }: Work, entries: [Port, string][]): number[] {
    const hasFrames = (shard: number): boolean =>
      entries.some(([, group]) => this.store.lengthOf(`${group}/${shard}`) > 0);
    return [...Array(shards).keys()].filter((shard) => shard === 0 || hasFrames(shard));
  }

  /** Gathers each shard's frames, and gives back their memory unless a later join reads them too. */
  private async *gather(index: number, shards: number[], entries: [Port, string][]): AsyncGenerator<TaskInput> {
    const { store } = this;
    const needed = new Set(this.topology.joins.slice(index + 1).flatMap(({ inputs }) => Object.values(inputs)));
    for (const shard of shards) {
      const parts = entries.map(([port, group]): [Port, number] => [port, store.lengthOf(`${group}/${shard}`)]);
      const buffer = this.dispatcher.allocate(parts.reduce((sum, [, length]) => sum + length, 0));
      let offset = 0;
      for (const [part, [, group]] of entries.entries()) {
        await store.copy(`${group}/${shard}`, Buffer.from(buffer, offset));
        if (!needed.has(group)) store.drop(`${group}/${shard}`);
        offset += parts[part][1];
      }
      yield { buffer, parts };
    }
  }

  private async *readResults(run: string): AsyncGenerator<Uint8Array> {
    const writeCost = WRITE_COST * this.inputBytes;
    for await (const frame of this.results.read(run)) {
      this.meter.advance("write", "the results", (writeCost * frame.length) / this.results.bytes);
      if (this.framesRead++ % FRAMES_BETWEEN_PAUSES === 0) await this.pause();
      yield frame;
    }
  }
}
