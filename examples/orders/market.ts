// A market for development: tokens, traders with a wallet for each, and the orders that they sign.
import { createHash } from "node:crypto";
import { type Account, genesis, type Intent, sign, type Tree, type Value } from "proviso";
import { devKey, type Order, orderGuard, swap, tokenGuard, walletGuard } from "proviso/client";

export const TOKENS: readonly string[] = ["/usd", "/eur", "/gbp", "/jpy", "/chf", "/sek"];
export const TRADERS: readonly string[] = ["ann", "ben", "cat", "dan", "eve", "fay", "gus", "hal"];
export const BALANCE = 10_000;
/** For each token, the wallet that takes what orders leave over. The solver signs nothing, so it can lose nothing. */
export const WALLETS: readonly string[] = TOKENS.map((token) => `${token}/solver`);

/** Ann sells 300 dollars, in steps of 20 or more, for 9 euros per 10. */
export const STANDING: Order = {
  address: "/usd/ann-1",
  owner: devKey("ann").publicKey,
  to: "/eur/ann",
  price: { give: 10, get: 9 },
  least: 20,
};

export function market(): Map<string, Account> {
  const accounts: Record<string, { state: Value; predicates: Tree }> = {};
  for (const token of TOKENS) {
    accounts[token] = { state: null, predicates: tokenGuard(token) };
    for (const name of ["solver", ...TRADERS]) {
      const address = `${token}/${name}`;
      accounts[address] = {
        state: name === "solver" ? 0 : BALANCE,
        predicates: walletGuard(address, devKey(name).publicKey),
      };
    }
  }
  accounts[STANDING.address] = { state: 300, predicates: orderGuard(STANDING) };
  return genesis({ protocol: 2, accounts });
}

type Terms = Omit<Parameters<typeof swap>[0], "give" | "get">;

/** A trader gives at most so much of one token for at least so much of another. */
export function order(terms: Terms, name: string, gives: number, sells: string, wants: number, buys: string): Intent {
  const give = { from: `${sells}/${name}`, amount: gives };
  return sign(swap({ ...terms, give, get: { to: `${buys}/${name}`, amount: wants } }).intent, devKey(name));
}

/** The same orders on every run. */
export function randomOrders(terms: Terms, count: number): Intent[] {
  return Array.from({ length: count }, (_, i) => {
    const salt = createHash("sha256").update(`order ${i}`).digest();
    const sells = salt[0] % TOKENS.length;
    const buys = (sells + 1 + (salt[1] % (TOKENS.length - 1))) % TOKENS.length;
    const [gives, wants] = [salt[2], salt[3]].map((byte) => 90 + (byte % 21));
    return order({ ...terms, salt }, TRADERS[i % TRADERS.length], gives, TOKENS[sells], wants, TOKENS[buys]);
  });
}
