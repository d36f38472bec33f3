import { Validator } from "proviso";
import { PROFILE } from "proviso/runtime";
import { compileToken } from "../examples/token/token.js";
import { Sandbox } from "../runtime/sandbox.js";
import { SCATTERED_LOADS, WORKLOADS, type Workload } from "./gas-workloads.js";
import { figure, processorTime, type Section } from "./section.js";
import { BLOCK, CHAIN_ID, transfers } from "./workload.js";

const ROUNDS = 3;
const GAS = 3_000_000;
const SLOWEST_CALL = "scattered loads";

/** What each transfer pays to load the token's module: the price of a cold compilation, though this one is cached. */
async function loadingGas(): Promise<number> {
  const sandbox = new Sandbox(await compileToken());
  const { module, byte } = PROFILE.loadPrices;
  return module + sandbox.bytes.length * byte + sandbox.structureGas + sandbox.start().gasUsed;
}

/** Other processes inflate the time that passes, and this one's background threads the processor time. */
function nanosecondsPerGas(run: () => number): number {
  const [wall, processor] = [performance.now(), processorTime()];
  const used = run();
  return (Math.min(performance.now() - wall, processorTime() - processor) * 1e6) / used;
}

/** The reference is a transfer at its quickest, which makes the spread its widest. */
async function transferRates(): Promise<[whole: number, withoutLoading: number]> {
  const { state, transactions } = await transfers(20);
  const validator = new Validator({ chainId: CHAIN_ID, workers: 0, signatureCache: 0 });
  const run = (): number =>
    transactions.reduce((gas, bytes) => {
      const { code, gasUsed } = validator.validate(bytes, state, BLOCK);
      if (code !== "accepted") throw new Error(`a transfer gave ${code}`);
      return gas + gasUsed;
    }, 0);
  const rate = Math.min(...Array.from({ length: 300 }, () => nanosecondsPerGas(run)));
  const each = run() / transactions.length;
  return [rate, (rate * each) / (each - (await loadingGas()))];
}

/** The spread is a maximum over many rows, which one busy moment would decide, so each row is its best of a few runs. */
export async function gas(): Promise<Section> {
  const best = new Map<string, number>();
  const { defaultGas } = PROFILE.callLimits;
  const measure = (name: string, workload: Workload, gas: number): void => {
    best.set(name, Math.min(best.get(name) ?? Number.POSITIVE_INFINITY, nanosecondsPerGas(workload(gas))));
  };
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, workload] of Object.entries(WORKLOADS)) measure(name, workload, GAS);
    if (round > 0) measure(SLOWEST_CALL, SCATTERED_LOADS, defaultGas);
  }
  // Last, because compiling the token keeps background threads busy.
  const [transfer, withoutLoading] = await transferRates();
  const slowest = Math.max(...best.values());
  const rates: [string, number][] = [
    ["token transfer", transfer],
    ["token transfer, without its gas for loading", withoutLoading],
    ...best,
  ];
  return {
    title: "Time per unit of gas",
    rows: [
      ["Workload", "ns per gas", "÷ transfer"],
      ...rates.map(([name, rate]) => [name, figure(rate), figure(rate / transfer)]),
    ],
    keys: {
      gasSpread: slowest / transfer,
      gasSpreadWithoutLoading: slowest / withoutLoading,
      longestCallSeconds: ((best.get(SLOWEST_CALL) as number) * defaultGas) / 1e9,
    },
  };
}
