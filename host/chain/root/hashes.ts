/* The hashes of the state root: those of ICS-23's `SmtSpec`. docs/spec/chain.md defines them. */
import { sha256 } from "#platform";
import { compareRanges } from "../../../runtime/bytes.js";
import type { Account, Write } from "../../state.js";
import { Writer } from "../../value/writer.js";

export const HASH_BYTES = 32;
export const KEY_BITS = 256;
export const LEAF_PREFIX = 0;
export const INNER_PREFIX = 1;
/** The hash of a subtree that holds no account. */
export const EMPTY_HASH: Uint8Array = new Uint8Array(HASH_BYTES);

/** What the trie learns of a write. */
export interface Leaf {
  readonly address: string;
  readonly key: Uint8Array;
  /** Undefined for a deletion. */
  readonly hash: Uint8Array | undefined;
}

const writer = new Writer(1024);
const preimage = new Uint8Array(1 + 2 * HASH_BYTES);

/** The way from the root to an address's leaf: 0 is left, and the high bit of the first byte comes first. */
export function keyOf(address: string): Uint8Array {
  writer.length = 0;
  writer.reserve(address.length);
  for (let i = 0; i < address.length; i++) writer.bytes[i] = address.charCodeAt(i);
  writer.length = address.length;
  return sha256(writer.view());
}

export function bitOf(key: Uint8Array, depth: number, start = 0): number {
  return (key[start + (depth >> 3)] >> (7 - (depth & 7))) & 1;
}

export function compareKeys(a: Uint8Array, b: Uint8Array): number {
  return compareRanges(a, 0, HASH_BYTES, b, 0, HASH_BYTES);
}

/** How many bits two keys have in common before they part. */
export function sharedBits(a: Uint8Array, b: Uint8Array): number {
  for (let i = 0; i < HASH_BYTES; i++) if (a[i] !== b[i]) return 8 * i + Math.clz32(a[i] ^ b[i]) - 24;
  return KEY_BITS;
}

/** The canonical map `{ address, state, predicates }`. The bytes last until the next call of this module. */
export function leafValue(address: string, { state, predicates }: Account): Uint8Array {
  writer.length = 0;
  writer.map(3);
  writer.string("state");
  writer.binary(state);
  writer.string("address");
  writer.string(address);
  writer.string("predicates");
  writer.binary(predicates);
  return writer.view();
}

export function leafOf({ address, account }: Write, key: Uint8Array = keyOf(address)): Leaf {
  return { address, key, hash: account && hashPair(LEAF_PREFIX, key, sha256(leafValue(address, account))) };
}

export function hashPair(prefix: number, left: Uint8Array, right: Uint8Array): Uint8Array {
  preimage[0] = prefix;
  preimage.set(left, 1);
  preimage.set(right, 1 + HASH_BYTES);
  return sha256(preimage);
}

/** The hash of the subtree at a depth that holds these leaves. Undefined unless they are in the order of their keys. */
export function subtreeHash(leaves: readonly Leaf[], depth: number): Uint8Array | undefined {
  const isSorted = leaves.every(({ key }, i) => i === 0 || compareKeys(leaves[i - 1].key, key) < 0);
  function hashOf(start: number, end: number, at: number): Uint8Array {
    if (end - start < 2) return end > start ? (leaves[start].hash as Uint8Array) : EMPTY_HASH;
    let middle = start;
    while (middle < end && bitOf(leaves[middle].key, at) === 0) middle++;
    return hashPair(INNER_PREFIX, hashOf(start, middle, at + 1), hashOf(middle, end, at + 1));
  }
  return isSorted ? hashOf(0, leaves.length, depth) : undefined;
}
