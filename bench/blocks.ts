import assert from "node:assert";
import { createRequire } from "node:module";
import { type BlockResult, decodeTransaction, intentId, Validator } from "proviso";
import { figure, interleaved, type Section } from "./section.js";
import { BLOCK, CHAIN_ID, GAS_LIMIT, type Shape, transfers, type Workload } from "./workload.js";

const SMALL = 10_000;
const LARGE = 100_000;
const sodium = createRequire(import.meta.url)("sodium-native");

const options = { chainId: CHAIN_ID, signatureCache: 0, blockGasLimit: LARGE * GAS_LIMIT };
const alone = new Validator({ ...options, workers: 0 });
const paired = new Validator({ ...options, workers: 1 });

function blockOf(validator: Validator, { state, transactions }: Workload, accepted = true): () => Promise<BlockResult> {
  return async () => {
    const result = await validator.validateBlock(transactions, state, BLOCK);
    assert(
      result.receipts.every(
        ({ code }) => code === (accepted ? "accepted" : "guard-refused") || (code === "intent-refused" && !accepted),
      ),
    );
    return result;
  };
}

async function transfer({ state, transactions }: Workload): Promise<Section> {
  const batch = transactions.slice(0, 500);
  const signed = batch.map((bytes) => {
    const [intent] = decodeTransaction(bytes).intents;
    const [[name, value]] = intent.calldata;
    return [Buffer.from(value.bytes.subarray(2)), Buffer.from(intentId(intent)), Buffer.from(name.slice(-64), "hex")];
  });
  const remembering = new Validator({ chainId: CHAIN_ID });
  const validate = (validator: Validator) => (): void => {
    for (const bytes of batch) assert(validator.validate(bytes, state, BLOCK).accepted);
  };
  const times = await interleaved(11, {
    signature: () => {
      for (const [signature, id, key] of signed) assert(sodium.crypto_sign_verify_detached(signature, id, key));
    },
    transfer: validate(alone),
    remembered: validate(remembering),
  });
  const each = (time: number): number => (1000 * time) / batch.length;
  const row = (label: string, time: number): string[] => [
    label,
    figure(each(time)),
    `${figure(time / times.signature)}×`,
  ];
  return {
    title: `One signed token transfer of ${batch[0].length} bytes, from wire bytes to diff, on one thread`,
    rows: [
      ["What", "µs", "Against a signature"],
      row("A bare libsodium verification", times.signature),
      row("A transfer", times.transfer),
      row("A transfer whose signature the mempool checked", times.remembered),
    ],
    keys: { transferMicroseconds: each(times.transfer), transferVsSignature: times.transfer / times.signature },
  };
}

export async function blocks(): Promise<Section[]> {
  const large = await transfers(LARGE);
  const independent = { state: large.state, transactions: large.transactions.slice(0, SMALL) };
  const perSecond = (count: number, time: number): string => figure((1000 * count) / time);
  const rows = [["Block", "One thread, tx/s", "Two, tx/s", "Speed-up"]];
  const speedup = async (shape: Shape, workload: Workload): Promise<number> => {
    const [one, two] = [alone, paired].map((validator) => blockOf(validator, workload, shape !== "cascade"));
    const times = await interleaved(3, { one, two }, shape === "independent");
    const label = `10,000, ${shape === "cascade" ? "every guess wrong" : shape}`;
    rows.push([label, perSecond(SMALL, times.one), perSecond(SMALL, times.two), `${figure(times.one / times.two)}×`]);
    return times.one / times.two;
  };
  const speedupIndependent = await speedup("independent", independent);
  const single = await transfer(independent);
  const chained = await transfers(SMALL, { shape: "chained" });
  const speedupChained = await speedup("chained", chained);
  const cascadeSlowdown = 1 / (await speedup("cascade", await transfers(SMALL, { shape: "cascade" })));

  const before = await interleaved(1, { small: blockOf(paired, independent), large: blockOf(paired, large) }, false);
  const after = await interleaved(1, { small: blockOf(paired, independent) }, false);
  const blockGrowth = before.large / LARGE / ((before.small + after.small) / 2 / SMALL);
  rows.push(["100,000, independent", "", perSecond(LARGE, before.large), ""]);
  const peakMegabytes = process.resourceUsage().maxRSS / 1024;
  const transactionsPerSecond = (1000 * LARGE) / before.large;
  const keys = {
    speedupIndependent,
    speedupChained,
    cascadeSlowdown,
    blockGrowth,
    transactionsPerSecond,
    peakMegabytes,
  };
  return [single, { title: "Blocks of signed transfers, no signature cached", rows, keys }];
}
