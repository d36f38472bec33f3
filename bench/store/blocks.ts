/*
 * What a million accounts cost, and what the state root adds. Three processes, each with a Chain on an LmdbStore, take
 * turns to apply a block of signed transfers between accounts drawn evenly from the whole store. The last starts as a copy
 * of the second, upgrades in its first block, and is given the same transactions.
 */
import { fork } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { figure, median, type Section } from "../section.js";
import { fill, Transfers } from "./ledger.js";
import type { Report, Task } from "./node.js";

const [FEW, MANY] = [10_000, 1_000_000];
const TRANSFERS = 1000;
const WARM_UP = 10;

function start(folder: string, accounts: number, protocol: number) {
  const child = fork(new URL("node.ts", import.meta.url), [folder, `${protocol}`], { serialization: "advanced" });
  const died = once(child, "exit").then(([code]): never => {
    throw new Error(`the process with ${accounts} accounts ended with code ${code}`);
  });
  async function ask(task: Task): Promise<Report> {
    child.send(task);
    const [report] = await Promise.race([once(child, "message"), died]);
    return report;
  }
  return { accounts, protocol, folder, child, ask, reports: [] as Report[] };
}

const timeOf = ({ executeMs, commitMs }: Report): number => executeMs + commitMs;

export async function measureBlocks(blocks = 30) {
  const root = mkdtempSync(join(tmpdir(), "proviso-bench-"));
  const nodes: ReturnType<typeof start>[] = [];
  try {
    const [few, many, upgraded] = ["few", "many", "upgraded"].map((name) => join(root, name));
    await fill(few, FEW);
    await fill(many, MANY);
    cpSync(many, upgraded, { recursive: true });
    nodes.push(start(few, FEW, 1), start(many, MANY, 1), start(upgraded, MANY, 2));
    const sources = [new Transfers(FEW), new Transfers(MANY)];
    for (let height = 1; height <= WARM_UP + blocks; height++) {
      const [small, large] = sources.map((transfers) => transfers.block(height, TRANSFERS));
      for (const { accounts, ask, reports } of nodes)
        reports.push(await ask({ block: accounts === FEW ? small : large }));
    }
    const stores = [];
    for (const { accounts, protocol, folder, ask, reports } of nodes) {
      const timed = reports.slice(WARM_UP);
      const swept = await ask({ sweep: accounts });
      stores.push({
        accounts,
        protocol,
        blockMs: median(timed.map(timeOf)),
        meanBlockMs: timed.reduce((sum, report) => sum + timeOf(report), 0) / blocks,
        commitMs: median(timed.map(({ commitMs }) => commitMs)),
        cpuMs: median(timed.map(({ cpuMs }) => cpuMs)),
        memoryMiB: Math.max(...timed.map(({ memoryMiB }) => memoryMiB)),
        memoryAfterReadingAllMiB: swept.memoryMiB,
        peakWithMappedMiB: swept.peakMiB,
        fileMiB: readdirSync(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0) / 2 ** 20,
      });
    }
    return {
      stores,
      slowdown: stores[1].blockMs / stores[0].blockMs,
      stateRootOverhead: stores[2].blockMs / stores[1].blockMs,
      upgradeSeconds: timeOf(nodes[2].reports[0]) / 1000,
    };
  } finally {
    for (const { child } of nodes) child.removeAllListeners("exit").kill();
    rmSync(root, { recursive: true, force: true });
  }
}

export function sectionOf({ stores, ...keys }: Awaited<ReturnType<typeof measureBlocks>>): Section {
  const names = Object.keys(stores[0]) as (keyof (typeof stores)[0])[];
  return {
    title: `Blocks of ${figure(TRANSFERS)} transfers on an LmdbStore`,
    rows: names.map((name) => [name, ...stores.map((store) => figure(store[name]))]),
    keys,
  };
}

export async function store(): Promise<Section> {
  return sectionOf(await measureBlocks());
}
