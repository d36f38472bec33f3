// A round's ledger has a row for each project, and in it the total that each donor has given. Its pot holds the
// donations and the matching fund.
import { Change, checkedAdd, checkedMul, checkedSub, mulDiv, Param, reason, Trigger } from "proviso/sdk";

/** Rounds down. */
function squareRoot(n: u64): u64 {
  let root: u64 = 0;
  for (let bit: u64 = 1 << 31; bit; bit >>= 1) if ((root + bit) * (root + bit) <= n) root += bit;
  return root;
}

function sum(terms: u64[]): u64 {
  let total: u64 = 0;
  for (let i = 0; i < terms.length; i++) total = checkedAdd(total, terms[i]);
  return total;
}

/** (Σ√d)² − Σ(√d)² over a project's donations: many small donors outweigh a large one, and a lone one weighs nothing. */
function weight(donations: u64[]): u64 {
  const roots = donations.map<u64>((donation: u64) => squareRoot(donation));
  const total = sum(roots);
  return checkedMul(total, total) - sum(roots.map<u64>((root: u64) => root * root));
}

function totalWeight(ledger: u64[][]): u64 {
  return sum(ledger.map<u64>((row: u64[]) => weight(row)));
}

function gains(account: Param, amount: u64): bool {
  if (account.isMissing) return amount == 0;
  return account.afterOr<u64>(0) == checkedAdd(account.currentOr<u64>(0), amount);
}

/** One entry of the ledger rises, its donor has signed for that, and the pot gains as much. */
export function donation(ledger: Param, pot: Param, donors: Uint8Array[], trigger: Trigger): bool {
  if (ledger.change != Change.ReplaceState) return reason("a donation replaces the ledger's state");
  const before = ledger.current!.as<u64[][]>();
  const after = ledger.as<u64[][]>();
  if (after.length != before.length) return reason("the projects cannot change");
  let given: u64 = 0;
  for (let project = 0; project < after.length; project++) {
    if (after[project].length != donors.length) return reason("the donors cannot change");
    for (let donor = 0; donor < donors.length; donor++) {
      const was = before[project][donor];
      const is = after[project][donor];
      if (is == was) continue;
      if (is < was || given) return reason("a donation raises one entry and changes no other");
      if (!trigger.signedBy(donors[donor])) return reason("the donor has not signed");
      given = is - was;
    }
  }
  // An overflow must refuse this donation. At the payout it would lock the pot for ever.
  totalWeight(after);
  return (given > 0 && gains(pot, given)) || reason("the pot must gain the donation");
}

/**
 * The round closes. Each project gains its donations and its weight's share of the rest of the pot, rounded down. The
 * sponsor gains what is left.
 */
export function payout(ledger: Param, pot: Param, sponsor: Param, ...projects: Param[]): bool {
  if (ledger.change != Change.Delete || pot.change != Change.Delete) return reason("a payout deletes ledger and pot");
  const rows = ledger.current!.as<u64[][]>();
  const total = totalWeight(rows);
  let left = pot.currentOr<u64>(0);
  const matching = checkedSub(left, sum(rows.map<u64>((row: u64[]) => sum(row))));
  for (let i = 0; i < rows.length; i++) {
    const due = sum(rows[i]) + (total ? mulDiv(matching, weight(rows[i]), total) : 0);
    if (!gains(projects[i], due)) return reason(`project ${i} must gain ${due}`);
    left -= due;
  }
  return gains(sponsor, left) || reason(`the sponsor must gain ${left}`);
}
