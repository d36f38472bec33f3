/*
 * The mutants that the audit's solver cannot exploit, and why. They are model-labelled, by reading the trees and the
 * states of the examples. A mutant with a label and a finding fails the measurement.
 */

/** In the examples' states, the remaining checks refuse all that the dropped one did, or allow no harm. */
const HARMLESS = [
  // The token keeps the sum, and the mint key authorizes no other account, so the other pins fix this amount.
  /ends in uint_equal: uint_equal/,
  /ends in uint_less_than_by: uint_less_than_by/,
  // loses_at_most fails on a new guard, and allows deleting only an emptied account. Here none is, or its token refuses.
  /^(escrow|wallet), the intent .*: only_changes (is dropped|allows every kind)/,
  /^orders, the intent .* that ends in is_missing: only_changes (is dropped|allows every kind)/,
  /^wallet, the intent .*: only_changes_under (is dropped|allows every kind)/,
  /^orders, the guard of \/usd\/ann-1: only_changes (is dropped|allows every kind)/,
  /ends in uint_greater_than_by: only_changes (is dropped|allows every kind)/,
  /^pool, the intent for \/pool-eth\/(alice|bob) .*: only_changes_under (2 )?(is|allows)/,
  // The token refuses an account below a balance, and gains_at_least refuses the other kinds of change.
  /the guard of \/funding-token\/usd\/pot: only_changes_under /,
  // The ledger's own guard lets it change only while the pot gains, or as both are deleted.
  /the guard of \/funding-token\/usd\/pot: only_changes (is|allows)/,
  // Reading the new state fails for every other kind of change.
  /funding.ts, donation: "a donation replaces the ledger's state"/,
  /wallet.ts, daily_spending: "a payment replaces the states/,
  /pool.ts, shares_add_up: "the supply and its guard are there for good"/,
  // The registry above the token refuses the same.
  /token.ts, token: "a token and its guard are there for good"/,
  // receives demands the same gain.
  /\/gus-apples .*: podlog_sum_of 2 is dropped/,
  // The start of a chain of attestations that is short enough anyway, and the links of one that is still too long.
  /the guard of \/club: equal (2|4|6|7|9|11|13|15|17) is dropped/,
  /the guard of \/club: (signed_by|podlog_equal)( [2-6])? is dropped/,
];

/** It takes a key that the guard trusts, or a record that someone signed and the honest transaction does not show. */
const INSIDER = [
  // A signer who is admitted could take the book over, and no honest intent leaves room for that.
  /the guard of \/(tavern|club): immutable_predicates is dropped/,
  // The holder of a minor's record, or of a sanctioned one.
  /the guard of \/tavern: podlog_(sum_of|lt_eq|set_not_contains) is dropped/,
  // Someone at the end of a true chain of three or more attestations.
  /the guard of \/club: (equal (8|10|12|14|16|18)|podlog_sum_of( \d)?|podlog_lt_eq) is dropped/,
  // The issuer, who could mint again.
  /the guard of \/pool-eth: is_nil 2 is dropped/,
  // One of the two keyholders.
  /the guard of \/treasury\/usd\/treasury: (only_changes_under|loses_at_most|multisig 2 needs)/,
  // The owner, a thief with the owner's phone, or guardians.
  /the guard of \/wallet-token\/usd\/ann: (only_changes_under|require_signature|multisig needs)/,
  /the guard of \/wallets\/ann: only_changes_under/,
  /wallet.ts, daily_spending: "a deposit is not booked"/,
  // A wallet's owner, deleting it or replacing its guard.
  /^orders, the guard of \/eur: only_changes_under/,
  /token.ts, wallet: "a wallet keeps its guard"/,
];

export function labelOf(name: string) {
  if (HARMLESS.some((pattern) => pattern.test(name))) return "harmless";
  return INSIDER.some((pattern) => pattern.test(name)) ? "insider" : undefined;
}
