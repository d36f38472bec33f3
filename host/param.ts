import { checkAddress } from "./address.js";
import { encode } from "./value/encode.js";
import { NO_VALUE, type Raw, type Value } from "./value/types.js";

/** Where a param's value comes from. An inline value is held in its canonical encoding. */
export type Source =
  | { readonly kind: "inline"; readonly bytes: Uint8Array }
  | { readonly kind: "account" | "proposal"; readonly address: string }
  | { readonly kind: "calldata"; readonly key: string }
  | { readonly kind: "height" | "time" }
  | { readonly kind: "field"; readonly base: Param; readonly key: Param };

/** Each kind's number, on the wire and in a call. */
export const PARAM_KINDS = ["inline", "account", "proposal", "calldata", "height", "time", "field"] as const;

/** A parameter of a call. It is a class, so that no map that a user writes can be taken for one. */
export class Param {
  declare private readonly brand: never;
  constructor(readonly source: Source) {}

  get kind(): Source["kind"] {
    return this.source.kind;
  }

  get [NO_VALUE](): string {
    return `the ${this.kind} param is not a value; it can be a whole argument of a call in a tree, which a transaction resolves`;
  }
}

/** What a call takes for a parameter of type `T`: the value itself, or a param that the host resolves. */
export type Arg<T = Value> = T | Param | Raw;

export function toParam(arg: Arg): Param {
  return arg instanceof Param ? arg : new Param({ kind: "inline", bytes: encode(arg) });
}

/**
 * An account's state before the transaction.
 *
 * @example
 * const isOpen = std.equal(account("/shop/status"), "open");
 */
export function account(address: string): Param {
  return new Param({ kind: "account", address: checkAddress(address) });
}

/**
 * The change that the transaction proposes for an address: its kind, and the state before and after.
 *
 * @example
 * const isPaid = std.receives(proposal("/coin/ben"), 5);
 */
export function proposal(address: string): Param {
  return new Param({ kind: "proposal", address: checkAddress(address) });
}

/** A value from the intent's calldata. Calldata is not signed: a solver may put anything there. */
export function calldata(key: string): Param {
  if (typeof key !== "string") throw new TypeError(`a calldata key must be a string, not ${typeof key}`);
  return new Param({ kind: "calldata", key });
}

/** The height of the block. */
export function height(): Param {
  return new Param({ kind: "height" });
}

/** The time of the block, as a timestamp. */
export function time(): Param {
  return new Param({ kind: "time" });
}

/**
 * A map's entry for a key, or an array's element at an index.
 *
 * @example
 * const isCheap = std.lt(field(account("/shop/prices"), "coffee"), 5);
 */
export function field(base: Arg, key: Arg): Param {
  return new Param({ kind: "field", base: toParam(base), key: toParam(key) });
}
