import type { Account, State } from "../../state.js";
import { keyOf, type Leaf, sharedBits } from "./hashes.js";
import type { Prefix, Trie } from "./trie.js";

/** The accounts as they were at one block. It reads the live state, and keeps what later blocks overwrite. */
export class FrozenState implements State {
  /** The number of accounts. */
  readonly size: number;
  private readonly earlier = new Map<string, { key: Uint8Array; account: Account | undefined }>();
  /** Keys that begin with a lower number will not be read again. */
  private passed = 0;

  constructor(
    private readonly live: State,
    private readonly trie: Trie,
    readonly release: () => void,
  ) {
    this.size = trie.size;
  }

  get(address: string): Account | undefined {
    const kept = this.earlier.get(address);
    return kept ? kept.account : this.live.get(address);
  }

  /** Every address that had an account and whose key has the prefix, among some that had none. Go in the keys' order. */
  candidates(prefix: Prefix): Set<string> {
    const isInside = (key: Uint8Array): boolean => sharedBits(key, prefix.key) >= prefix.depth;
    const live = [...this.trie.addresses(prefix)];
    const addresses = new Set(live.length === 1 && !isInside(keyOf(live[0])) ? [] : live);
    this.passed = startOf(prefix.key);
    for (const [address, { key }] of this.earlier) {
      if (startOf(key) < this.passed) this.earlier.delete(address);
      else if (isInside(key)) addresses.add(address);
    }
    return addresses;
  }

  /** Call it before these are written. */
  preserve(leaves: readonly Leaf[]): void {
    for (const { address, key } of leaves) {
      if (startOf(key) < this.passed || this.earlier.has(address)) continue;
      this.earlier.set(address, { key, account: this.live.get(address) });
    }
  }
}

function startOf(key: Uint8Array): number {
  return (key[0] << 16) | (key[1] << 8) | key[2];
}
