/* What this machine's second core is worth: the same signatures, checked by one thread and then shared between two. */
import assert from "node:assert";
import { once } from "node:events";
import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import { sodium } from "./workload.js";

/** Each signature is checked this many times in a run. */
const PASSES = 2;

const WORKER = `
  const { parentPort, workerData: { library, signed, taken, total } } = require("node:worker_threads");
  const sodium = require(library);
  parentPort.on("message", () => {
    for (let i; (i = Atomics.add(taken, 0, 1)) < total; ) sodium.crypto_sign_verify_detached(...signed[i % signed.length]);
    parentPort.postMessage("done");
  });`;

export interface BareThreads {
  one(): void;
  two(): Promise<void>;
  close(): Promise<unknown>;
}

export async function bareThreads(signed: readonly Uint8Array[][]): Promise<BareThreads> {
  const taken = new Int32Array(new SharedArrayBuffer(4));
  const total = PASSES * signed.length;
  const library = createRequire(import.meta.url).resolve("sodium-native");
  const worker = new Worker(WORKER, { eval: true, execArgv: [], workerData: { library, signed, taken, total } });
  const work = (): void => {
    for (let i = Atomics.add(taken, 0, 1); i < total; i = Atomics.add(taken, 0, 1)) {
      assert(sodium.crypto_sign_verify_detached(...signed[i % signed.length]));
    }
  };
  const threads: BareThreads = {
    one(): void {
      taken[0] = 0;
      work();
    },
    async two(): Promise<void> {
      taken[0] = 0;
      worker.postMessage("start");
      work();
      await once(worker, "message");
    },
    close: () => worker.terminate(),
  };
  await threads.two();
  return threads;
}
