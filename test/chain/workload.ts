import { createHash } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  all,
  any,
  call,
  create,
  encode,
  encodeTransaction,
  encodeTree,
  intent,
  keyPair,
  MemoryState,
  remove,
  replaceState,
  sign,
  transaction,
} from "proviso";
import { predicateModule } from "../wat.js";

export const chainId = "test";
export const hex = (bytes) => Buffer.from(bytes).toString("hex");
export const at = (height: number) => ({ height, time: new Date(1_800_000_000_000 + height * 1000) });
export const account = (state, guard = all()) => ({ state: encode(state), predicates: encodeTree(guard) });
export const txOf = (parts) => encodeTransaction(transaction(parts));

const module = predicateModule("(i32.const 1)");
const key = keyPair(new Uint8Array(32).fill(1));

/** Anyone may change anything but /locked. A change below /data runs a predicate. */
export function openGenesis(protocol = 1) {
  const mark = protocol === 1 ? [] : [0x93, 0, protocol];
  return new MemoryState([
    ["/", { state: encode(null), predicates: Uint8Array.of(...mark, ...encodeTree(all())) }],
    ["/code", { state: module, predicates: encodeTree(any()) }],
    ["/data", account(null, call("/code", "p"))],
    ["/locked", account(0, any())],
  ]);
}

/** An embedder's store: the four methods, addresses as its only keys, and a new copy for every read. */
export class OwnStore {
  #rows = new MemoryState();
  get = (address) => structuredClone(this.#rows.get(address));
  list = (prefix, after) => structuredClone(this.#rows.list(prefix, after));
  head = () => this.#rows.head();
  commit = (diff, head) => this.#rows.commit(diff, head);
}

/** Whole numbers below a bound, the same for the same seed. */
export function seeded(seed: number) {
  let state = seed;
  return (bound: number) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

/** A block that creates, changes and deletes accounts, spends intents that soon expire, and holds bad transactions. */
export function mixedBlock(height: number, count: number, stateBytes = 16) {
  const random = seeded(height * 7919);
  return Array.from({ length: count }, (_, i) => {
    const address = `/data/${random(4 * count)}`;
    const state = new Uint8Array(1 + random(stateBytes)).fill(random(256));
    const kind = random(10);
    if (kind === 0) return Uint8Array.of(height, i);
    const made = kind < 6 ? create(address, state, all()) : kind < 8 ? replaceState(address, state) : remove(address);
    const spent = intent({ chainId, expiry: height + random(4), expects: all(), salt: encode([height, i]) });
    return txOf({ intents: [sign(spent, key)], proposals: [kind === 1 ? replaceState("/locked", 1) : made] });
  });
}

/** Stands for every account of a store. */
export function fingerprint(store) {
  const hash = createHash("sha256");
  for (const [address, { state, predicates }] of store.list()) hash.update(encode([address, state, predicates]));
  return hash.digest("hex");
}

/** Gives new paths in a temporary folder, which `remove` deletes. */
export function scratch() {
  const root = mkdtempSync(join(tmpdir(), "proviso-chain-"));
  let count = 0;
  return {
    path: (name = `${count++}`) => join(root, name),
    remove: () => rmSync(root, { recursive: true, force: true }),
  };
}
