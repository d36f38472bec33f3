/* Signed transfers of the example token, on the standard genesis. Each runs eight predicate calls and one signature. */
import {
  type Account,
  type Block,
  encode,
  encodeTransaction,
  encodeTree,
  genesis,
  intent,
  type KeyPair,
  keyPair,
  MemoryState,
  proposal,
  raw,
  replaceState,
  sign,
  std,
  transaction,
} from "proviso";
import { compileToken, Token, trade } from "../examples/token/token.js";

export const CHAIN_ID = "bench";
export const BLOCK: Block = { height: 1, time: new Date(0) };
export const GAS_LIMIT = 5_000_000;
const BALANCE = 1_000_000;
const KEYS = 10_000;

export interface Workload {
  readonly state: MemoryState;
  readonly transactions: Uint8Array[];
}

/**
 * - `independent`: no two transfers share an account.
 * - `chained`: each transfer is paid from the account that the one before paid into, and needs that money.
 * - `cascade`: the chain, with its first transfer forged, so that every one is rejected and every guess is wrong.
 */
export type Shape = "independent" | "chained" | "cascade";

const keys: KeyPair[] = [];

function seed(n: number): Uint8Array {
  return new Uint8Array(Uint32Array.of(n, 0, 0, 0, 0, 0, 0, 1).buffer);
}

function key(n: number): KeyPair {
  keys[n] ??= keyPair(seed(n));
  return keys[n];
}

interface Options {
  readonly shape?: Shape;
  /** It tells apart the intents of workloads that are otherwise alike. */
  readonly expiry?: number;
}

export async function transfers(count: number, options: Options = {}): Promise<Workload> {
  const { shape = "independent", expiry = 1000 } = options;
  const code = { state: raw(await compileToken()), predicates: std.isMissing(proposal("/token")) };
  const accounts: Map<string, Account> = genesis({ accounts: { "/token": code } });
  const transactions: Uint8Array[] = [];
  let token = new Token("/token/t0", key(0).publicKey);
  const open = (owner: Uint8Array, balance: number): void => {
    accounts.set(token.wallet(owner), { state: encode(balance), predicates: encodeTree(token.walletGuard(owner)) });
  };
  for (let i = 0; i < count; i++) {
    // Making a key takes as long as signing, so independent transfers use the same keys again in another token.
    if (i === 0 || (shape === "independent" && i % KEYS === 0)) {
      token = new Token(`/token/t${i / KEYS}`, key(0).publicKey);
      accounts.set(token.address, { state: encode(2 ** 50), predicates: encodeTree(token.guard) });
    }
    const payer = key(shape === "independent" ? i % KEYS : i);
    const payee = shape === "independent" ? seed(i) : key(i + 1).publicKey;
    if (shape === "independent" || i === 0) open(payer.publicKey, BALANCE + 10);
    open(payee, BALANCE);
    const [from, to] = [token.wallet(payer.publicKey), token.wallet(payee)];
    const terms = { chainId: CHAIN_ID, expiry, salt: seed(i).subarray(0, 16), authorizes: [from] };
    const signer = shape === "cascade" && i === 0 ? key(1) : payer;
    const intents = [sign(intent({ ...terms, expects: trade(from, 10, to, 10) }), signer)];
    const proposals = [replaceState(from, BALANCE), replaceState(to, BALANCE + 10)];
    transactions.push(encodeTransaction(transaction({ intents, proposals, gasLimit: GAS_LIMIT })));
  }
  return { state: new MemoryState(accounts), transactions };
}
