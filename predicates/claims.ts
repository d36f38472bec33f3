import { claimGain, Param, Rounding, Transaction, u256, Value } from "proviso/sdk";

/**
 * The balance rises by `amount`, over and above every other claim on it in the transaction. So one payment cannot meet
 * two claims, and many payments fit in one transaction. A new account counts only if `guard` is given, as `encodeTree`
 * gives it; the account must then have that guard, whether it is new or not.
 */
export function receives(proposal: Param, amount: Value, guard: Uint8Array | null = null): bool {
  return claimGain(proposal, amount, guard);
}

/**
 * The collector `receives` a fee: `flat`, and `perMillionGas` for each million of the transaction's gas limit, rounded
 * up. In the root's guard, it makes every transaction pay.
 */
export function pays_fee(collector: Param, flat: u256, perMillionGas: u256, tx: Transaction): bool {
  const forGas = perMillionGas.mulDiv(u256.from(tx.gasLimit), u256.from(1_000_000), Rounding.Up);
  return claimGain(collector, flat.add(forGas));
}
