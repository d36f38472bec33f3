import type { Account, State, Write } from "../state.js";
import { StoreError } from "../store-error.js";

/** Where a `Chain` keeps its accounts. `proviso/store-contract` tests an implementation. */
export interface Store extends State {
  /** The accounts at or below an address, sorted. With `after`, only those whose address sorts after it. */
  list(prefix?: string, after?: string): Iterable<[string, Account]>;
  /** What the last `commit` was given as its head. Undefined before the first. */
  head(): Uint8Array | undefined;
  /**
   * Applies the writes and replaces the head, all or nothing. A durable store has them on disk when it returns. No address
   * comes twice, and the caller never changes the bytes afterwards.
   */
  commit(diff: Iterable<Write>, head: Uint8Array): void;
}

/** Accounts that can be read one by one, or all in order. */
export interface Listing extends State {
  list(): Iterable<[string, Account]>;
}

export function* writesOf(accounts: Pick<Listing, "list">): Iterable<Write> {
  for (const [address, account] of accounts.list()) yield { address, account };
}

export function sharedStore(): StoreError {
  return new StoreError("in-use", "something else has committed to the store: give it one Chain at a time");
}
