/* The trie's memory: two flat arrays, so that millions of nodes cost the collector nothing and can be saved as they are. */
import { asciiText, sha256 } from "#platform";
import { HASH_BYTES, INNER_PREFIX } from "./hashes.js";

/** The node that stands for every empty subtree. Its hash is zeros, and it is never given out. */
export const EMPTY = 0;

/** A node is its hash and two links: its children; or `LEAF` and where its address lies; or, if free, the next free node. */
const WORDS = 10;
const LINKS = 8;
const LEAF = -1;
/** An address takes a byte for its length less one, then its characters, in whole words. A free slot names the next. */
const SLOT_SIZES = 66;
/** The counters: how much of each array is in use, the first free node, and the first free slot of each size. */
const [NODES_USED, TEXT_USED, FREE_NODE, FREE_SLOTS] = [0, 1, 2, 3];

/** The prefix lies just before a word boundary, so that the children's hashes are copied as words. */
const pairWords = new Int32Array(1 + 2 * LINKS);
const pair = new Uint8Array(pairWords.buffer, 3).fill(INNER_PREFIX, 0, 1);

export type Arrays = readonly [counters: Int32Array, nodes: Int32Array, text: Int32Array];

export class Nodes {
  private readonly counters: Int32Array;
  private words: Int32Array;
  private bytes: Uint8Array;
  private textWords: Int32Array;
  private text: Uint8Array;

  constructor(arrays?: Arrays) {
    this.counters = arrays?.[0] ?? new Int32Array(FREE_SLOTS + SLOT_SIZES).fill(1, 0, FREE_NODE);
    this.words = arrays?.[1] ?? new Int32Array(64 * WORDS);
    this.textWords = arrays?.[2] ?? new Int32Array(256);
    this.bytes = bytesOf(this.words);
    this.text = bytesOf(this.textWords);
  }

  /** The parts in use, from which the constructor makes the same nodes again. */
  arrays(): Arrays {
    const { counters, words, textWords } = this;
    return [counters, words.subarray(0, counters[NODES_USED] * WORDS), textWords.subarray(0, counters[TEXT_USED])];
  }

  isLeaf(node: number): boolean {
    return this.words[node * WORDS + LINKS] === LEAF;
  }

  /** Side 0 is the left. */
  child(node: number, side: number): number {
    return this.words[node * WORDS + LINKS + side];
  }

  hash(node: number): Uint8Array {
    return this.bytes.slice(4 * WORDS * node, 4 * WORDS * node + HASH_BYTES);
  }

  hasHash(node: number, hash: Uint8Array): boolean {
    for (let i = 0; i < HASH_BYTES; i++) if (this.bytes[4 * WORDS * node + i] !== hash[i]) return false;
    return true;
  }

  address(leaf: number): string {
    const at = 4 * this.child(leaf, 1);
    return asciiText(this.text, at + 1, at + 2 + this.text[at]);
  }

  /** Addresses tend to differ at their ends, so those are compared first. */
  hasAddress(leaf: number, address: string): boolean {
    const at = 4 * this.child(leaf, 1);
    if (this.text[at] !== address.length - 1) return false;
    for (let i = address.length; i > 0; i--) if (this.text[at + i] !== address.charCodeAt(i - 1)) return false;
    return true;
  }

  /** The second may be the empty node, which has no address. */
  sameAddress(leaf: number, other: number): boolean {
    const { text } = this;
    const [a, b] = [4 * this.child(leaf, 1), 4 * this.child(other, 1)];
    if (other === EMPTY || text[a] !== text[b]) return false;
    for (let i = text[a] + 1; i > 0; i--) if (text[a + i] !== text[b + i]) return false;
    return true;
  }

  addLeaf(address: string, hash: Uint8Array): number {
    const slot = this.takeSlot(slotSize(address.length));
    this.text[4 * slot] = address.length - 1;
    for (let i = 0; i < address.length; i++) this.text[4 * slot + 1 + i] = address.charCodeAt(i);
    return this.add(hash, LEAF, slot);
  }

  addInner(left: number, right: number): number {
    const { words } = this;
    for (let i = 0; i < LINKS; i++) {
      pairWords[1 + i] = words[left * WORDS + i];
      pairWords[1 + LINKS + i] = words[right * WORDS + i];
    }
    return this.add(sha256(pair), left, right);
  }

  /** Lets a later node take this one's place. */
  free(node: number): void {
    const { counters } = this;
    if (this.isLeaf(node)) {
      const slot = this.child(node, 1);
      const list = FREE_SLOTS + slotSize(this.text[4 * slot] + 1);
      this.textWords[slot] = counters[list];
      counters[list] = slot;
    }
    this.words[node * WORDS + LINKS] = counters[FREE_NODE];
    counters[FREE_NODE] = node;
  }

  private add(hash: Uint8Array, first: number, second: number): number {
    const { counters } = this;
    let node = counters[FREE_NODE];
    if (node !== EMPTY) counters[FREE_NODE] = this.child(node, 0);
    else {
      node = counters[NODES_USED];
      if ((node + 1) * WORDS > this.words.length) {
        this.words = grown(this.words);
        this.bytes = bytesOf(this.words);
      }
      counters[NODES_USED]++;
    }
    this.bytes.set(hash, 4 * WORDS * node);
    this.words[node * WORDS + LINKS] = first;
    this.words[node * WORDS + LINKS + 1] = second;
    return node;
  }

  private takeSlot(size: number): number {
    const { counters } = this;
    const free = counters[FREE_SLOTS + size];
    if (free !== 0) {
      counters[FREE_SLOTS + size] = this.textWords[free];
      return free;
    }
    if (counters[TEXT_USED] + size > this.textWords.length) {
      this.textWords = grown(this.textWords);
      this.text = bytesOf(this.textWords);
    }
    counters[TEXT_USED] += size;
    return counters[TEXT_USED] - size;
  }
}

function slotSize(characters: number): number {
  return (characters + 4) >> 2;
}

/** The length to give an array that holds this much. The system backs the spare part with memory only once it is used. */
export function withRoom(length: number): number {
  return length + Math.floor(length / 2) + 1024;
}

function grown(words: Int32Array): Int32Array {
  const larger = new Int32Array(withRoom(words.length));
  larger.set(words);
  return larger;
}

export function bytesOf(words: Int32Array): Uint8Array {
  return new Uint8Array(words.buffer, words.byteOffset, words.byteLength);
}
