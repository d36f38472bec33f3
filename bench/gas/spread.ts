import { Validator } from "proviso";
import { PROFILE } from "proviso/runtime";
import { figure, processorTime, type Section } from "../section.js";
import { BLOCK, CHAIN_ID, transfers } from "../workload.js";
import { CALLS, SCATTERED_LOADS } from "./calls.js";
import { EDITS } from "./edits.js";
import { FINDS, UNDERPRICED } from "./finds.js";
import { LOADING } from "./loading.js";
import { SIGNATURES } from "./signatures.js";
import { TRANSACTIONS } from "./transactions.js";

const ROUNDS = 3;
const GAS = 3_000_000;
const SLOWEST_CALL = "scattered loads";

/** Other processes inflate the time that passes, and this one's background threads the processor time. */
function nanosecondsPerGas(run: () => number): number {
  const [wall, processor] = [performance.now(), processorTime()];
  const used = run();
  return (Math.min(performance.now() - wall, processorTime() - processor) * 1e6) / used;
}

/** Gives a function that times a transfer at its quickest, which makes the spread its widest. */
async function transferTimer(pinned: boolean): Promise<() => number> {
  const { state, transactions } = await transfers(20, { pinned });
  const validator = new Validator({ chainId: CHAIN_ID, workers: 0, signatureCache: 0 });
  const run = (): number =>
    transactions.reduce((gas, bytes) => {
      const { code, gasUsed } = validator.validate(bytes, state, BLOCK);
      if (code !== "accepted") throw new Error(`a transfer gave ${code}`);
      return gas + gasUsed;
    }, 0);
  return () => Math.min(...Array.from({ length: 60 }, () => nanosecondsPerGas(run)));
}

/** The spread is a maximum over many rows, which one busy moment would decide, so each row is its best of a few runs. */
export async function gas(): Promise<Section> {
  const best = new Map<string, number>();
  const { defaultGas } = PROFILE.callLimits;
  const measure = (name: string, run: () => number): void => {
    best.set(name, Math.min(best.get(name) ?? Number.POSITIVE_INFINITY, nanosecondsPerGas(run)));
  };
  // These hold no unseen code, so they are made once.
  const transactions = Object.entries({ ...TRANSACTIONS, ...EDITS }).map(
    ([name, workload]) => [name, workload(GAS)] as const,
  );
  const timers = [await transferTimer(true), await transferTimer(false)];
  let transferRates = timers.map((timer) => timer());
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, workload] of Object.entries({ ...CALLS, ...SIGNATURES, ...LOADING, ...FINDS }))
      measure(name, workload(GAS));
    for (const [name, run] of transactions) measure(name, run);
    if (round > 0) measure(SLOWEST_CALL, SCATTERED_LOADS(defaultGas));
    transferRates = transferRates.map((rate, i) => Math.min(rate, timers[i]()));
  }
  const [transfer, unpinned] = transferRates;
  const slowest = Math.max(...best.values());
  const underpricedRate = Math.min(...Array.from({ length: ROUNDS }, () => nanosecondsPerGas(UNDERPRICED(GAS))));
  const rates: [string, number][] = [
    ["token transfer", transfer],
    ["token transfer, its code cached but not pinned", unpinned],
    ...best,
    ["underpriced by protocol 1, and in no spread: a long and wide function", underpricedRate],
  ];
  return {
    title: "Time per unit of gas",
    rows: [
      ["Workload", "ns per gas", "÷ transfer"],
      ...rates.map(([name, rate]) => [name, figure(rate), figure(rate / transfer)]),
    ],
    keys: {
      gasSpread: slowest / transfer,
      gasSpreadUnpinned: slowest / unpinned,
      underpricedRate,
      longestCallSeconds: ((best.get(SLOWEST_CALL) as number) * defaultGas) / 1e9,
    },
  };
}
