/* Stops threads at many moments of loading and calling the add-on for secp256k1, and leaves two for the exit to stop. */
import { once } from "node:events";
import { setTimeout } from "node:timers/promises";
import { isMainThread, parentPort } from "node:worker_threads";
import { recoverSecp256k1 } from "../../dist/runtime/platform/node-ecdsa.js";
import { StoppableWorker } from "../../dist/runtime/platform/stoppable.js";

if (isMainThread) {
  const rounds = Number(process.argv[2]);
  for (let round = 0; round < rounds + 2; round++) {
    const worker = new StoppableWorker(new URL(import.meta.url), {});
    await once(worker, "message");
    await setTimeout(round % 30);
    if (round < rounds) await worker.terminate();
    else worker.unref();
  }
} else {
  parentPort.postMessage("about to load");
  for (;;) recoverSecp256k1(new Uint8Array(32), new Uint8Array(65).fill(1));
}
