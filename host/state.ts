import { sameBytes } from "#platform";
import { findProtocol, PROTOCOL_1, type Protocol } from "../runtime/protocol.js";
import { ROOT } from "./address.js";
import { StoreError } from "./store-error.js";
import { markOf } from "./wire/mark.js";

export interface Account {
  /** Any bytes; by convention a value or a module. */
  readonly state: Uint8Array;
  /** The guard, as `encodeTree` gives it. */
  readonly predicates: Uint8Array;
}

/** All that validation needs of a store. The bytes that `get` returns must not change afterwards. */
export interface State {
  get(address: string): Account | undefined;
}

/** What an address holds after a transaction: an account, or nothing. */
export interface Write {
  readonly address: string;
  readonly account: Account | undefined;
}

export function sameAccount(a: Account | undefined, b: Account | undefined): boolean {
  return a === b || (!!a && !!b && sameBytes(a.state, b.state) && sameBytes(a.predicates, b.predicates));
}

export function checkAccount(address: string, account: Account): Account {
  if (account?.state instanceof Uint8Array && account.predicates instanceof Uint8Array) return account;
  if (account instanceof Promise)
    throw new TypeError(`a state's get must be synchronous, and gave a promise for ${address}`);
  if (account === null) throw new TypeError(`the account ${address} is null: give undefined where there is none`);
  throw new TypeError(`the account ${address} needs state and predicates as bytes: use encode and encodeTree`);
}

/** Reads from the embedder's state. Anything but bytes would have no size, and so no price. */
export function readAccount(state: State, address: string): Account | undefined {
  if (typeof state?.get !== "function")
    throw new TypeError("a state needs get(address), as genesis() or a MemoryState has");
  const account = state.get(address);
  return account === undefined ? undefined : checkAccount(address, account);
}

/** The protocol that a state follows. Throws a `StoreError` for one that this release does not know. */
export function protocolOf(state: State): Protocol {
  const root = readAccount(state, ROOT);
  const version = root && markOf(root.predicates);
  if (version === undefined) return PROTOCOL_1;
  const protocol = findProtocol(version);
  if (protocol) return protocol;
  const message = `the state follows protocol ${version}, which this release does not know: upgrade Proviso`;
  throw new StoreError("unknown-format", message);
}
