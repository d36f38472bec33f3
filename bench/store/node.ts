import { Chain } from "proviso";
import { LmdbStore } from "proviso/lmdb";
import { addressOf, chainId } from "./ledger.js";
import { memoryMiB, peakMiB } from "./memory.js";

export type Task = { block: Uint8Array[] } | { sweep: number };

export interface Report {
  readonly executeMs: number;
  readonly commitMs: number;
  /** Of all threads, and so without the wait for the disk. */
  readonly cpuMs: number;
  readonly memoryMiB: number;
  readonly peakMiB: number;
}

const store = new LmdbStore(process.argv[2]);
const chain = new Chain(store, { chainId, upgrades: process.argv[3] === "2" ? { 2: 1 } : {} });

async function apply(transactions: Uint8Array[]): Promise<Report> {
  const cpu = process.cpuUsage();
  const start = performance.now();
  const block = await chain.execute(transactions, { height: chain.height + 1, time: new Date(0) });
  const executed = performance.now();
  chain.commit(block);
  const commitMs = performance.now() - executed;
  const { user, system } = process.cpuUsage(cpu);
  const refused = block.receipts.find(({ accepted }) => !accepted);
  if (refused) throw new Error(`a transfer was refused: ${refused.message}`);
  return {
    executeMs: executed - start,
    commitMs,
    cpuMs: (user + system) / 1000,
    memoryMiB: memoryMiB(),
    peakMiB: peakMiB(),
  };
}

function sweep(accounts: number): Report {
  for (let i = 0; i < accounts; i++) if (!store.get(addressOf(i))) throw new Error(`${addressOf(i)} is missing`);
  return { executeMs: 0, commitMs: 0, cpuMs: 0, memoryMiB: memoryMiB(), peakMiB: peakMiB() };
}

process.on("message", async (task: Task) =>
  process.send?.("block" in task ? await apply(task.block) : sweep(task.sweep)),
);
