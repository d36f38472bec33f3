/*
 * The add-on of the package secp256k1 aborts the whole process if its thread is stopped while loading or entering it.
 * So a thread says when it is in there, and whoever stops the thread first bars the way in and waits for it to leave.
 */
import { getEnvironmentData, setEnvironmentData, Worker, type WorkerOptions } from "node:worker_threads";

const NAME = "proviso.stoppable";
const INSIDE = 0;
const BARRED = 1;
/** Far longer than any call takes. It ends the wait for a thread that died inside. */
const PATIENCE_MILLISECONDS = 2000;

/** This thread's flags, if it is a `StoppableWorker`. */
const own = getEnvironmentData(NAME) as Int32Array | undefined;
/** Those of the threads that this one has started, and that still run. */
const running = new Set<Int32Array>();

/** Runs a short task, during which this thread is not stopped. */
export function undisturbed<T>(task: () => T): T {
  if (own === undefined) return task();
  try {
    Atomics.store(own, INSIDE, 1);
    if (Atomics.load(own, BARRED) === 0) return task();
  } finally {
    Atomics.store(own, INSIDE, 0);
    Atomics.notify(own, INSIDE);
  }
  // Only the end of the thread ends this.
  for (;;) Atomics.wait(own, BARRED, 1);
}

function bar(flags: Int32Array): void {
  Atomics.store(flags, BARRED, 1);
  Atomics.wait(flags, INSIDE, 1, PATIENCE_MILLISECONDS);
}

function barAll(): void {
  for (const flags of running) bar(flags);
}

/** A worker that may check signatures, and can be stopped at any moment, by `terminate` or by the end of the process. */
export class StoppableWorker extends Worker {
  private readonly flags: Int32Array;

  constructor(script: URL, options: WorkerOptions) {
    const flags = new Int32Array(new SharedArrayBuffer(8));
    setEnvironmentData(NAME, flags);
    super(script, options);
    // Without a value, it takes the entry away, so that the program's own workers do not share these flags.
    setEnvironmentData(NAME, undefined as never);
    this.flags = flags;
    if (running.size === 0) process.on("exit", barAll);
    running.add(flags);
    this.once("exit", () => {
      running.delete(flags);
      if (running.size === 0) process.off("exit", barAll);
    });
  }

  override terminate(): Promise<number> {
    bar(this.flags);
    return super.terminate();
  }
}
