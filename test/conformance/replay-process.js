/* For Node and Bun: prints the reports of a replay on the main thread and of one in a worker. */
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { FILES, replay } from "./replay.js";

const rounds = workerData ?? Number(process.argv[2]);
const files = FILES.map((file) => JSON.parse(readFileSync(new URL(file, import.meta.url), "utf8")));
if (isMainThread) {
  const answer = once(new Worker(new URL(import.meta.url), { workerData: rounds }), "message");
  const [main, [worker]] = await Promise.all([replay(files, rounds), answer]);
  console.log(JSON.stringify({ main, worker }));
} else parentPort.postMessage(await replay(files, rounds));
