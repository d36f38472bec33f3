// A token's state is its supply, and each account directly below it holds a balance.
import {
  bytesEqual,
  Change,
  checkedAdd,
  concatBytes,
  fromHex,
  Param,
  Proposal,
  reason,
  Transaction,
  Trigger,
  utf8,
} from "proviso/sdk";

const KEY_DIGITS = 64;

/**
 * The guard of the account that holds this code. A token, directly below it, keeps the guard that it was created with.
 * Otherwise a thief could create it unguarded, fill it with balances, and then delete it or give it the true guard.
 */
export function registry(trigger: Trigger, tx: Transaction): bool {
  const self = trigger.address;
  const proposals = tx.proposalsUnder(self);
  for (let i = 0; i < proposals.length; i++) {
    const proposal = proposals[i];
    if (i == 0 && proposal.isAt(self)) return reason("the code cannot change");
    const isLasting = proposal.change == Change.Create || proposal.change == Change.ReplaceState;
    if (!isLasting && proposal.address.lastIndexOf("/") == self.length) {
      return reason("a token and its guard are there for good");
    }
  }
  return true;
}

/**
 * The token's guard: its balances add up to its supply, which only the mint key changes.
 * `walletGuard` is the encoded guard of a wallet, less the wallet's address, with which it ends.
 */
export function token(mintKey: Uint8Array, walletGuard: Uint8Array, trigger: Trigger, tx: Transaction): bool {
  const self = trigger.address;
  const proposals = tx.proposalsUnder(self);
  // Each side is at most the supply, unless someone is cheating.
  let before: u64 = 0;
  let after: u64 = 0;
  let oldSupply: u64 = 0;
  let newSupply: u64 = 0;
  for (let i = 0; i < proposals.length; i++) {
    const proposal = proposals[i];
    if (i == 0 && proposal.isAt(self)) {
      if (proposal.change != Change.ReplaceState) return reason("a token and its guard are there for good");
      if (!trigger.signedBy(mintKey)) return reason("only the mint key changes the supply");
      oldSupply = proposal.currentOr<u64>(0);
      newSupply = proposal.afterOr<u64>(0);
    } else if (proposal.change == Change.Create && !mayCreate(proposal, self, walletGuard)) {
      return false;
    } else {
      before = checkedAdd(before, proposal.currentOr<u64>(0));
      after = checkedAdd(after, proposal.afterOr<u64>(0));
    }
  }
  const balanced = after >= before == newSupply >= oldSupply && after - before == newSupply - oldSupply;
  return balanced || reason("the balances no longer add up to the supply");
}

/** A name as long as a key is a wallet, which anyone may open but only for that key. Other names are first come. */
function mayCreate(account: Proposal, token: string, walletGuard: Uint8Array): bool {
  const address = account.address;
  if (address.lastIndexOf("/") != token.length) return reason("a balance lies directly below its token");
  if (address.length != token.length + 1 + KEY_DIGITS) return true;
  const expected = concatBytes(walletGuard, utf8(address));
  return bytesEqual(account.predicates!, expected) || reason("a wallet must have its key's guard");
}

/** A wallet's guard: anyone may pay in, and only the key in its address may pay out or close it. */
export function wallet(self: Param, trigger: Trigger): bool {
  if (self.change == Change.ReplacePredicates) return reason("a wallet keeps its guard");
  if (self.change == Change.ReplaceState && self.afterOr<u64>(0) >= self.currentOr<u64>(0)) return true;
  const key = fromHex(self.address.slice(-KEY_DIGITS));
  return trigger.signedBy(key) || reason("the wallet's key has not signed for this account");
}
