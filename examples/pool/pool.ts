import { account, all, any, call, encodeTree, not, proposal, std, type Tree } from "proviso";
import { compile } from "proviso/testing";

/** One token, with 18 decimals. */
export const UNIT: bigint = 10n ** 18n;
export const LOCKED_SHARES: bigint = 1000n;
const WHOLE = 10_000n;

export interface Pool {
  /** The account that holds the code, which must never change. */
  readonly code: string;
  /** A balance of each of the two tokens. */
  readonly reserves: readonly [string, string];
  /** The account whose state is the supply of shares. Those below it hold them. */
  readonly shares: string;
  /** In hundredths of a percent of what is paid in. */
  readonly fee: number;
}

export async function compilePool(): Promise<Uint8Array> {
  return (await compile(new URL("assembly/pool.ts", import.meta.url))).wasm;
}

/** A token from the library alone. Its state is nil until the issuer makes the balances, whose sum is then fixed. */
export function tokenGuard(token: string, issuer: Uint8Array): Tree {
  const isNew = std.isNil(account(token));
  const transfer = all(not(isNew), std.isMissing(proposal(token)), std.sumConserved(token));
  return any(transfer, all(isNew, std.requireSignature(issuer)));
}

/** Anyone pays in, and only the owner does anything else. */
export function walletGuard(wallet: string, owner: Uint8Array): Tree {
  const deposit = all(std.gainsAtLeast(proposal(wallet), 0), std.unchangedBelow(wallet));
  return any(deposit, std.requireSignature(owner));
}

function keepsValue({ code, reserves, shares, fee }: Pool): Tree {
  const amounts = [...reserves, shares].flatMap((address) => [account(address), proposal(address)]);
  return call(code, "keeps_value", ...amounts, fee);
}

/** All three accounts check the pool's value, since a transaction may change any one of them alone. */
export function reserveGuard(pool: Pool, reserve: string): Tree {
  return all(std.onlyChangesUnder(reserve, ["state"]), keepsValue(pool));
}

export function sharesGuard(pool: Pool): Tree {
  return all(call(pool.code, "shares_add_up"), keepsValue(pool));
}

/** A balance, and an amount that it gives or gets. */
export type Leg = readonly [wallet: string, amount: bigint];

/** What an owner signs to swap, deposit or withdraw: at most these amounts go, and at least those come. */
export function exchange(owner: Uint8Array, gives: readonly Leg[], gets: readonly Leg[]): Tree {
  return all(
    ...gives.flatMap(([wallet, most]) => [
      std.onlyChangesUnder(wallet, ["state"]),
      std.losesAtMost(proposal(wallet), most),
    ]),
    ...gets.map(([wallet, least]) => std.receives(proposal(wallet), least, encodeTree(walletGuard(wallet, owner)))),
  );
}

/** The most that the pool gives for an amount that is paid in. */
export function quote({ fee }: Pool, paid: bigint, reserveIn: bigint, reserveOut: bigint): bigint {
  const counted = paid * (WHOLE - BigInt(fee));
  return (reserveOut * counted) / (reserveIn * WHOLE + counted);
}
