import { BoundedCache } from "../../../runtime/bounded-cache.js";
import { equalBytes } from "../../../runtime/bytes.js";
import { quote } from "../../../runtime/printable.js";
import { isAddress } from "../../address.js";
import { spentPrefix } from "../../spent.js";
import { type Account, checkAccount, readAccount, sameAccount, type Write } from "../../state.js";
import { damagedStore, type StoreError } from "../../store-error.js";
import { facilitiesOf } from "../facilities.js";
import { type Listing, type Store, sharedStore } from "../store.js";
import { Expiries, expiryOf } from "./expiries.js";
import { FrozenState } from "./frozen-state.js";
import { keyOf, type Leaf, leafOf } from "./hashes.js";
import { absenceProof, type Path, presenceProof } from "./proof.js";
import { Trie } from "./trie.js";

const CHECKED_BYTES = 16 << 20;
const ENTRY_BYTES = 600;

/** Told now and then how many accounts a long task has got through. */
export type Progress = (accounts: number) => void;
export const PROGRESS_STEP = 100_000;

/** What an address holds, with its key, which a write to it will need again. */
interface Checked {
  readonly account: Account | undefined;
  readonly key: Uint8Array;
}

/** The trie over some accounts. */
export function trieOf(accounts: Pick<Listing, "list">, progress?: Progress): Trie {
  function* leaves(): Iterable<Leaf> {
    let count = 0;
    for (const [address, account] of accounts.list()) {
      if (++count % PROGRESS_STEP === 0) progress?.(count);
      if (!isAddress(address)) throw damagedStore(`it lists ${quote(String(address))}, which is no address`);
      yield leafOf({ address, account: checkAccount(address, account) });
    }
  }
  return Trie.of(leaves());
}

/** A store beside the trie over its accounts. What it reads from the store counts only if the trie agrees. */
export class ProvenState {
  /** What has been checked since the last commit, so that a library module is read and hashed once a block. */
  private checked!: BoundedCache<string, Checked>;
  private head: Uint8Array | undefined;
  private drafted: { diff: readonly Write[]; leaves: Leaf[]; hash: Uint8Array } | undefined;
  private counted: Expiries | undefined;
  private readonly frozen = new Set<FrozenState>();

  constructor(
    private readonly store: Store,
    private readonly trie: Trie,
  ) {
    this.follow();
  }

  /** For a store whose head has this state root. */
  static open(store: Store, root: Uint8Array, progress?: Progress): ProvenState {
    const tries = facilitiesOf(store)?.tries;
    let trie = tries?.load(root);
    if (!trie) {
      trie = trieOf(store, progress);
      if (!equalBytes(trie.hash, root)) throw damagedStore("its accounts do not give its state root");
      tries?.save(trie);
    }
    return new ProvenState(store, trie);
  }

  get(address: string): Account | undefined {
    const known = this.checked.get(address);
    if (known) return known.account;
    const account = readAccount(this.store, address);
    this.check(address, account);
    return account;
  }

  /** Each account is checked. That none is left out is not, since the trie is in another order. */
  *list(prefix?: string, after?: string): Iterable<[string, Account]> {
    const { checked } = this;
    for (const [address, listed] of this.store.list(prefix, after)) {
      // After a commit, what the store had read ahead may be out of date, which is no damage.
      const account = this.checked === checked ? checkAccount(address, listed) : readAccount(this.store, address);
      this.check(address, account);
      if (account) yield [address, account];
    }
  }

  /** The first call walks the whole trie. */
  countRecords(): Expiries {
    this.counted ??= new Expiries(this.trie.addresses());
    return this.counted;
  }

  /** The addresses of the oldest records of intents that expired before a height. */
  expired(height: number, most: number): string[] {
    const counted = this.countRecords();
    const addresses: string[] = [];
    for (const expiry of counted.before(height)) {
      const end = addresses.length + counted.count(expiry);
      for (const [address] of this.list(spentPrefix(expiry))) if (addresses.push(address) === most) return addresses;
      if (addresses.length !== end) throw this.disagreement(`a record below ${spentPrefix(expiry)} is missing`);
    }
    return addresses;
  }

  prove(address: string): Uint8Array {
    if (this.get(address)) return presenceProof(this.pathTo(address));
    const [left, right] = [0, 1].map((side) => this.trie.neighbour(keyOf(address), side));
    const pathTo = (neighbour?: string): Path | undefined => (neighbour ? this.pathTo(neighbour) : undefined);
    return absenceProof(address, pathTo(left), pathTo(right));
  }

  /** The state root that a diff would give. */
  rootAfter(diff: readonly Write[]): Uint8Array {
    return this.draft(diff).hash;
  }

  commit(diff: readonly Write[], head: Uint8Array): void {
    const { store, trie, counted } = this;
    const { leaves, hash } = this.drafted?.diff === diff ? this.drafted : this.draft(diff);
    for (const state of this.frozen) state.preserve(leaves);
    const tries = facilitiesOf(store)?.tries;
    if (tries) tries.change(trie, leaves, hash, () => store.commit(diff, head));
    else store.commit(diff, head);
    for (const leaf of counted ? leaves : []) {
      const expiry = expiryOf(leaf.address);
      if (expiry !== undefined) counted?.add(expiry, (leaf.hash ? 1 : 0) - (this.has(leaf.address) ? 1 : 0));
    }
    if (!trie.hasDraft) trie.draft(leaves);
    trie.adopt();
    this.drafted = undefined;
    this.follow();
  }

  /** The accounts as they are now, however many commits follow. Release it when done. */
  freeze(): FrozenState {
    const state = new FrozenState(this, this.trie, () => this.frozen.delete(state));
    this.frozen.add(state);
    return state;
  }

  private draft(diff: readonly Write[]): { leaves: Leaf[]; hash: Uint8Array } {
    const leaves = diff.map((write) => leafOf(write, this.checked.get(write.address)?.key));
    this.drafted = undefined;
    this.drafted = { diff, leaves, hash: this.trie.draft(leaves) };
    return this.drafted;
  }

  /** By the trie, and so as of the last block that it adopted. */
  private has(address: string): boolean {
    const known = this.checked.get(address);
    return known ? known.account !== undefined : this.trie.has(address);
  }

  private pathTo(address: string): Path {
    return { address, account: this.get(address) as Account, siblings: this.trie.siblings(keyOf(address)) };
  }

  /** Starts afresh from the store's last commit. */
  private follow(): void {
    this.checked = new BoundedCache(CHECKED_BYTES);
    this.head = this.store.head();
    const facilities = facilitiesOf(this.store);
    if (facilities) facilities.check = (address, account) => this.check(address, account);
  }

  private check(address: string, account: Account | undefined): void {
    const known = this.checked.get(address);
    if (known && sameAccount(known.account, account)) return;
    const leaf = leafOf({ address, account });
    if (!this.trie.agrees(leaf)) {
      throw this.disagreement(
        `the account ${quote(address)} ${account ? "differs from the state root" : "is missing"}`,
      );
    }
    const size = account ? account.state.length + account.predicates.length : 0;
    this.checked.set(address, { account, key: leaf.key }, ENTRY_BYTES + size);
  }

  private disagreement(what: string): StoreError {
    const [ours, theirs] = [this.head, this.store.head()];
    return ours && theirs && !equalBytes(ours, theirs) ? sharedStore() : damagedStore(what);
  }
}
