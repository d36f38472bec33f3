import { all, any, calldata, encodeTree, height, not, proposal, std, type Tree } from "proviso";
import type { Vault } from "../money.js";

export interface Terms {
  readonly address: string;
  /** Each with the guard that it must have, since the payment may have to open it. */
  readonly payer: Vault;
  readonly payee: Vault;
  readonly amount: number | bigint;
  /** The SHA-256 of the secret. */
  readonly hash: Uint8Array;
  /** The first height at which the money is the payer's again. */
  readonly deadline: number;
}

/**
 * Before the deadline, the secret sends the money to the payee. From then on, it goes back to the payer. Either way
 * closes the account, and needs no signature: whoever sees the secret can only send the money where it belongs.
 */
export function escrowGuard({ address, payer, payee, amount, hash, deadline }: Terms): Tree {
  const pays = (wallet: Vault): Tree => std.receives(proposal(wallet.address), amount, encodeTree(wallet.guard));
  const open = std.before(height(), deadline);
  const claim = all(open, std.hashLock(hash, calldata(address)), pays(payee));
  const refund = all(not(open), pays(payer));
  return all(std.onlyChangesUnder(address, ["delete"]), any(claim, refund));
}
