/* For Node and Bun: prints the reports of a replay on the main thread and of one in a worker. */
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { replay } from "./replay.js";

const rounds = workerData ?? Number(process.argv[2]);
const report = await replay(JSON.parse(readFileSync(new URL("vectors.json", import.meta.url), "utf8")), rounds);
if (isMainThread) {
  const [worker] = await once(new Worker(new URL(import.meta.url), { workerData: rounds }), "message");
  console.log(JSON.stringify({ main: report, worker }));
} else parentPort.postMessage(report);
