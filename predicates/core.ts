// What nearly every transaction calls. A transaction pays for each module that it reads, so these share one.
import { Address, bytesEqual, Change, reason, Transaction, Trigger, u256 } from "proviso/sdk";

/** Its argument. */
export function constant(value: bool): bool {
  return value;
}

/** Whether the transaction leaves an account alone, but for one kind of change. */
function changesOnly(allowed: Change, tx: Transaction, address: Address): bool {
  const proposal = tx.proposal(address);
  return proposal === null || proposal.change == allowed;
}

/**
 * The account (by default, the guarded one) is not created, deleted or given a new state. Its guard may still be
 * replaced by one that allows those: add `immutable_predicates` to freeze it for good.
 */
export function immutable_state(trigger: Trigger, tx: Transaction, account: Address = trigger.address): bool {
  return changesOnly(Change.ReplacePredicates, tx, account) || reason("the account's state cannot change");
}

/** The account (by default, the guarded one) is not created, deleted or given a new guard. */
export function immutable_predicates(trigger: Trigger, tx: Transaction, account: Address = trigger.address): bool {
  return changesOnly(Change.ReplaceState, tx, account) || reason("the account's guard cannot change");
}

/** Both are the same bytes. */
export function bytes_equal(first: Uint8Array, second: Uint8Array): bool {
  return bytesEqual(first, second);
}

/**
 * In an intent: the signer signed it. In a guard: the signer signed intents that authorize every change at or below the
 * account. A signer is 32 bytes: an Ed25519 public key, or the id of an Ethereum wallet or a passkey.
 */
export function require_signature(signer: Uint8Array, trigger: Trigger): bool {
  return trigger.signedBy(signer) || reason("the key has not signed for this");
}

/** The same as `require_signature`, for any kind of signer, under the name that protocol 1 has too. */
export function require_ed25519_signature(key: Uint8Array, trigger: Trigger): bool {
  return require_signature(key, trigger);
}

/** first = second. */
export function uint_equal(first: u256, second: u256): bool {
  return first.eq(second);
}

/** first > second. */
export function uint_greater_than(first: u256, second: u256): bool {
  return first.gt(second);
}

/** first ≥ second. */
export function uint_greater_than_equal(first: u256, second: u256): bool {
  return first.ge(second);
}

/** first = second + difference, exactly. */
export function uint_greater_than_by(first: u256, second: u256, difference: u256): bool {
  if (!first.fits<u64>() || !second.fits<u64>()) return first.ge(second) && first.sub(second).eq(difference);
  const low = second.as<u64>();
  const high = first.as<u64>();
  return high >= low && difference.fits<u64>() && high - low == difference.as<u64>();
}

/** first < second. */
export function uint_less_than(first: u256, second: u256): bool {
  return first.lt(second);
}

/** first ≤ second. */
export function uint_less_than_equal(first: u256, second: u256): bool {
  return first.le(second);
}

/** first = second − difference, exactly. */
export function uint_less_than_by(first: u256, second: u256, difference: u256): bool {
  return uint_greater_than_by(second, first, difference);
}

/**
 * The guard that `genesis` gives the root. Nothing changes `/`, or anything at or below `/std` or `/spent`. A top-level
 * account is created or deleted only when the admin authorizes every change of the transaction; with no admin, never.
 */
export function root_guard(trigger: Trigger, tx: Transaction, admin: Uint8Array | null = null): bool {
  const proposals = tx.proposals;
  for (let i = 0, count = proposals.length; i < count; i++) {
    const proposal = unchecked(proposals[i]);
    if (proposal.isAt("/") || proposal.isAtOrBelow("/std") || proposal.isAtOrBelow("/spent")) {
      return reason("/, /std and /spent cannot change");
    }
    // A deletion counts, because it would leave the accounts below without the guard that they rely on.
    const change = proposal.change;
    if ((change == Change.Create || change == Change.Delete) && proposal.depth == 1) {
      if (admin === null) return reason("this chain has no admin to create or delete a top-level account");
      if (!trigger.signedBy(admin)) return reason("only the admin can create or delete a top-level account");
    }
  }
  return true;
}
