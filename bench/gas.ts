import { Validator } from "proviso";
import { PROFILE } from "proviso/runtime";
import { compileToken } from "../examples/token/token.js";
import { Sandbox } from "../runtime/sandbox.js";
import { SCATTERED_LOADS, WORKLOADS, type Workload } from "./gas-workloads.js";
import { figure, processorTime, type Section } from "./section.js";
import { BLOCK, CHAIN_ID, transfers } from "./workload.js";

const ROUNDS = 3;
const GAS = 3_000_000;
const TRANSFER = "token transfer";
const LOADED = "token transfer, without its gas for loading";
const SLOWEST_CALL = "scattered loads";

/** What each transfer pays to load the token's module: the price of a cold compilation, though this one is cached. */
async function loadingGas(): Promise<number> {
  const sandbox = new Sandbox(await compileToken());
  const { module, byte } = PROFILE.loadPrices;
  return module + sandbox.bytes.length * byte + sandbox.structureGas + sandbox.start().gasUsed;
}

async function tokenTransfers(): Promise<Record<string, Workload>> {
  const { state, transactions } = await transfers(100);
  const validator = new Validator({ chainId: CHAIN_ID, workers: 0, signatureCache: 0 });
  const run = (): number =>
    transactions.reduce((gas, bytes) => {
      const { code, gasUsed } = validator.validate(bytes, state, BLOCK);
      if (code !== "accepted") throw new Error(`a transfer gave ${code}`);
      return gas + gasUsed;
    }, 0);
  // The reference is a transfer at its quickest, which makes the spread its widest.
  for (let i = 0; i < 30; i++) run();
  const loading = transactions.length * (await loadingGas());
  return { [TRANSFER]: () => run, [LOADED]: () => () => run() - loading };
}

function nanosecondsPerGas(workload: Workload, gas: number): number {
  const run = workload(gas);
  const start = processorTime();
  const used = run();
  return ((processorTime() - start) * 1e6) / used;
}

/** The spread is a maximum over many rows, which one busy moment would decide, so each row is its best of a few runs. */
export async function gas(): Promise<Section> {
  const workloads = Object.entries({ ...(await tokenTransfers()), ...WORKLOADS });
  const best = new Map<string, number>();
  const { defaultGas } = PROFILE.callLimits;
  const measure = (name: string, workload: Workload, gas: number): void => {
    best.set(name, Math.min(best.get(name) ?? Number.POSITIVE_INFINITY, nanosecondsPerGas(workload, gas)));
  };
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, workload] of workloads) measure(name, workload, GAS);
    if (round > 0) measure(SLOWEST_CALL, SCATTERED_LOADS, defaultGas);
  }
  const reference = best.get(TRANSFER) as number;
  const rows = [...best].map(([name, time]) => [name, figure(time), figure(time / reference)]);
  return {
    title: "Processor time per unit of gas",
    rows: [["Workload", "ns per gas", "÷ transfer"], ...rows],
    keys: {
      gasSpread: Math.max(...best.values()) / reference,
      gasSpreadWithoutLoading: Math.max(...best.values()) / (best.get(LOADED) as number),
      longestCallSeconds: ((best.get(SLOWEST_CALL) as number) * defaultGas) / 1e9,
    },
  };
}
