import { all, any, proposal, std, type Tree } from "proviso";
import type { Vault } from "../money.js";
import { trade } from "../token/token.js";

/**
 * Anyone pays in. One key pays out up to `limit` in a transaction. Both keys do anything: pay more, replace this guard,
 * or close the account. Nothing counts payments over time, so one key can pay `limit` again and again.
 */
export function treasuryGuard(address: string, keys: [Uint8Array, Uint8Array], limit: number | bigint): Tree {
  const self = proposal(address);
  const deposit = std.gainsAtLeast(self, 0);
  const smallPayment = all(std.losesAtMost(self, limit), std.multisig(1, keys));
  return any(all(std.onlyChangesUnder(address, ["state"]), any(deposit, smallPayment)), std.multisig(2, keys));
}

/**
 * What a keyholder signs to pay a wallet. The other keyholder could add their signature to it, so it rules out everything
 * that two keys may do but this payment.
 */
export function payment(treasury: string, wallet: Vault, amount: number | bigint): Tree {
  return trade(treasury, amount, wallet.address, amount, wallet.guard);
}
