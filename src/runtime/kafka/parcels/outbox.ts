import { type Batch, framesOf } from "../../../engine/frames/batch.js";
import { addToTotal, type Label } from "../../../engine/state/parcel-index.js";
import type { Tally } from "../../../processors/tally.js";
import { checksumOf, wrap } from "../broker/envelope.js";
import type { Outgoing } from "../broker/messages.js";
import type { Session } from "../broker/session.js";
import { returnBuffer } from "../broker/spare-buffers.js";
import type { Attempt } from "../releases/attempt.js";
import type { Manifest } from "../releases/events.js";
import { ParcelBody } from "./parcel-body.js";

/** The table number under which a shard's tally travels, as JSON. */
export const TALLY = -1;

/** kafkajs and LevelDB both pay by the message, so a shard's frames wait until they fill a parcel. */
const PARCEL_BYTES = 96_000;
const MOST_WAITING_BYTES = 32 << 20;
const TALLY_PIECE_BYTES = 500_000;
/** More than an envelope's start and a label take, but for the label's two names. */
const LABEL_BYTES = 128;
const SEND_BYTES = 4 << 20;

/** The key of a parcel of results. Compaction keeps one of each, until a reducer removes it. */
export function resultKey({ attempt, shard, sequence }: Label): string {
  return `${attempt}/${shard}/${sequence}`;
}

/** The same label and body always make the same bytes, which the manifests' checksums rely on. */
export function wrapParcel(label: Label, ...body: Uint8Array[]): Buffer {
  return wrap(headingOf(label), ...body);
}

function headingOf({ attempt, stream, shard, sequence, table }: Label): Label {
  return { attempt, stream, shard, sequence, table };
}

/** Sends one stream's frames as labelled parcels. The same batches always make the same parcels. */
export class Outbox {
  private readonly waiting = new Map<number, ParcelBody>();
  private readonly sequences = new Map<number, number>();
  private readonly totals: Manifest;
  private readonly parcelBytes: number;
  private readonly labelRoom: number;
  private queue: (Outgoing & { value: Buffer })[] = [];
  private queuedBytes = 0;
  private sending = Promise.resolve();

  constructor(
    private readonly session: Session,
    private readonly topic: "frames" | "results",
    private readonly attempt: Attempt,
    private readonly stream: string,
  ) {
    const { partitions, join } = attempt.announcement;
    this.totals = Array.from({ length: topic === "frames" ? partitions : 1 }, () => ({
      count: 0,
      checksum: 0,
      end: 0,
    }));
    this.parcelBytes = Math.min(PARCEL_BYTES, MOST_WAITING_BYTES / join.shards);
    this.labelRoom = LABEL_BYTES + Buffer.byteLength(JSON.stringify([attempt.id, stream]));
  }

  /** For a batch whose addresses are shards. */
  async addFrames(batch: Batch): Promise<void> {
    for (const [shard, frame] of framesOf(batch)) {
      // A shard that has filled one parcel is likely to fill the next.
      const parcel =
        this.waiting.get(shard) ?? new ParcelBody(this.labelRoom, this.sequences.has(shard) ? this.parcelBytes : 0);
      this.waiting.set(shard, parcel.add(frame));
      if (parcel.length < this.parcelBytes) continue;
      this.post(shard, parcel);
      this.waiting.delete(shard);
      if (this.queuedBytes >= SEND_BYTES) await this.flush();
    }
  }

  /** Each frame of results is a parcel of its own, so that the reducer can take them one by one. */
  async addResults(shard: number, batch: Batch, tally: Tally): Promise<void> {
    const bodyOf = (bytes: Uint8Array): ParcelBody => new ParcelBody(this.labelRoom, bytes.length).add(bytes);
    for (const [table, frame] of framesOf(batch)) this.post(shard, bodyOf(frame), table);
    const json = Buffer.from(JSON.stringify(tally));
    for (let at = 0; at < json.length; at += TALLY_PIECE_BYTES)
      this.post(shard, bodyOf(json.subarray(at, at + TALLY_PIECE_BYTES)), TALLY);
    if (this.queuedBytes >= SEND_BYTES) await this.flush();
  }

  /** Sends the rest, and gives what each partition should have got. */
  async finish(): Promise<Manifest> {
    for (const [shard, parcel] of this.waiting) {
      this.post(shard, parcel);
      if (this.queuedBytes >= SEND_BYTES) await this.flush();
    }
    await this.flush();
    await this.sending;
    return this.totals;
  }

  private post(shard: number, body: ParcelBody, table?: number): void {
    const sequence = this.sequences.get(shard) ?? 0;
    const label: Label = { attempt: this.attempt.id, stream: this.stream, shard, sequence, table };
    const value = body.wrap(headingOf(label));
    const partition = shard % this.totals.length;
    this.sequences.set(shard, sequence + 1);
    addToTotal(this.totals[partition], checksumOf(value));
    this.queue.push({ key: this.topic === "frames" ? String(shard) : resultKey(label), value, partition });
    this.queuedBytes += value.length;
  }

  /** Waits for the send before this one, so that the broker works on one while the next is made. */
  private async flush(): Promise<void> {
    await this.sending;
    const messages = this.queue;
    this.queue = [];
    this.queuedBytes = 0;
    this.sending = this.session.send(this.topic, messages).then((ends) => {
      for (const [partition, end] of ends) this.totals[partition].end = end;
      for (const { value } of messages) returnBuffer(value);
    });
    this.sending.catch(this.session.fail);
  }
}
