import { Change, Param, reason, u256 } from "proviso/sdk";

/** The amount is within the limit. */
export function at_most(amount: u256, limit: u256): bool {
  return amount <= limit || reason(`${amount} is over the limit of ${limit}`);
}

/** The proposal lowers a balance by no more than the limit. */
export function spends_at_most(balance: Param, limit: u256): bool {
  assert(balance.change == Change.ReplaceState, "only the balance may change");
  const before = balance.currentOr<u256>(0);
  const after = balance.afterOr<u256>(0);
  return after >= before || at_most(before - after, limit);
}
