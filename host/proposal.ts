import { checkAddress } from "./address.js";
import type { Account } from "./state.js";
import type { Tree } from "./tree.js";
import { encode } from "./value/encode.js";
import { Raw, type Value } from "./value/types.js";
import { encodeTree } from "./wire/tree.js";

/** Each kind of change, by its number on the wire and in a call. No call sees an edit, only what it comes to. */
export const CHANGES = ["create", "state", "predicates", "delete", "edit"] as const;
export const EDIT_KINDS = ["add", "set", "remove"] as const;

/** A change to the part of a state that a path of keys leads to. The keys and the value are encoded. */
export type Edit = { readonly path: readonly Uint8Array[] } & (
  | { readonly kind: "add"; readonly delta: bigint }
  | { readonly kind: "set"; readonly value: Uint8Array }
  | { readonly kind: "remove" }
);

/** A change to one account. `state` and `predicates` are what it writes, encoded as in an `Account`. */
export interface Proposal {
  readonly address: string;
  readonly change: (typeof CHANGES)[number];
  readonly state?: Uint8Array | undefined;
  readonly predicates?: Uint8Array | undefined;
  /** For the change "edit": what happens to the state, in order. */
  readonly edits?: readonly Edit[] | undefined;
  /** For the change "edit": the account that the edits start from, if there is none. */
  readonly orCreate?: Account | undefined;
}

function stateBytes(state: Value): Uint8Array {
  return state instanceof Raw ? state.bytes : encode(state);
}

/**
 * A new account. To store a module, or any other bytes as they are, pass `raw(bytes)` as the state.
 *
 * @example
 * create("/notes/ann", { text: "hello" }, std.requireSignature(keyPair().publicKey));
 */
export function create(address: string, state: Value, predicates: Tree): Proposal {
  checkAddress(address);
  return { address, change: "create", state: stateBytes(state), predicates: encodeTree(predicates) };
}

/**
 * Gives an account's whole next state. To add to a balance, use `adjust`.
 *
 * @example
 * replaceState("/notes/ann", { text: "goodbye" });
 */
export function replaceState(address: string, state: Value): Proposal {
  return { address: checkAddress(address), change: "state", state: stateBytes(state) };
}

/**
 * Gives an account a new guard. Its present guard must allow that.
 *
 * @example
 * replacePredicates("/notes/ann", std.requireSignature(keyPair().publicKey));
 */
export function replacePredicates(address: string, predicates: Tree): Proposal {
  return { address: checkAddress(address), change: "predicates", predicates: encodeTree(predicates) };
}

/** Deletes one account. Those below it stay. */
export function remove(address: string): Proposal {
  return { address: checkAddress(address), change: "delete" };
}
