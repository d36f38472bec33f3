/* The other side of check-thread.ts. */
import { type MessagePort, receiveMessageOnPort, workerData } from "node:worker_threads";
import { protocolOf, type State } from "../state.js";
import { decodeCandidate } from "../validate/decode.js";
import { Rejection } from "../validate/receipt.js";
import { Validator } from "../validator.js";
import { Timestamp } from "../value/types.js";
import type { Done, Job, Message } from "./check-thread.js";
import { encodeSimulation } from "./messages.js";
import { knownSignatures } from "./signatures.js";

const { port, answered, chainId }: { port: MessagePort; answered: Int32Array; chainId: string } = workerData;
const validator = new Validator({ chainId, workers: 0, signatureCache: 10_000 });

const state: State = {
  get(address) {
    Atomics.store(answered, 0, 0);
    port.postMessage(address satisfies Message);
    // A notice can come late, during the next read.
    while (Atomics.load(answered, 0) === 0) Atomics.wait(answered, 0, 0);
    return receiveMessageOnPort(port)?.message;
  },
};

function judge({ transaction, height, time, explain }: Job): Omit<Done, "milliseconds"> {
  const block = { height, time: new Timestamp(time.seconds, time.nanoseconds) };
  const protocol = protocolOf(state);
  const candidate = decodeCandidate(transaction, protocol);
  // The main thread has decoded it, but perhaps just before an upgrade.
  if (explain || candidate instanceof Rejection) {
    const simulation = encodeSimulation(validator.explain(transaction, state, block));
    return { simulation, sawClock: true, signatures: [] };
  }
  const { receipt, sawClock } = validator.judge(candidate, state, block);
  const signatures = knownSignatures(validator, candidate, protocol);
  return { simulation: encodeSimulation({ receipt }), sawClock, signatures };
}

port.on("message", (job: Job) => {
  const start = performance.now();
  port.postMessage({ ...judge(job), milliseconds: performance.now() - start } satisfies Message);
});
