/* A thread for costly checks, so that the main one stays free for consensus. It asks for each account as it needs it. */
import { MessageChannel, type MessagePort, type Worker } from "node:worker_threads";
import { copyBytes } from "../../runtime/bytes.js";
import { StoppableWorker } from "../../runtime/platform/stoppable.js";
import { readAccount, type State } from "../state.js";
import type { Timestamp } from "../value/types.js";

export interface Job {
  readonly transaction: Uint8Array;
  readonly height: number;
  readonly time: Pick<Timestamp, "seconds" | "nanoseconds">;
  readonly explain: boolean;
}

export interface Done {
  /** As `encodeSimulation` gives it. */
  readonly simulation: Uint8Array;
  /** Whether a tree may have been given the block's height or time. */
  readonly sawClock: boolean;
  /** For each signature entry of an accepted transaction, whether it is valid. */
  readonly signatures: readonly boolean[];
  readonly milliseconds: number;
}

/** From the thread: an address to read, or the end of its job. */
export type Message = string | Done;

interface Thread {
  readonly worker: Worker;
  readonly port: MessagePort;
  /** Set to 1 once the port holds the account that the thread waits for. */
  readonly answered: Int32Array;
}

export class CheckThread {
  private thread: Thread | undefined;

  constructor(private readonly chainId: string) {}

  /** One job at a time. Undefined if the thread ended first. It rejects with whatever reading the state throws. */
  async run(job: Job, state: State): Promise<Done | undefined> {
    this.thread ??= this.start();
    const { worker, port, answered } = this.thread;
    try {
      return await new Promise((resolve, reject) => {
        port.once("close", () => resolve(undefined));
        port.on("message", (message: Message) => {
          if (typeof message !== "string") return resolve(message);
          try {
            const account = readAccount(state, message);
            // A message would carry the whole buffer under a view.
            port.postMessage(account && { state: copyBytes(account.state), predicates: copyBytes(account.predicates) });
            Atomics.store(answered, 0, 1);
            Atomics.notify(answered, 0);
          } catch (fault) {
            reject(fault);
            this.thread = undefined;
            void worker.terminate();
          }
        });
        port.postMessage({ ...job, transaction: copyBytes(job.transaction) });
      });
    } finally {
      port.removeAllListeners("message").removeAllListeners("close");
    }
  }

  async close(): Promise<void> {
    await this.thread?.worker.terminate();
  }

  private start(): Thread {
    const { port1, port2 } = new MessageChannel();
    const answered = new Int32Array(new SharedArrayBuffer(4));
    const workerData = { port: port2, answered, chainId: this.chainId };
    const worker = new StoppableWorker(new URL("./check-worker.js", import.meta.url), {
      workerData,
      transferList: [port2],
      execArgv: [],
    });
    worker.on("error", (error: Error) => process.emitWarning(`Proviso's thread for checks stopped: ${error.message}`));
    worker.on("exit", () => {
      if (this.thread?.worker === worker) this.thread = undefined;
      port1.close();
    });
    worker.unref();
    return { worker, port: port1, answered };
  }
}
