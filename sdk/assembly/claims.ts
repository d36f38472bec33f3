// Claims on what a balance gains: docs/spec/validation.md#claims. They need protocol 2.
import { positionOf } from "./call";
import { hostClaim, hostClaimAlone } from "./host";
import { Param } from "./param";
import { Value } from "./value";

/**
 * Whether the balance rises by `amount`, which the call then claims: the transaction is rejected unless the gain covers
 * this and every other claim together. `balance` is a proposal, or a field of one. A new account counts only if `guard`
 * is given, and the account must then have that guard, whether it is new or not.
 *
 * @example
 * export function pays_for(seller: Param, price: u256, count: u64): bool {
 *   return claimGain(seller, price * count);
 * }
 */
export function claimGain<T>(balance: Param, amount: T, guard: Uint8Array | null = null): bool {
  const encoded = Value.from<T>(amount).encode();
  const start: usize = guard ? guard.dataStart : 0;
  return hostClaim(positionOf(balance), encoded.dataStart, encoded.length, start, guard ? guard.length : 0) != 0;
}

/** Has the transaction rejected if another intent or guard claims anything of this proposal's account. */
export function claimAlone(proposal: Param): void {
  hostClaimAlone(positionOf(proposal));
}
