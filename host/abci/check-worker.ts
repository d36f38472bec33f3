/* The other side of check-thread.ts. */
import { type MessagePort, receiveMessageOnPort, workerData } from "node:worker_threads";
import { protocolOf, type State } from "../state.js";
import { type Candidate, decodeCandidate } from "../validate/decode.js";
import { Validator } from "../validator.js";
import { Timestamp } from "../value/types.js";
import type { Job, Message } from "./check-thread.js";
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

port.on("message", ({ transaction, height, time, explain }: Job) => {
  const start = performance.now();
  const block = { height, time: new Timestamp(time.seconds, time.nanoseconds) };
  const protocol = protocolOf(state);
  // The main thread has decoded it already.
  const candidate = decodeCandidate(transaction, protocol) as Candidate;
  const judged = explain ? undefined : validator.judge(candidate, state, block);
  const simulation = encodeSimulation(judged ?? validator.explain(transaction, state, block));
  const sawClock = judged?.sawClock ?? true;
  const signatures = knownSignatures(validator, candidate, protocol);
  port.postMessage({ simulation, sawClock, signatures, milliseconds: performance.now() - start } satisfies Message);
});
