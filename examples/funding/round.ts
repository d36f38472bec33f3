import { fileURLToPath } from "node:url";
import { account, all, any, call, field, height, type Param, proposal, std, type Tree } from "proviso";
import { build } from "proviso/build";

export interface Round {
  /** The account that holds the code, which must never change. */
  readonly code: string;
  readonly ledger: string;
  /** A balance of the token. */
  readonly pot: string;
  /** Wallets of the token, which stay their keys' even if the payout has to open them. */
  readonly sponsor: string;
  readonly projects: readonly string[];
  /** The public keys that may donate. With no such list, one donor could pose as many and take the matching fund. */
  readonly donors: readonly Uint8Array[];
  /** The first and last heights of the donations. */
  readonly opens: number;
  readonly closes: number;
}

export async function compileFunding(): Promise<Uint8Array> {
  return (await build(fileURLToPath(new URL("assembly/funding.ts", import.meta.url)))).wasm;
}

export function emptyLedger({ projects, donors }: Round): number[][] {
  return projects.map(() => donors.map(() => 0));
}

export function ledgerGuard({ code, ledger, pot, sponsor, projects, donors, opens, closes }: Round): Tree {
  const wallets = [sponsor, ...projects];
  if (new Set(wallets).size < wallets.length) throw new TypeError("each payee needs a wallet of its own");
  const payees = wallets.map(proposal);
  const donation = all(
    std.between(height(), opens, closes),
    call(code, "donation", proposal(ledger), proposal(pot), donors),
    std.exclusive(proposal(pot)),
  );
  const payout = all(
    std.after(height(), closes),
    call(code, "payout", proposal(ledger), proposal(pot), ...payees),
    ...payees.map((payee) => std.exclusive(payee)),
  );
  return all(std.onlyChangesUnder(ledger, ["state", "delete"]), any(donation, payout));
}

/** Anyone pays in. Money leaves only as the ledger is deleted, which its guard allows for the right payout alone. */
export function potGuard({ ledger, pot }: Round): Tree {
  const deposit = all(std.onlyChangesUnder(pot, ["state"]), std.gainsAtLeast(proposal(pot), 0));
  return any(deposit, all(std.isPresent(proposal(ledger)), std.onlyChanges(proposal(ledger), ["delete"])));
}

/** What a donor signs, authorizing their wallet and the ledger. `project` and `donor` are places in the round's lists. */
export function pledge({ ledger }: Round, wallet: string, project: number, donor: number, amount: number): Tree {
  const entry = (state: Param): Param => field(field(state, project), donor);
  const recorded = std.uintGreaterThanBy(entry(proposal(ledger)), entry(account(ledger)), amount);
  return all(std.onlyChanges(proposal(wallet), ["state"]), std.losesAtMost(proposal(wallet), amount), recorded);
}
