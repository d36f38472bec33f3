import type { Account } from "../state.js";
import type { Leaf } from "./root/hashes.js";
import type { Trie } from "./root/trie.js";
import type { Listing, Store } from "./store.js";

export const FACILITIES: unique symbol = Symbol("facilities");

/** What a store with a folder can do for a chain beyond `Store`. None of it changes a result. */
export interface Facilities {
  readonly tries: TrieKeeper;
  /** The store passes each of its reads to this, until its next commit. So a caller who reads it directly is safe too. */
  check: ReadCheck | undefined;
  /** A new place on disk for accounts that are on their way into the store. */
  spool(): Spool;
  /** Lends an empty store of the same kind, and deletes it afterwards. */
  lendStore(use: (store: Store) => Promise<void>): Promise<void>;
  /** A line that the store keeps, if it can, about the genesis that it last checked. */
  genesisNote: string | undefined;
}

export type ReadCheck = (address: string, account: Account | undefined) => void;

/** Keeps the trie from one run to the next. */
export interface TrieKeeper {
  /** Undefined if it has no whole trie with this hash. */
  load(hash: Uint8Array): Trie | undefined;
  save(trie: Trie): void;
  /** Records the change that leads from the trie to `hash`. The record counts only if `commit` returns. */
  change(trie: Trie, leaves: readonly Leaf[], hash: Uint8Array, commit: () => void): void;
}

/** Takes accounts in any order, and lists them sorted. Of two with one address, the later counts. */
export interface Spool extends Listing {
  add(address: string, account: Account): void;
  close(): void;
}

export function facilitiesOf(store: Store): Facilities | undefined {
  return (store as { [FACILITIES]?: Facilities })[FACILITIES];
}
