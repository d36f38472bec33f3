/* Recurses to the stack limit in each module of a JSON list, on this thread and in a worker, and prints how each ended. */
import { readFileSync } from "node:fs";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { load } from "../../dist/host/index.js";

const modules = isMainThread ? JSON.parse(readFileSync(0, "utf8")) : workerData;
const reasons = modules.map((text) => load(Buffer.from(text, "base64")).call("endless", []).reason);
if (isMainThread) {
  new Worker(new URL(import.meta.url), { workerData: modules }).on("message", (theirs) => {
    console.log(JSON.stringify([...reasons, ...theirs]));
  });
} else parentPort.postMessage(reasons);
