import { createHash } from "node:crypto";
import { call, genesis, type Intent, keyPair, MemoryState, raw, sign, type Tree, type Value } from "proviso";
import { swap } from "proviso/client";
import { compileToken, Token } from "../token/token.js";

export const CHAIN = "orders";
const TOKENS = 12;
const TRADERS = 200;
const BALANCE = 10_000;

/** The same market on every run. */
const digest = (label: string): Buffer => createHash("sha256").update(label).digest();
const draw = (label: string, choices: number): number => digest(label).readUInt32LE() % choices;

/** The public key of the solver, who has a wallet for each token, as each trader has. */
export const SOLVER: Uint8Array = keyPair(digest("solver")).publicKey;

export interface Market {
  readonly state: MemoryState;
  /** Signed limit orders: give at most so much of one token for at least so much of another. */
  readonly pool: Intent[];
}

export async function openMarket(orders: number): Promise<Market> {
  const minter = keyPair(digest("minter")).publicKey;
  const tokens = Array.from({ length: TOKENS }, (_, i) => new Token(`/token/t${i}`, minter));
  const traders = Array.from({ length: TRADERS }, (_, i) => keyPair(digest(`trader ${i}`)));
  const owners = [SOLVER, ...traders.map(({ publicKey }) => publicKey)];

  const accounts: Record<string, { state: Value; predicates: Tree }> = {};
  accounts["/token"] = { state: raw(await compileToken()), predicates: call("/token", "registry") };
  for (const token of tokens) {
    accounts[token.address] = { state: BALANCE * owners.length, predicates: token.guard };
    for (const owner of owners)
      accounts[token.wallet(owner)] = { state: BALANCE, predicates: token.walletGuard(owner) };
  }

  const pool = Array.from({ length: orders }, (_, i) => {
    const trader = traders[i % TRADERS];
    const sells = draw(`sells ${i}`, TOKENS);
    const buys = (sells + 1 + draw(`buys ${i}`, TOKENS - 1)) % TOKENS;
    const [from, to] = [sells, buys].map((token) => tokens[token].wallet(trader.publicKey));
    const give = { from, amount: 90 + draw(`gives ${i}`, 21) };
    const get = { to, amount: 90 + draw(`wants ${i}`, 21) };
    return sign(swap({ chainId: CHAIN, expiry: 100, salt: digest(`salt ${i}`), give, get }).intent, trader);
  });
  return { state: new MemoryState(genesis({ protocol: 2, accounts })), pool };
}
