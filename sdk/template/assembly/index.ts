import { Change, Param, reason } from "proviso/sdk";

/** The amount is within the limit. */
export function at_most(amount: u64, limit: u64): bool {
  return amount <= limit || reason(`${amount} is over the limit of ${limit}`);
}

/** The proposal lowers a balance by no more than the limit. */
export function spends_at_most(balance: Param, limit: u64): bool {
  assert(balance.change == Change.ReplaceState, "only the balance may change");
  const before = balance.currentOr<u64>(0);
  const after = balance.afterOr<u64>(0);
  return after >= before || at_most(before - after, limit);
}
