import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { fromFault } from "../../common/errors.js";
import { untilAborted } from "../../common/wakeup.js";
import type { FileHasher } from "../../readers/checksums.js";
import { type Outcome, type Task, TaskRunner } from "./tasks.js";
import type { Reply } from "./thread.js";

/** Each thread loads and compiles the code anew, which less input than this does not repay. */
const BYTES_PER_THREAD = 16 << 20;

export interface Pool {
  readonly threads: number;
  /** How many tasks should be under way at once to keep every thread busy. */
  readonly concurrency: number;
  /** A thread has died. */
  readonly isBroken: boolean;
  run(task: Task): Promise<Outcome>;
  /** Hashes a file in the time that a thread has left between tasks. A pool without threads has none. */
  hash?: FileHasher;
  close(): Promise<void>;
}

export function threadsFor(inputBytes: number): number {
  const threads = Math.min(availableParallelism(), Math.floor(inputBytes / BYTES_PER_THREAD));
  return threads > 1 ? threads : 0;
}

/** Threads that are loading their code, for the next pool to take. */
const earlyThreads = new Set<Thread>();

/** Starts threads while the caller prepares their work. Gives what stops those that no pool has taken. */
export function startThreadsEarly(count: number): () => Promise<void> {
  const started = Array.from({ length: count }, () => new Thread());
  for (const thread of started) earlyThreads.add(thread);
  return async () =>
    void (await Promise.all(started.filter((thread) => earlyThreads.delete(thread)).map((thread) => thread.close())));
}

function takeThread(): Thread {
  const [early] = earlyThreads;
  return earlyThreads.delete(early) ? early : new Thread();
}

/** With 0 threads the work is done on the caller's own, which suits a job that is over before one could start. */
export function createPool(threads: number): Pool {
  if (threads === 0) {
    const runner = new TaskRunner();
    let last: Promise<unknown> = Promise.resolve();
    return {
      threads,
      concurrency: 1,
      isBroken: false,
      run(task) {
        const outcome = last.then(() => setImmediate()).then(() => runner.run(task));
        last = outcome.catch(() => {});
        return outcome;
      },
      close: () => last.then(() => runner.close()),
    };
  }
  const members = Array.from({ length: threads }, takeThread);
  return {
    threads,
    concurrency: 2 * threads + 2,
    get isBroken() {
      return members.some(({ failure }) => failure);
    },
    run: (task) => members.reduce((idlest, next) => (next.load < idlest.load ? next : idlest)).run(task),
    hash(path, signal) {
      const hashing = members.reduce((idlest, next) => (next.hashLoad <= idlest.hashLoad ? next : idlest)).hash(path);
      return signal ? untilAborted(hashing, signal) : hashing;
    },
    close: async () => void (await Promise.all(members.map((member) => member.close()))),
  };
}

interface Awaiting<Result> {
  resolve(result: Result): void;
  reject(error: unknown): void;
}

class Thread {
  // The host's own flags, such as --input-type or a loader, are not meant for this script.
  private readonly worker = new Worker(new URL("./thread.js", import.meta.url), {
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 6 },
  });
  private readonly waiting: Awaiting<Outcome>[] = [];
  private readonly hashing: Awaiting<string | undefined>[] = [];
  failure?: Error;
  private stageNumber = -1;

  constructor() {
    this.worker.on("message", (reply: Reply) => {
      if ("sha256" in reply) this.hashing.shift()?.resolve(reply.sha256);
      else if ("fault" in reply) this.waiting.shift()?.reject(fromFault(reply.fault));
      else this.waiting.shift()?.resolve(reply.outcome);
    });
    this.worker.on("error", (error: Error) => this.fail(error));
    this.worker.on("exit", () => this.fail(new Error("a worker thread stopped")));
  }

  get load(): number {
    return this.waiting.length;
  }

  get hashLoad(): number {
    return this.hashing.length;
  }

  hash(pathToHash: string): Promise<string | undefined> {
    if (this.failure) return Promise.reject(this.failure);
    return new Promise((resolve, reject) => {
      this.hashing.push({ resolve, reject });
      this.worker.postMessage({ pathToHash });
    });
  }

  run(task: Task): Promise<Outcome> {
    if (this.failure) return Promise.reject(this.failure);
    return new Promise((resolve, reject) => {
      this.waiting.push({ resolve, reject });
      this.worker.postMessage(task.stageNumber === this.stageNumber ? { ...task, stage: undefined } : task);
      this.stageNumber = task.stageNumber;
    });
  }

  async close(): Promise<void> {
    await this.worker.terminate();
  }

  private fail(error: Error): void {
    this.failure ??= error;
    for (const task of [...this.waiting.splice(0), ...this.hashing.splice(0)]) task.reject(this.failure);
  }
}
