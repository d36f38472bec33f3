import { type MessagePort, workerData } from "node:worker_threads";
import { Timestamp } from "../value/types.js";
import { type Batch, evaluateBatch } from "./batch.js";

const port: MessagePort = workerData;

port.on("message", ({ setting, bytes }: Batch) => {
  // A message keeps an object's fields, but not its class.
  const time = new Timestamp(setting.time.seconds, setting.time.nanoseconds);
  port.postMessage(evaluateBatch({ setting: { chainId: setting.chainId, height: setting.height, time }, bytes }));
});
port.postMessage("ready");
