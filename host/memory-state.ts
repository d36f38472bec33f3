import { checkAddress, parentOf, ROOT } from "./address.js";
import type { Store } from "./chain/store.js";
import { type Account, checkAccount, type Write } from "./state.js";

/** Accounts in memory. */
export class MemoryState implements Store {
  private readonly accounts = new Map<string, Account>();
  /** For each address with an account somewhere below it, the next addresses on the way down. */
  private readonly children = new Map<string, Set<string>>();
  private committed: Uint8Array | undefined;

  constructor(accounts: Iterable<readonly [string, Account]> = []) {
    if (!(Symbol.iterator in Object(accounts))) {
      throw new TypeError("expected [address, account] pairs, such as genesis({ accounts }) gives");
    }
    for (const [address, account] of accounts) this.put(checkAddress(address), checkAccount(address, account));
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
