import { type MessagePort, workerData } from "node:worker_threads";
import { type Batch, evaluateBatch } from "./batch.js";

const port: MessagePort = workerData;

port.on("message", (batch: Batch) => port.postMessage(evaluateBatch(batch)));
port.postMessage("ready");
