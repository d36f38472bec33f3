/* A new process's first block. The process is given its workload in a file, so that making it warms nothing. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { serialize } from "node:v8";
import { figure, median, type Section } from "./section.js";
import { BLOCK, CHAIN_ID, transfers } from "./workload.js";

const PROCESSES = 3;
const SCRIPT = fileURLToPath(new URL("first-block-process.js", import.meta.url));

interface Times {
  readonly warmUp: number;
  readonly first: number;
  readonly warm: number;
}

export async function firstBlock(): Promise<Section> {
  const { state, transactions } = await transfers(1000);
  const folder = mkdtempSync(join(tmpdir(), "proviso-bench-"));
  const file = join(folder, "workload");
  writeFileSync(file, serialize({ accounts: [...state], transactions, chainId: CHAIN_ID, block: BLOCK }));
  const run = (...flags: string[]): Times =>
    JSON.parse(execFileSync(process.execPath, [SCRIPT, file, ...flags], { encoding: "utf8" }));
  try {
    const runs = Array.from({ length: PROCESSES }, () => [run(), run("--warm-up")]);
    const [cold, prepared] = [0, 1].map((kind) => {
      const of = (pick: (times: Times) => number): number => median(runs.map((pair) => pick(pair[kind])));
      const slowdown = of(({ first, warm }) => first / warm);
      const times = [of(({ warmUp }) => warmUp), of(({ first }) => first), of(({ warm }) => warm)];
      return { slowdown, cells: [...times.map(figure), `${figure(slowdown)}×`] };
    });
    return {
      title: "A new process's first block of 1,000 transfers, no signature cached",
      rows: [
        ["Start", "warmUp, ms", "First block, ms", "A warm block, ms", "Slowdown"],
        ["At once", ...cold.cells],
        ["After warmUp, as a node starts", ...prepared.cells],
      ],
      keys: { firstBlockSlowdown: cold.slowdown, firstBlockSlowdownAfterWarmUp: prepared.slowdown },
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
