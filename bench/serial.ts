import { deserialize, serialize } from "node:v8";
import { type Answer, type Batch, evaluateBatch } from "../dist/host/block/batch.js";
import type { Pool } from "../dist/host/block/pool.js";
import { Schedule } from "../dist/host/block/schedule.js";
import { protocolOf } from "../dist/host/state.js";
import { ownTransaction } from "../dist/host/validate/own.js";
import { SignatureCache } from "../dist/host/validate/signature-cache.js";
import { Timestamp } from "../dist/host/value/types.js";
import { BLOCK, CHAIN_ID, type Workload } from "./workload.js";

/** Workers that are always free, and answer at once. */
function instantPool(answer: (batch: Batch) => Answer): Pool {
  return {
    size: 1,
    start(): void {},
    poll: (): boolean => true,
    submit: (batch, answered): void => answered(answer(structuredClone(batch, { transfer: [batch.bytes.buffer] }))),
    async pause(): Promise<void> {},
    async close(): Promise<void> {},
  };
}

/**
 * Gives a function that does the part of a block that no number of workers takes over: copying, skimming, guessing, packing,
 * reading answers and committing. The answers are those of a real run, made beforehand.
 */
export async function serialPart({ state, transactions }: Workload): Promise<() => Promise<unknown>> {
  const context = { protocol: protocolOf(state), chainId: CHAIN_ID, height: BLOCK.height, time: new Timestamp(0) };
  const run = (answer: (batch: Batch) => Answer): Promise<unknown> => {
    const resources = { context, gasLimit: Number.MAX_SAFE_INTEGER, signatures: new SignatureCache(0) };
    return new Schedule(transactions.map(ownTransaction), state, { ...resources, pool: instantPool(answer) }).run();
  };
  const answers: Buffer[] = [];
  await run((batch) => deserialize(answers[answers.push(serialize(evaluateBatch(batch))) - 1]));
  return () => {
    let next = 0;
    return run(() => deserialize(answers[next++]));
  };
}
