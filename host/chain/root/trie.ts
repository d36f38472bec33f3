/*
 * The sparse Merkle tree over all accounts, called the trie since a "tree" is one of calls. A subtree with one account is
 * just that account's leaf. With the keys 000…, 001… and 1…, it is:
 *
 *   inner(inner(inner(leaf 000, leaf 001), empty), leaf 1)
 *
 * A change first makes a draft: new nodes on the ways to its leaves, which share the rest. The trie itself stays as it
 * was, and so can answer for the last block while the next is executed. Adopting the draft frees the nodes it replaces.
 */
import { damagedStore } from "../../store-error.js";
import { bitOf, HASH_BYTES, KEY_BITS, keyOf, type Leaf } from "./hashes.js";
import { type Arrays, EMPTY, Nodes } from "./nodes.js";

/** The keys that begin with the first `depth` bits of `key`. */
export interface Prefix {
  readonly key: Uint8Array;
  readonly depth: number;
}

export const EVERY_KEY: Prefix = { key: new Uint8Array(HASH_BYTES), depth: 0 };

/** A trie as plain data. */
export interface Image {
  readonly root: number;
  readonly size: number;
  readonly arrays: Arrays;
}

export class Trie {
  private readonly nodes: Nodes;
  private root: number;
  private count: number;
  private drafted: Draft | undefined;

  constructor(image?: Image) {
    this.nodes = new Nodes(image?.arrays);
    this.root = image?.root ?? EMPTY;
    this.count = image?.size ?? 0;
  }

  static of(leaves: Iterable<Leaf>): Trie {
    const trie = new Trie();
    trie.draft(leaves);
    trie.adopt();
    return trie;
  }

  get hash(): Uint8Array {
    return this.nodes.hash(this.root);
  }

  /** The number of accounts. */
  get size(): number {
    return this.count;
  }

  /** Drops any draft, and lasts until the next. */
  image(): Image {
    this.discard();
    return { root: this.root, size: this.count, arrays: this.nodes.arrays() };
  }

  /** The hash that these changes would give. No address may come twice. It takes the place of any earlier draft. */
  draft(leaves: Iterable<Leaf>): Uint8Array {
    this.discard();
    this.drafted = new Draft(this.nodes);
    return this.nodes.hash(this.drafted.make(this.root, leaves));
  }

  get hasDraft(): boolean {
    return this.drafted !== undefined;
  }

  adopt(): void {
    const { root, growth, replaced } = this.drafted as Draft;
    for (const node of replaced) this.nodes.free(node);
    this.root = root;
    this.count += growth;
    this.drafted = undefined;
  }

  /** Whether the trie has this very leaf; or for a deletion, no leaf at its address. */
  agrees({ address, key, hash }: Leaf): boolean {
    const node = this.descend(key, KEY_BITS);
    return hash ? this.nodes.hasHash(node, hash) : node === EMPTY || !this.nodes.hasAddress(node, address);
  }

  has(address: string): boolean {
    return !this.agrees({ address, key: keyOf(address), hash: undefined });
  }

  /** The hashes beside the way to a key's leaf, from the root down. */
  siblings(key: Uint8Array): Uint8Array[] {
    const { nodes } = this;
    const hashes: Uint8Array[] = [];
    for (let node = this.root; this.isInner(node); ) {
      const side = bitOf(key, hashes.length);
      hashes.push(nodes.hash(nodes.child(node, 1 - side)));
      node = nodes.child(node, side);
    }
    return hashes;
  }

  /** The address whose key is nearest to an absent key: before it for side 0, and after it for side 1. */
  neighbour(key: Uint8Array, side: number): string | undefined {
    const { nodes } = this;
    let nearest = EMPTY;
    let node = this.root;
    let depth = 0;
    for (; this.isInner(node); depth++) {
      const way = bitOf(key, depth);
      if (way !== side && nodes.child(node, side) !== EMPTY) nearest = nodes.child(node, side);
      node = nodes.child(node, way);
    }
    if (node !== EMPTY) {
      const other = keyOf(nodes.address(node));
      while (depth < KEY_BITS && bitOf(other, depth) === bitOf(key, depth)) depth++;
      if (bitOf(other, depth) === side) nearest = node;
    }
    while (this.isInner(nearest)) nearest = nodes.child(nearest, 1 - side) || nodes.child(nearest, side);
    return nearest === EMPTY ? undefined : nodes.address(nearest);
  }

