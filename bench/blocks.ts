import assert from "node:assert";
import { decodeTransaction, intentId, Validator } from "proviso";
import { bareThreads } from "./bare-threads.js";
import { figure, interleaved, median, type Section } from "./section.js";
import { serialPart } from "./serial.js";
import {
  BLOCK,
  CHAIN_ID,
  cascade,
  GAS_LIMIT,
  payments,
  sodium,
  transfers,
  type Workload,
  withForgeries,
} from "./workload.js";

const SMALL = 10_000;
const LARGE = 100_000;

const options = { chainId: CHAIN_ID, signatureCache: 0, blockGasLimit: LARGE * GAS_LIMIT };
const alone = new Validator({ ...options, workers: 0 });
const paired = new Validator({ ...options, workers: 1 });

function blockOf(validator: Validator, { state, transactions }: Workload, refused = 0): () => Promise<void> {
  return async () => {
    const { receipts } = await validator.validateBlock(transactions, state, BLOCK);
    const count = (code: string): number => receipts.reduce((sum, receipt) => sum + Number(receipt.code === code), 0);
    assert(count("guard-refused") === refused && count("accepted") === receipts.length - refused);
  };
}

/** The signature, the id and the key of a transfer's intent. */
function signatureOf(bytes: Uint8Array): Buffer[] {
  const [intent] = decodeTransaction(bytes).intents;
  const [[name, value]] = intent.calldata;
  return [Buffer.from(value.bytes.subarray(2)), Buffer.from(intentId(intent)), Buffer.from(name.slice(-64), "hex")];
}

async function transfer({ state, transactions }: Workload): Promise<Section> {
  const batch = transactions.slice(0, 500);
  const signed = batch.map(signatureOf);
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
  const independent = await transfers(SMALL);
  const chained = await transfers(SMALL, { chained: true });
  await blockOf(paired, independent)();

  const perSecond = (count: number, time: number): string => figure((1000 * count) / time);
  const rows = [["Block", "One thread, tx/s", "Two, tx/s", "Speed-up", "Bare signatures"]];
  const bare = await bareThreads(independent.transactions.slice(0, 1000).map(signatureOf));
  const limits: number[] = [];
  const compare = async (
    label: string,
    workload: Workload,
    refused?: number,
  ): Promise<Record<"one" | "two", number>> => {
    const blocks = { one: blockOf(alone, workload, refused), two: blockOf(paired, workload, refused) };
    const times = await interleaved(3, { ...blocks, bareOne: bare.one, bareTwo: bare.two }, false);
    const { length } = workload.transactions;
    limits.push(times.bareOne / times.bareTwo);
    const speedups = [times.one / times.two, times.bareOne / times.bareTwo].map((ratio) => `${figure(ratio)}×`);
    rows.push([label, perSecond(length, times.one), perSecond(length, times.two), ...speedups]);
    return times;
  };
  const wrong = await compare("3,000, every guess wrong", cascade(chained, 3000), 3000);
  const linked = await compare("10,000, chained", chained);
  const apart = await compare("10,000, independent", independent);
  const toOne = await payments(SMALL);
  await blockOf(paired, toOne)();
  const hot = await compare("10,000, to one account", toOne);
  const spoilt = await compare("The same, one in 100 rejected", withForgeries(toOne), SMALL / 100);
  await bare.close();
  const { serial } = await interleaved(3, { serial: await serialPart(independent) }, false);
  const single = await transfer(independent);
  const large = await transfers(LARGE);
  const { whole } = await interleaved(1, { whole: blockOf(paired, large) }, false);
  rows.push(["100,000, independent", "", perSecond(LARGE, whole), "", ""]);

  const keys = {
    speedupIndependent: apart.one / apart.two,
    speedupChained: linked.one / linked.two,
    speedupHot: hot.one / hot.two,
    speedupHotRejecting: spoilt.one / spoilt.two,
    speedupBareSignatures: median(limits),
    cascadeSlowdown: wrong.two / wrong.one,
    blockGrowth: whole / LARGE / (apart.two / SMALL),
    serialShare: serial / apart.one,
    transactionsPerSecond: (1000 * LARGE) / whole,
    peakMegabytes: process.resourceUsage().maxRSS / 1024,
  };
  return [single, { title: "Blocks of signed transfers, no signature cached", rows, keys }];
}
