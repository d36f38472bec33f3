import { account, all, any, call, field, proposal, std, type Tree, time } from "proviso";
import { compile } from "proviso/testing";

/** A wallet is two accounts, because a token's balance can hold nothing but its amount. */
export interface Wallet {
  /** The account that holds the code, which must never change. */
  readonly code: string;
  /** A balance of the token. */
  readonly funds: string;
  /** The account that holds a `Book`. */
  readonly book: string;
  /** The most that the owner alone can spend in a day, from midnight to midnight in UTC by the block's time. */
  readonly limit: number | bigint;
  /** Three signers of any kind. Any two can name a new owner, themselves too, so choose them as you would executors. */
  readonly guardians: readonly Uint8Array[];
}

export type Book = { readonly owner: Uint8Array; readonly day: number; readonly spent: number };

export async function compileWallet(): Promise<Uint8Array> {
  return (await compile(new URL("assembly/wallet.ts", import.meta.url))).wasm;
}

export function dayOf(moment: Date): number {
  return Math.floor(moment.getTime() / 86_400_000);
}

function dailySpending({ code, funds, book, limit }: Wallet): Tree {
  return call(code, "daily_spending", proposal(funds), proposal(book), limit, time());
}

/** Anyone pays in. The owner pays out up to the limit, and does anything else together with two guardians. */
export function fundsGuard(wallet: Wallet): Tree {
  const { funds, book, guardians } = wallet;
  const routine = any(std.gainsAtLeast(proposal(funds), 0), dailySpending(wallet));
  const owner = std.requireSignature(field(account(book), "owner"));
  return any(all(std.onlyChangesUnder(funds, ["state"]), routine), all(owner, std.multisig(2, guardians)));
}

/** The book is never deleted, since anyone could then create it again, with themselves as the owner. */
export function bookGuard(wallet: Wallet): Tree {
  return all(
    std.onlyChangesUnder(wallet.book, ["state"]),
    any(std.multisig(2, wallet.guardians), dailySpending(wallet)),
  );
}

/**
 * What the owner signs to pay, authorizing the funds and the book. It leaves the book's next state to whoever submits
 * it, so it stays good across midnight.
 */
export function payment({ funds }: Wallet, to: string, amount: number | bigint): Tree {
  const paid = all(std.losesAtMost(proposal(funds), amount), std.receives(proposal(to), amount));
  return all(std.onlyChangesUnder(funds, ["state"]), paid);
}

/**
 * What the owner and two guardians sign to pay more than the limit. Two guardians' consent would also do for a change of
 * owner, so it rules out any change to the book, whatever the intent authorizes.
 */
export function largePayment(wallet: Wallet, to: string, amount: number | bigint): Tree {
  return all(std.isMissing(proposal(wallet.book)), payment(wallet, to, amount));
}

/** What each guardian signs, authorizing the book alone: this owner, and no other change to it. */
export function recovery({ book }: Wallet, owner: Uint8Array): Tree {
  const next = proposal(book);
  const kept = ["day", "spent"].map((key) => std.equal(field(next, key), field(account(book), key)));
  // One key more would make the book unreadable, and so freeze the funds.
  const shape = std.matchesSchema(next, { required: { owner: "bytes", day: "integer", spent: "integer" } });
  return all(std.equal(field(next, "owner"), owner), ...kept, shape);
}
