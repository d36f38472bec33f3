import type { Pool } from "../dist/host/block/pool.js";
import { Schedule } from "../dist/host/block/schedule.js";
import { SignatureCache } from "../dist/host/validate/signers.js";
import { Timestamp } from "../dist/host/value/types.js";
import { PROTOCOL_1 } from "../dist/runtime/protocol.js";
import { BLOCK, CHAIN_ID, type Workload } from "./workload.js";

/** Workers that are always free, and accept everything at once. */
const ACCEPTED = { judgements: new Array<number>(1024).fill(0), signatures: new Array<string>(1024).fill("y") };
const pool: Pool = {
  size: 1,
  start(): void {},
  poll: (): boolean => true,
  submit: (batch, answered): void => {
    structuredClone(batch, { transfer: [batch.bytes.buffer] });
    answered(ACCEPTED);
  },
  async pause(): Promise<void> {},
  async close(): Promise<void> {},
};

/** Does the part of a block that no number of workers takes over: decoding, guessing, packing and committing. */
export function serialPart({ state, transactions }: Workload): Promise<unknown> {
  const setting = { protocol: PROTOCOL_1, chainId: CHAIN_ID, height: BLOCK.height, time: new Timestamp(0) };
  const means = { setting, gasLimit: Number.MAX_SAFE_INTEGER, signatures: new SignatureCache(0), pool };
  return new Schedule(transactions, state, means).run();
}
