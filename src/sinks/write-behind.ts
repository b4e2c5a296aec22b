/** Hands the writing and hashing of a large file to a thread. They are a quarter of the work of printing a table. */
import { MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";
import { copyBytes } from "../engine/kernel/bytes.js";
import {
  END_OF_FILE,
  type Handover,
  LENGTHS,
  PIECE_BYTES,
  PIECES,
  READY,
  SENT,
  WRITTEN,
  type WriteOutcome,
} from "./write-ring.js";

export class WriteBehind {
  private readonly state = new Int32Array(new SharedArrayBuffer(4 * (LENGTHS + PIECES)));
  private readonly ring = new SharedArrayBuffer(PIECES * PIECE_BYTES);
  private readonly channel = new MessageChannel();
  private readonly worker: Worker;
  private sent = 0;
  private outcome?: WriteOutcome;

  constructor(path: string, descriptor: number) {
    const port = this.channel.port2;
    const workerData: Handover = { path, descriptor, state: this.state, ring: this.ring, port };
    this.worker = new Worker(new URL("./write-thread.js", import.meta.url), {
      workerData,
      transferList: [port],
      execArgv: [],
    });
    // A thread that cannot start is never ready, and the caller goes on writing by itself.
    this.worker.on("error", () => {}).unref();
  }

  /** From the first `write` on, nothing else may write to the file. */
  get isReady(): boolean {
    return Atomics.load(this.state, READY) === 1;
  }

  get hasTakenOver(): boolean {
    return this.sent > 0;
  }

  write(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
      const piece = bytes.subarray(at, at + PIECE_BYTES);
      this.awaitThread(PIECES - 1);
      this.throwIfFailed();
      copyBytes(piece, Buffer.from(this.ring), (this.sent % PIECES) * PIECE_BYTES);
      this.send(piece.length);
    }
  }

  /** Waits until all is written, and gives the SHA-256 of the whole file. */
  finish(): string {
    this.awaitThread(0);
    this.send(END_OF_FILE);
    this.awaitThread(0);
    this.throwIfFailed();
    return (this.outcome as { sha256: string }).sha256;
  }

  /** Afterwards the thread no longer uses the descriptor. */
  close(): void {
    this.awaitThread(0);
    this.channel.port1.close();
    void this.worker.terminate();
  }

  private send(length: number): void {
    Atomics.store(this.state, LENGTHS + (this.sent % PIECES), length);
    Atomics.store(this.state, SENT, ++this.sent);
    Atomics.notify(this.state, SENT);
  }

  private awaitThread(mostUnwritten: number): void {
    const { state } = this;
    for (
      let written = Atomics.load(state, WRITTEN);
      this.sent - written > mostUnwritten;
      written = Atomics.load(state, WRITTEN)
    )
      Atomics.wait(state, WRITTEN, written);
  }

  private throwIfFailed(): void {
    this.outcome ??= receiveMessageOnPort(this.channel.port1)?.message as WriteOutcome | undefined;
    if (this.outcome && "message" in this.outcome) throw Object.assign(new Error(), this.outcome);
  }
}
