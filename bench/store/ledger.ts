import {
  all,
  any,
  Chain,
  encode,
  encodeTransaction,
  encodeTree,
  genesis,
  intent,
  keyPair,
  proposal,
  replaceState,
  sign,
  std,
  transaction,
  type Write,
} from "proviso";
import { LmdbStore } from "proviso/lmdb";

export const chainId = "bench";
const BALANCE = 1_000_000;
const BATCH = 100_000;
/** Making a million keys would take longer than the rest of the benchmark, and change nothing that it measures. */
const KEYS = Array.from({ length: 256 }, (_, i) => keyPair(new Uint8Array(32).fill(i)));

/** Scattered, as addresses made from keys are. */
export function addressOf(index: number): string {
  return `/coin/${(Math.imul(index, 0x9e3779b1) >>> 0).toString(16).padStart(8, "0")}`;
}

export async function fill(folder: string, count: number): Promise<void> {
  const store = new LmdbStore(folder);
  const accounts = { "/coin": { state: null, predicates: std.sumConserved("/coin") } };
  new Chain(store, { chainId, genesis: genesis({ accounts }) });
  const state = encode(BALANCE);
  const signatures = KEYS.map(({ publicKey }) => std.requireEd25519Signature(publicKey));
  function* batch(from: number): Iterable<Write> {
    for (let i = from; i < Math.min(count, from + BATCH); i++) {
      const address = addressOf(i);
      const guard = any(std.gainsAtLeast(proposal(address), 0), signatures[i % KEYS.length]);
      yield { address, account: { state, predicates: encodeTree(guard) } };
    }
  }
  for (let from = 0; from < count; from += BATCH) store.commit(batch(from), store.head() as Uint8Array);
  await store.close();
}

/** Makes blocks without reading the store, which would warm its cache. */
export class Transfers {
  private readonly balances = new Map<number, number>();
  private seed = 1;

  constructor(private readonly accounts: number) {}

  /** Each transfer's intent is pruned five blocks later. */
  block(height: number, count: number): Uint8Array[] {
    return Array.from({ length: count }, () => {
      const from = this.random(this.accounts);
      const to = (from + 1 + this.random(this.accounts - 1)) % this.accounts;
      const [payer, payee] = [addressOf(from), addressOf(to)];
      const expects = all(std.losesAtMost(proposal(payer), 1), std.gainsAtLeast(proposal(payee), 1));
      const intents = [
        sign(intent({ chainId, expiry: height + 4, authorizes: [payer], expects }), KEYS[from % KEYS.length]),
      ];
      const proposals = [replaceState(payer, this.add(from, -1)), replaceState(payee, this.add(to, 1))];
      return encodeTransaction(transaction({ intents, proposals }));
    });
  }

  private add(index: number, amount: number): number {
    const balance = (this.balances.get(index) ?? BALANCE) + amount;
    this.balances.set(index, balance);
    return balance;
  }

  private random(bound: number): number {
    this.seed = (Math.imul(this.seed, 1664525) + 1013904223) >>> 0;
    return Math.floor((this.seed / 2 ** 32) * bound);
  }
}
