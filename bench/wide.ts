import assert from "node:assert";
import { decodeTransaction, encodeTransaction, transaction, Validator } from "proviso";
import { PROFILE } from "proviso/runtime";
import { figure, interleaved, type Section } from "./section.js";
import { BLOCK, CHAIN_ID, transfers } from "./workload.js";

/** One transaction of many transfers. Their signatures are cached, since those would hide the rest of the host's time. */
export async function wide(): Promise<Section> {
  const { state, transactions } = await transfers(1000);
  const validator = new Validator({ chainId: CHAIN_ID });
  const merged = (count: number): (() => number) => {
    const parts = transactions.slice(0, count).map(decodeTransaction);
    const intents = parts.flatMap((part) => part.intents);
    const proposals = parts.flatMap((part) => part.proposals);
    const bytes = encodeTransaction(
      transaction({ intents, proposals, gasLimit: PROFILE.transactionLimits.transactionGas }),
    );
    return () => {
      const receipt = validator.validate(bytes, state, BLOCK);
      assert(receipt.accepted, receipt.message);
      return receipt.gasUsed;
    };
  };
  const tasks = { 100: merged(100), 1000: merged(1000) };
  const times = await interleaved(9, tasks);
  const rows = ([100, 1000] as const).map((count) => [figure(count), figure(times[count]), figure(tasks[count]())]);
  return {
    title: "One transaction of many intents",
    rows: [["Intents", "ms", "Gas"], ...rows],
    keys: { intentGrowth: times[1000] / times[100] },
  };
}