  /** In the order of their keys. If the prefix leads to a lone leaf, its key may part from the prefix further down. */
  *addresses({ key, depth }: Prefix = EVERY_KEY): Iterable<string> {
    const { nodes } = this;
    const waiting = [this.descend(key, depth)];
    for (let node = waiting.pop(); node !== undefined; node = waiting.pop()) {
      if (this.isInner(node)) waiting.push(nodes.child(node, 1), nodes.child(node, 0));
      else if (node !== EMPTY) yield nodes.address(node);
    }
  }

  private isInner(node: number): boolean {
    return node !== EMPTY && !this.nodes.isLeaf(node);
  }

  private descend(key: Uint8Array, most: number): number {
    let node = this.root;
    for (let depth = 0; depth < most && this.isInner(node); depth++) node = this.nodes.child(node, bitOf(key, depth));
    return node;
  }

  private discard(): void {
    for (const node of this.drafted?.made ?? []) this.nodes.free(node);
    this.drafted = undefined;
  }
}

class Draft {
  readonly made: number[] = [];
  readonly replaced: number[] = [];
  root = EMPTY;
  /** By how many the accounts grow. */
  growth = 0;
  /** For each change, its key and its new leaf. Merging sorts `order`, which holds their indexes, as far as it needs. */
  private keys = new Uint8Array(64 * HASH_BYTES);
  private readonly leaves: number[] = [];
  private readonly order: number[] = [];

  constructor(private readonly nodes: Nodes) {}

  make(root: number, leaves: Iterable<Leaf>): number {
    for (const leaf of leaves) this.add(leaf);
    this.root = this.merge(root, 0, 0, this.order.length);
    return this.root;
  }

  private add({ address, key, hash }: Leaf): void {
    const index = this.order.length;
    if (index * HASH_BYTES === this.keys.length) {
      const keys = new Uint8Array(2 * this.keys.length);
      keys.set(this.keys);
      this.keys = keys;
    }
    this.keys.set(key, index * HASH_BYTES);
    this.order.push(index);
    this.leaves.push(hash ? this.keep(this.nodes.addLeaf(address, hash)) : EMPTY);
    if (hash) this.growth++;
  }

  /** The subtree with the changes from `start` to `end` of `order` in it. `key` is the node's, if that is a known leaf. */
  private merge(node: number, depth: number, start: number, end: number, key?: Uint8Array): number {
    if (start === end) return node;
    const { nodes } = this;
    const only = end - start === 1 ? this.order[start] : undefined;
    const isLeaf = nodes.isLeaf(node);
    if (only !== undefined && node === EMPTY) return this.leaves[only];
    // Most changes are to an account that exists, and that shows without hashing its address.
    if (only !== undefined && isLeaf && nodes.sameAddress(node, this.leaves[only])) return this.replace(node, only);
    const own = isLeaf ? (key ?? keyOf(nodes.address(node))) : undefined;
    if (only !== undefined && own && this.hasKey(only, own)) return this.replace(node, only);
    if (depth === KEY_BITS) throw damagedStore("it lists one address twice");
    // A leaf moves down beside the new ones. The empty node's children are empty.
    const oldLeft = own ? (bitOf(own, depth) === 0 ? node : EMPTY) : nodes.child(node, 0);
    const oldRight = own ? node - oldLeft : nodes.child(node, 1);
    const middle = this.partition(depth, start, end);
    const left = this.merge(oldLeft, depth + 1, start, middle, own);
    const right = this.merge(oldRight, depth + 1, middle, end, own);
    if (left === oldLeft && right === oldRight) return node;
    if (node !== EMPTY && !own) this.replaced.push(node);
    if (left === EMPTY && (right === EMPTY || nodes.isLeaf(right))) return right;
    if (right === EMPTY && nodes.isLeaf(left)) return left;
    return this.keep(nodes.addInner(left, right));
  }

  private replace(leaf: number, change: number): number {
    this.replaced.push(leaf);
    this.growth--;
    return this.leaves[change];
  }

  /** Puts first the changes that go left, and gives where the others start. */
  private partition(depth: number, start: number, end: number): number {
    const { order, keys } = this;
    let middle = start;
    for (let i = start; i < end; i++) {
      const index = order[i];
      if (bitOf(keys, depth, index * HASH_BYTES) === 1) continue;
      order[i] = order[middle];
      order[middle++] = index;
    }
    return middle;
  }

  private hasKey(index: number, key: Uint8Array): boolean {
    for (let i = 0; i < HASH_BYTES; i++) if (this.keys[index * HASH_BYTES + i] !== key[i]) return false;
    return true;
  }

  private keep(node: number): number {
    this.made.push(node);
    return node;
  }
}
