// What the shop does on the chain. page.ts connects it to the buttons.
import type { Intent, Transaction } from "proviso";
import { type Client, devKey, keySigner, payment, type Signer, walletGuard } from "proviso/client";

export const SHOP = "/coin/ben";
export const MENU = { Coffee: 3, Cake: 5, "The whole kiosk": 5000 };

export function walletOf({ id }: Signer): string {
  return `/coin/${Array.from(id.subarray(0, 8), (byte) => byte.toString(16).padStart(2, "0")).join("")}`;
}

/** Opens the owner's wallet with a gift from a development key. On a real chain a friend or an exchange would pay it. */
export async function openWallet(client: Client, owner: Signer): Promise<Transaction> {
  const to = walletOf(owner);
  const guard = walletGuard(to, owner.id);
  const { intent, proposals } = payment({ ...(await client.terms()), from: "/coin/ann", to, amount: 100, guard });
  return client.transaction({ intents: [await keySigner(devKey("ann")).sign(intent)], proposals });
}

/** A signed payment to the shop, or undefined if the buyer does not approve of its intent. */
export async function buy(
  client: Client,
  buyer: Signer,
  amount: number,
  approves: (intent: Intent) => Promise<boolean>,
): Promise<Transaction | undefined> {
  const { intent, proposals } = payment({ ...(await client.terms()), from: walletOf(buyer), to: SHOP, amount });
  if (!(await approves(intent))) return undefined;
  return client.transaction({ intents: [await buyer.sign(intent)], proposals });
}
