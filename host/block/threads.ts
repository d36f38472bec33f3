import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import { MessageChannel, type MessagePort, receiveMessageOnPort, type Worker } from "node:worker_threads";
import { StoppableWorker } from "../../runtime/platform/stoppable.js";
import type { Answer, Batch } from "./batch.js";
import type { Pool } from "./pool.js";

/** A thread has the next batches at hand when it ends one, since the block's thread may be busy just then. */
const QUEUE = 3;

interface Thread {
  readonly worker: Worker;
  readonly port: MessagePort;
  /** Who takes each message to come. The first is a greeting, once the thread has loaded. */
  readonly waiting: ((answer: Answer) => void)[];
  ready: boolean;
}

class Threads implements Pool {
  private threads: Thread[] = [];
  private idlest: Thread | undefined;

  constructor(readonly size: number) {}

  start(): void {
    while (this.threads.length < this.size) {
      const { port1, port2 } = new MessageChannel();
      // The program's own flags, such as a loader or --eval, are not for this thread.
      const options = { workerData: port2, transferList: [port2], execArgv: [] };
      const worker = new StoppableWorker(new URL("./worker.js", import.meta.url), options);
      const thread: Thread = { worker, port: port1, ready: false, waiting: [() => (thread.ready = true)] };
      worker.on("error", (error: Error) => process.emitWarning(`a Proviso worker stopped: ${error.message}`));
      worker.on("exit", () => {
        this.threads = this.threads.filter((other) => other !== thread);
        port1.close();
      });
      worker.unref();
      this.threads.push(thread);
    }
  }

  poll(): boolean {
    this.idlest = undefined;
    let least = QUEUE;
    for (const thread of this.threads) {
      const { port, waiting } = thread;
      const received = waiting.length > 0 && receiveMessageOnPort(port);
      if (received) waiting.shift()?.(received.message);
      if (thread.ready && waiting.length < least) {
        this.idlest = thread;
        least = waiting.length;
      }
    }
    return this.idlest !== undefined;
  }

  submit(batch: Batch, answered: (answer: Answer) => void): void {
    this.idlest?.waiting.push(answered);
    this.idlest?.port.postMessage(batch, [batch.bytes.buffer]);
  }

  pause(): Promise<void> {
    return setImmediate();
  }

  async close(): Promise<void> {
    await Promise.all(this.threads.splice(0).map(({ worker }) => worker.terminate()));
  }
}

export function createPool(workers: number | undefined): Pool {
  return new Threads(workers ?? availableParallelism() - 1);
}
