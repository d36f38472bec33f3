import { existsSync, readFileSync } from "node:fs";
import { Chain } from "proviso";
import { LmdbStore } from "proviso/lmdb";
import { addressOf, chainId } from "./ledger.js";

export type Task = { block: Uint8Array[] } | { sweep: number };

export interface Report {
  readonly executeMs: number;
  readonly commitMs: number;
  /** Of all threads, and so without the wait for the disk. */
  readonly cpuMs: number;
  readonly memoryMiB: number;
}

const store = new LmdbStore(process.argv[2]);
const chain = new Chain(store, { chainId });

/** On Linux, without the mapped pages of the database: they are the system's file cache, which it takes back at need. */
function memoryMiB(): number {
  const status = existsSync("/proc/self/status") ? readFileSync("/proc/self/status", "utf8") : "";
  const anonymous = /^RssAnon:\s*(\d+) kB/m.exec(status);
  return anonymous ? Number(anonymous[1]) / 1024 : process.memoryUsage.rss() / 2 ** 20;
}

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
  return { executeMs: executed - start, commitMs, cpuMs: (user + system) / 1000, memoryMiB: memoryMiB() };
}

function sweep(accounts: number): Report {
  for (let i = 0; i < accounts; i++) if (!store.get(addressOf(i))) throw new Error(`${addressOf(i)} is missing`);
  return { executeMs: 0, commitMs: 0, cpuMs: 0, memoryMiB: memoryMiB() };
}

process.on("message", async (task: Task) =>
  process.send?.("block" in task ? await apply(task.block) : sweep(task.sweep)),
);
