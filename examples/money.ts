// What the applications need of the token.
import { all, type Intent, type KeyPair, keyPair, proposal, replaceState, std, type Tree } from "proviso";
import { type Stage, type Step, step } from "./scenario.js";
import { deployCode, signed, Token, trade } from "./token/token.js";

/** A new token below a new top-level account, with the same balance for each holder. */
export async function issue(
  stage: Stage,
  top: string,
  holders: readonly Uint8Array[],
  balance: number,
): Promise<{ token: Token; steps: Step[] }> {
  const minter = keyPair();
  const token = new Token(`${top}/usd`, minter.publicKey);
  const supply = holders.length * balance;
  const wallets = holders.map((holder) => token.wallet(holder));
  const minted = all(
    std.uintEqual(proposal(token.address), supply),
    ...wallets.map((wallet) => std.uintEqual(proposal(wallet), balance)),
  );
  const steps: Step[] = [
    { title: "Deploy the token's code", expected: "accepted", transaction: await deployCode(stage, top) },
    step("Create the token", "accepted", [], token.create()),
    step(
      `Mint ${balance} for each holder`,
      "accepted",
      [signed(stage, [token.address, ...wallets], minted, minter)],
      replaceState(token.address, supply),
      ...holders.map((holder) => token.open(holder, balance)),
    ),
  ];
  return { token, steps };
}

/** An account that holds a token's balance under a guard of its own. */
export interface Vault {
  readonly address: string;
  readonly guard: Tree;
}

/** Pays into a new account. Anyone could create it first, so the payer's consent is to this guard and no other. */
export function endow(
  stage: Stage,
  token: Token,
  payer: KeyPair,
  vault: Vault,
  amount: number,
  ...also: Tree[]
): Intent {
  const wallet = token.wallet(payer.publicKey);
  return signed(stage, [wallet], all(trade(wallet, amount, vault.address, amount, vault.guard), ...also), payer);
}
