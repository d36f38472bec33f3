import {
  Address,
  bytesEqual,
  Change,
  claimAlone,
  fail,
  Param,
  ParamKind,
  reason,
  sha256,
  Transaction,
  u256,
} from "proviso/sdk";
import { expectSize } from "./parts/kinds";
import { Total } from "./parts/total";

/** Whoever writes an account's guard owns its balance, so a new guard must never pass for "lost nothing". */
function expectBalanceChange(proposal: Param): Change {
  const change = proposal.change;
  if (change == Change.None) {
    fail(`parameter proposal: ${proposal.isMissing ? "it is missing" : "expected a proposal, or a field of one"}`);
  }
  if (change == Change.ReplacePredicates) fail("parameter proposal: it replaces the account's guard");
  return change;
}

/** What stands for a field that is absent. */
function absent(): u256 {
  return changetype<u256>(0);
}

function present(balance: u256): u256 {
  if (!changetype<usize>(balance)) fail("parameter proposal: the state has no such field");
  return balance;
}

function balanceBefore(proposal: Param, change: Change): u256 {
  return change == Change.Create ? u256.zero : present(proposal.currentOr<u256>(absent()));
}

function balanceAfter(proposal: Param, change: Change): u256 {
  return change == Change.Delete ? u256.zero : present(proposal.afterOr<u256>(absent()));
}

/**
 * The balance rises by `amount` or more. A deletion is never a gain, even of 0. A new account starts from 0, and has whatever guard its creator chose: see
 * `only_changes` and `writes_guard`. One payment can meet two such calls: see `exclusive`.
 */
export function gains_at_least(proposal: Param, amount: u256): bool {
  const change = expectBalanceChange(proposal);
  // "Anyone may pay in" is written with an amount of 0, and must not let anyone delete an empty account.
  if (change == Change.Delete) return reason("the account is deleted");
  const before = balanceBefore(proposal, change);
  const after = balanceAfter(proposal, change);
  return after.ge(before) && after.sub(before).ge(amount);
}

/** The balance falls by `amount` or less, or rises. A deleted account ends at 0: `only_changes` can forbid that. */
export function loses_at_most(proposal: Param, amount: u256): bool {
  const change = expectBalanceChange(proposal);
  const before = balanceBefore(proposal, change);
  const after = balanceAfter(proposal, change);
  return after.ge(before) || before.sub(after).le(amount);
}

/**
 * The balances below an address, at any depth, have the same sum before and after. The account at the address is left
 * out. Sums are exact, and a changed account whose state is no balance fails.
 */
export function sum_conserved(address: Address, tx: Transaction): bool {
  const proposals = tx.proposalsUnder(address);
  // The net change of the balances that fit in 64 bits, as nearly all do, takes 128 bits and no memory.
  let low: u64 = 0;
  let high: i64 = 0;
  let wide: Totals | null = null;
  const count = proposals.length;
  for (let i = i32(count > 0 && proposals[0].isAt(address)); i < count; i++) {
    const proposal = unchecked(proposals[i]);
    const before = proposal.currentOr<u256>(u256.zero);
    const after = proposal.afterOr<u256>(u256.zero);
    if (before.fits<u64>() && after.fits<u64>()) {
      const lost = before.as<u64>();
      const raised = low + after.as<u64>();
      high += i64(raised < low) - i64(raised < lost);
      low = raised - lost;
    } else wide = withChange(wide, before, after);
  }
  const net: i64 = wide ? signOfAll(wide, low, high) : high || i64(low != 0);
  return net == 0 || reason(net < 0 ? "the sum falls" : "the sum rises");
}

class Totals {
  readonly before: Total = new Total();
  readonly after: Total = new Total();
}

function withChange(known: Totals | null, before: u256, after: u256): Totals {
  const totals = known ? known : new Totals();
  totals.before.add(before);
  totals.after.add(after);
  return totals;
}

function signOfAll(totals: Totals, low: u64, high: i64): i32 {
  withChange(totals, u256.fromLimbs(0, max(-high, 0), 0, 0), u256.fromLimbs(low, max(high, 0), 0, 0));
  return totals.after.compare(totals.before);
}

function changeNamed(name: string): Change {
  if (name == "state") return Change.ReplaceState;
  if (name == "create") return Change.Create;
  if (name == "delete") return Change.Delete;
  if (name != "predicates") fail(`parameter kinds: "${name}" is not create, state, predicates or delete`);
  return Change.ReplacePredicates;
}

/** The named kinds of change, one bit each. */
function changesNamed(names: string[]): i32 {
  let changes = 0;
  for (let i = 0; i < names.length; i++) changes |= 1 << changeNamed(names[i]);
  return changes;
}

function isAllowed(change: Change, allowed: i32): bool {
  if (allowed & (1 << change)) return true;
  if (change == Change.Create) return reason("an account is created");
  if (change == Change.ReplaceState) return reason("a state is replaced");
  return reason(change == Change.Delete ? "an account is deleted" : "a guard is replaced");
}

function expectWhole(proposal: Param): Param {
  if (proposal.kind != ParamKind.Proposal) fail("parameter proposal: expected a proposal");
  return proposal;
}

/** The account is unchanged, or its change is one of these kinds: `"create"`, `"state"`, `"predicates"`, `"delete"`. */
export function only_changes(proposal: Param, kinds: string[]): bool {
  const allowed = changesNamed(kinds);
  return expectWhole(proposal).isMissing || isAllowed(proposal.change, allowed);
}

/** `only_changes`, for every account at or below an address. */
export function only_changes_under(address: Address, kinds: string[], tx: Transaction): bool {
  const allowed = changesNamed(kinds);
  const proposals = tx.proposalsUnder(address);
  for (let i = 0; i < proposals.length; i++) if (!isAllowed(proposals[i].change, allowed)) return false;
  return true;
}

/** The proposal creates the account with this guard, or replaces its guard with it. `encodeTree` gives the bytes. */
export function writes_guard(proposal: Param, guard: Uint8Array, tx: Transaction): bool {
  if (expectWhole(proposal).isMissing) fail("parameter proposal: it is missing");
  // An account sorts before those below it.
  const written = tx.proposalsUnder(proposal.address)[0].predicates;
  return written ? bytesEqual(written, guard) : false;
}

/** An account's state, or the state that a proposal writes, has this SHA-256 as it is stored. It can pin a module. */
export function state_hash(state: Param, hash: Uint8Array): bool {
  if (state.kind != ParamKind.Account && state.kind != ParamKind.Proposal) {
    fail("parameter state: expected an account or a proposal");
  }
  if (!state.hasValue) fail("parameter state: it is missing, or the proposal writes no state");
  return bytesEqual(expectSize("hash", hash, 32), sha256(state.bytes!));
}

/**
 * No other intent or guard in the transaction names this proposal, so one payment cannot settle two claims. The guards
 * of the account itself and of its ancestors do not count, since they run on every payment to it. Under protocol 2, the
 * transaction is rejected if one of them claims part of the payment, as a fee does.
 */
export function exclusive(proposal: Param): bool {
  if (expectWhole(proposal).rivals > 0) return reason("another intent or guard names the proposal");
  claimAlone(proposal);
  return true;
}

/** No account below an address changes. Whether the account at the address does is left to other calls. */
export function unchanged_below(address: Address, tx: Transaction): bool {
  const proposals = tx.proposalsUnder(address);
  const count = proposals.length;
  return count == 0 || (count == 1 && proposals[0].isAt(address)) || reason("an account below it changes");
}
