import { sameBytes } from "#platform";
import { copyBytes } from "../runtime/bytes.js";
import { checkAddress, parentOf, ROOT } from "./address.js";
import type { Store } from "./chain/store.js";
import { type Account, checkAccount, type Write } from "./state.js";

/** Copies accounts, so that their giver may reuse its buffers. Bytes that many of them share are copied once. */
export function accountCopier(): (account: Account) => Account {
  const copies = new Map<Uint8Array, Uint8Array>();
  const copy = (bytes: Uint8Array): Uint8Array => {
    const known = copies.get(bytes);
    if (known && sameBytes(known, bytes)) return known;
    const made = copyBytes(bytes);
    copies.set(bytes, made);
    return made;
  };
  return ({ state, predicates }) => ({ state: copy(state), predicates: copy(predicates) });
}

/**
 * Accounts in memory. It keeps copies of those that it starts with.
 *
 * @example
 * const state = new MemoryState(genesis({ protocol: 2, accounts: { "/count": { state: 7, predicates: all() } } }));
 * decode(state.get("/count").state); // 7
 */
export class MemoryState implements Store {
  private readonly accounts = new Map<string, Account>();
  /** For each address with an account somewhere below it, the next addresses on the way down. */
  private readonly children = new Map<string, Set<string>>();
  private committed: Uint8Array | undefined;

  constructor(accounts: Iterable<readonly [string, Account]> = []) {
    if (!(Symbol.iterator in Object(accounts))) {
      throw new TypeError("expected [address, account] pairs, such as genesis({ accounts }) gives");
    }
    const copy = accountCopier();
    for (const [address, account] of accounts) this.put(checkAddress(address), copy(checkAccount(address, account)));
  }

  get(address: string): Account | undefined {
    return this.accounts.get(address);
  }

  /** Applies a receipt's diff. */
  apply(diff: readonly Write[]): void {
    for (const { address, account } of diff) {
      if (account) this.put(address, account);
      else if (this.accounts.delete(address)) this.unlink(address);
    }
  }

  /** The accounts at or below an address, sorted. With `after`, only those whose address sorts after it. */
  list(prefix: string = ROOT, after = ""): Iterable<[string, Account]> {
    const addresses = [checkAddress(prefix)];
    for (const address of addresses) for (const child of this.children.get(address) ?? []) addresses.push(child);
    return addresses.sort().flatMap((address): [string, Account][] => {
      const account = address > after ? this.accounts.get(address) : undefined;
      return account ? [[address, account]] : [];
    });
  }

  [Symbol.iterator](): Iterator<[string, Account]> {
    return this.list()[Symbol.iterator]();
  }

  head(): Uint8Array | undefined {
    return this.committed;
  }

  /** For a `Chain`: applies a block's diff and keeps its head. */
  commit(diff: Iterable<Write>, head: Uint8Array): void {
    this.apply([...diff]);
    this.committed = head;
  }

  private put(address: string, account: Account): void {
    const before = this.accounts.size;
    if (this.accounts.set(address, account).size > before) this.link(address);
  }

  private link(address: string): void {
    const parent = parentOf(address);
    if (parent === undefined) return;
    const siblings = this.children.get(parent);
    if (siblings) siblings.add(address);
    else {
      this.children.set(parent, new Set([address]));
      this.link(parent);
    }
  }

  private unlink(address: string): void {
    const parent = parentOf(address);
    if (parent === undefined || this.accounts.has(address) || this.children.has(address)) return;
    const siblings = this.children.get(parent) as Set<string>;
    siblings.delete(address);
    if (siblings.size > 0) return;
    this.children.delete(parent);
    this.unlink(parent);
  }
}
