import type { Fault } from "../../errors.js";
import { needsRollUp, type Role, type SealedJoin } from "../../job/plan.js";
import { type Announcement, type Cogroup, type Event, type Manifest, streamName } from "./events.js";

type EventOf<Type extends Event["type"]> = Extract<Event, { type: Type }>;

/** One side of a cogroup: the streams that make it up, each with its manifest once its sender is done. */
export interface Side {
  role: Role;
  streams: { name: string; manifest?: Manifest }[];
}

/**
 * One publication of a release. Everything here follows from the set of its events, whatever their order, so all
 * processes agree on it, before and after the topic is compacted.
 */
export class Attempt {
  readonly events = new Map<string, Event>();
  /** The offset of its announcement. Among attempts at one release, the last wins. */
  order = -1;
  /** The broker's time of its latest event. */
  heardAt = 0;

  constructor(readonly id: string) {}

  get isAnnounced(): boolean {
    return this.events.has("announced");
  }

  get announcement(): Announcement {
    return this.events.get("announced") as Announcement;
  }

  get roles(): Role[] {
    return (["header", "crosswalk", "source"] as const).filter((role) => this.announcement.join.inputs[role]);
  }

  get stages(): Cogroup[] {
    return needsRollUp(this.announcement.join) ? ["rollup", "final"] : ["final"];
  }

  get partitions(): number[] {
    return Array.from({ length: this.announcement.partitions }, (_, partition) => partition);
  }

  /** The release's name in a message. */
  get title(): string {
    return `release ${this.announcement.join.release} of job "${this.announcement.job}"`;
  }

  get isPublished(): boolean {
    return this.roles.every((role) => this.find("sealed", role));
  }

  get isProcessed(): boolean {
    return this.partitions.every((partition) => this.processed("final", partition));
  }

  get isCompleted(): boolean {
    return this.events.has("completed");
  }

  get failure(): Fault | undefined {
    for (const stage of this.stages) {
      const open = this.partitions.filter((partition) => !this.processed(stage, partition));
      const refusals = open.flatMap((partition) => this.find("refused", stage, partition) ?? []);
      if (open.length > 0 && refusals.length === open.length) {
        return refusals.reduce((first, next) => (next.shard < first.shard ? next : first)).fault;
      }
    }
    return this.find("failed")?.fault;
  }

  find<Type extends Event["type"]>(type: Type, ...parts: (string | number)[]): EventOf<Type> | undefined {
    return this.events.get([type, ...parts].join("/")) as EventOf<Type> | undefined;
  }

  processed(stage: Cogroup, partition: number): EventOf<"processed"> | undefined {
    return this.find("processed", stage, partition);
  }

  /** The cogroup that a partition has to run next, if it has any left. */
  nextStage(partition: number): Cogroup | undefined {
    const stage = this.stages.find((each) => !this.processed(each, partition));
    const isOpen = stage && partition < this.announcement.partitions && !this.find("refused", stage, partition);
    return isOpen ? stage : undefined;
  }

  shardsOf(partition: number): number[] {
    const { join, partitions } = this.announcement;
    return Array.from(
      { length: Math.max(0, Math.ceil((join.shards - partition) / partitions)) },
      (_, index) => partition + index * partitions,
    );
  }

  sidesOf(stage: Cogroup): Side[] {
    const input = (role: Role): Side => ({
      role,
      streams: [{ name: role, manifest: this.find("sealed", role)?.manifest }],
    });
    if (stage === "rollup") return [input("header"), input("crosswalk")];
    if (!this.stages.includes("rollup")) return this.roles.map(input);
    return [input("source"), { role: "crosswalk", streams: this.outputsOf("rollup") }];
  }

  outputsOf(stage: Cogroup): Side["streams"] {
    return this.partitions.map((partition) => ({
      name: streamName(stage, partition),
      manifest: this.processed(stage, partition)?.manifest,
    }));
  }

  sealedJoin(): SealedJoin {
    const seals = this.roles.map((role) => [role, this.find("sealed", role)?.seal]);
    return { join: this.announcement.join, seals: Object.fromEntries(seals) };
  }
}
