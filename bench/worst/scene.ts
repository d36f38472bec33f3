/* The state and the transaction of a genome. The modules are stored, which costs less gas than embedding them. */
import * as proviso from "proviso";
import { chosenProtocol } from "../../runtime/protocol.js";
import type { Genome } from "./genome.js";
import { moduleOf } from "./module.js";

export interface Scene {
  readonly accounts: [string, proviso.Account][];
  readonly transaction: Uint8Array;
}

export const CHAIN_ID = "worst";
/** More than decoding costs for a byte, and under the most gas for the most bytes. */
const DECODING_GAS = 90;
const STATE_BYTES = 12 << 20;
const { account, all, any, call, encode, field } = proviso;

const range = (count: number): number[] => Array.from({ length: count }, (_, i) => i);
const scattered = (i: number): number => (i * 40_503) & 0xffff;
const nested = (depth: number): proviso.Value => (depth === 0 ? 0 : [nested(depth - 1)]);
const unsorted = (head: number[], count: number, item: (i: number) => number[]): Uint8Array =>
  Uint8Array.from([...head, count >> 8, count, ...range(count).flatMap(item)]);

/** The encoding of a value of so many items. */
const SHAPES: ((items: number) => Uint8Array)[] = [
  (items) => encode(range(items).map(() => 0)),
  (items) => encode(range(items).map(() => [])),
  (items) => encode(range(items >> 4).map(() => nested(15))),
  (items) => encode(range(items).map((i) => String.fromCharCode(0x80 + (i & 1023)))),
  (items) => encode(new Map(range(items).map((i) => [i, 0]))),
  (items) => unsorted([0xde], items, (i) => [0xcd, scattered(i) >> 8, scattered(i), 0]),
  (items) => {
    const size = 3 + 3 * items;
    return unsorted([0xc9, 0, size >> 16, size >> 8, size, 1, 0xdc], items, (i) => [
      0xcd,
      scattered(i) >> 8,
      scattered(i),
    ]);
  },
  (items) => encode(range(items).map(() => new Date(0))),
];

const PARAMS: ((at: string, data: Uint8Array) => proviso.Arg)[] = [
  () => 0,
  (_, data) => proviso.raw(data),
  () => account("/data"),
  () => field(account("/data"), 0),
  (at) => field(account(at), 0),
  (at) => proviso.proposal(at),
  () => field(proviso.calldata("d"), 0),
  () => field(proviso.time(), field(proviso.height(), 0)),
];

/** A root that allows everything, with its protocol's mark: docs/spec/protocols.md. */
export function openRoot(protocol: number): proviso.Account {
  const guard = proviso.encodeTree(all());
  return { state: encode(null), predicates: protocol === 1 ? guard : Uint8Array.of(0x93, 0, protocol, ...guard) };
}

let keys: proviso.KeyPair[] | undefined;

/** Throws if a builder refuses what the genome asks for. */
export function sceneOf(genome: Genome, salt: number, protocol: number): Scene {
  const { calls = 0, params = 0, items = 0, intents = 0, proposals = 0, steps = 0, signers = 0, change = 0 } = genome;
  if ((calls + 1) * (params + 1) * (intents + 1) > 2e5 || signers * intents > 2000) throw new RangeError("too large");
  const open = proviso.encodeTree(all());
  const accounts = new Map([["/", openRoot(protocol)]]);
  const gasLimit = 1e6 * Math.min(200, 10 + (genome.megagas ?? 0));
  const { loadPrices } = chosenProtocol(protocol);
  const modules: string[] = [];
  for (let gas = 0; modules.length <= (genome.modules ?? 0) && gas < gasLimit; ) {
    const state = moduleOf(genome, salt * 256 + modules.length);
    modules.push(`/m${modules.length}`);
    accounts.set(modules.at(-1) as string, { state, predicates: open });
    // No more can be loaded than this pays for.
    gas += loadPrices.module + loadPrices.byte * state.length;
  }
  const data = SHAPES[genome.shape ?? 0](items);
  if (data.length * Math.max(proposals, genome.param === 1 ? params * calls : 0) > STATE_BYTES)
    throw new RangeError("too large");
  accounts.set("/data", { state: data, predicates: open });
  const addresses = range(proposals).map((i) => `/a${i}${"/a".repeat(steps)}`);
  const param = (i: number): proviso.Arg => PARAMS[genome.param ?? 0](addresses[i % proposals] ?? "/data", data);
  const tried = (i: number): proviso.Tree =>
    call(modules[i % modules.length], "p", ...range(params).map((n) => param(i * params + n)));
  // A call that is true or fails lets the next one run.
  const tree = any(all(...range(Math.max(calls + 1, modules.length)).map(tried)), all());
  const guard = change === 3 ? proviso.encodeTree(tried(0)) : open;
  if (change > 0) for (const address of addresses) accounts.set(address, { state: data, predicates: guard });
  const changes = addresses.map((address) => {
    if (change === 0) return proviso.create(address, proviso.raw(data), all());
    return change === 2 && protocol > 1 ? proviso.setEntry(address, [0], 1) : proviso.replaceState(address, 1);
  });
  keys ??= range(64).map((i) => proviso.keyPair(new Uint8Array(32).fill(i)));
  const signing = keys.slice(0, signers);
  const calldata: Record<string, proviso.Value> = genome.param === 6 ? { d: proviso.decode(data) } : {};
  const terms = {
    chainId: CHAIN_ID,
    salt: new Uint8Array(),
    calldata,
    authorizes: signers > 0 ? addresses.slice(0, 256) : [],
  };
  const first = proviso.intent({ ...terms, expiry: 1, expects: tree });
  const signed = range(intents + 1).map((i) => proviso.sign({ ...first, expiry: 1 + i }, ...signing));
  const encoded = (limit: number): Uint8Array =>
    proviso.encodeTransaction(proviso.transaction({ intents: signed, proposals: changes, gasLimit: limit }));
  let transaction = encoded(gasLimit);
  // Decoding comes before payment, so a limit that cannot pay for it would give any score at all.
  const decoding = DECODING_GAS * transaction.length;
  if (decoding > gasLimit) transaction = encoded(decoding);
  return { accounts: [...accounts], transaction };
}
