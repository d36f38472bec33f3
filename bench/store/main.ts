/*
 * `npm run bench:store`: what a million accounts cost. Two processes, each with a Chain on an LmdbStore, take turns to apply
 * a block of signed transfers between accounts drawn evenly from the whole store.
 */
import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { figure, median } from "../section.js";
import { fill, Transfers } from "./ledger.js";
import type { Report, Task } from "./node.js";

const SIZES = [10_000, 1_000_000];
const TRANSFERS = 1000;
const WARM_UP = 10;
const BLOCKS = 30;

function start(root: string, accounts: number) {
  const folder = join(root, `${accounts}`);
  const transfers = new Transfers(accounts);
  const child = fork(new URL("node.ts", import.meta.url), [folder], { serialization: "advanced" });
  const died = once(child, "exit").then(([code]): never => {
    throw new Error(`the process with ${accounts} accounts ended with code ${code}`);
  });
  async function ask(task: Task): Promise<Report> {
    child.send(task);
    const [report] = await Promise.race([once(child, "message"), died]);
    return report;
  }
  return { accounts, folder, transfers, child, ask, reports: [] as Report[] };
}

const root = mkdtempSync(join(tmpdir(), "proviso-bench-"));
const nodes: ReturnType<typeof start>[] = [];
try {
  for (const accounts of SIZES) await fill(join(root, `${accounts}`), accounts);
  nodes.push(...SIZES.map((accounts) => start(root, accounts)));
  for (let height = 1; height <= WARM_UP + BLOCKS; height++) {
    for (const { transfers, ask, reports } of nodes) {
      const report = await ask({ block: transfers.block(height, TRANSFERS) });
      if (height > WARM_UP) reports.push(report);
    }
  }
  const rows = [];
  for (const { accounts, folder, ask, reports } of nodes) {
    const swept = await ask({ sweep: accounts });
    rows.push({
      accounts,
      blockMs: median(reports.map(({ executeMs, commitMs }) => executeMs + commitMs)),
      commitMs: median(reports.map(({ commitMs }) => commitMs)),
      cpuMs: median(reports.map(({ cpuMs }) => cpuMs)),
      memoryMiB: Math.max(...reports.map(({ memoryMiB }) => memoryMiB)),
      memoryAfterReadingAllMiB: swept.memoryMiB,
      fileMiB: statSync(join(folder, "data.mdb")).size / 2 ** 20,
    });
  }
  const slowdown = rows[1].blockMs / rows[0].blockMs;
  if (process.argv.includes("--json")) console.log(JSON.stringify({ stores: rows, slowdown }));
  else {
    console.table(
      rows.map((row) => Object.fromEntries(Object.entries(row).map(([name, n]) => [name, Number(n.toPrecision(3))]))),
    );
    console.log(`A block of ${TRANSFERS} transfers takes ${figure(slowdown)} times as long. The target is at most 2.`);
  }
} finally {
  for (const { child } of nodes) child.removeAllListeners("exit").kill();
  rmSync(root, { recursive: true, force: true });
}
