import { isAddress, parentOf } from "../../../host/address.js";
import type { Account } from "../../../host/state.js";
import type { Tree } from "../../../host/tree.js";
import { decode } from "../../../host/value/decode.js";
import { EncodingError, type Value } from "../../../host/value/types.js";
import { decodeTree } from "../../../host/wire/tree.js";
import { entriesOf } from "../engine/kinds.js";

/** An account as queries see it. */
export class AccountNode<T = Value> {
  /** The address of its group; undefined for the root. */
  readonly parent: string | undefined;
  /** `undefined` when the bytes are no value, as for a module. Nothing checks that it is a `T`. */
  readonly state: T;
  readonly #account: Account;

  /** @internal */
  constructor(
    readonly address: string,
    account: Account,
  ) {
    this.parent = parentOf(address);
    this.state = decoded(decode, account.state) as T;
    this.#account = account;
  }

  /** The guard, decoded on each read. */
  get predicates(): Tree | undefined {
    return decoded(decodeTree, this.#account.predicates);
  }
}

function decoded<T>(read: (bytes: Uint8Array) => T, bytes: Uint8Array): T | undefined {
  try {
    return read(bytes);
  } catch (error) {
    if (error instanceof EncodingError) return undefined;
    throw error;
  }
}

/** For each group whose accounts are edges, the fields that hold an edge's source and its target. */
export type EdgeGroups = ReadonlyMap<string, readonly [string, string]>;

/** `via` is the field that holds the target's address or, for an account that is an edge, its group. */
export interface Link {
  readonly source: string;
  readonly target: string;
  readonly via: string;
}

export function isEdge(node: AccountNode<unknown>, edges: EdgeGroups): boolean {
  return edges.has(node.parent as string);
}

export function linksOf(node: AccountNode<unknown>, edges: EdgeGroups): Link[] {
  const fields = entriesOf(node.state) ?? [["", node.state]];
  const ends = edges.get(node.parent as string);
  if (ends === undefined) {
    return fields.flatMap(([key, value]) =>
      addressesIn(value).map((target) => ({ source: node.address, target, via: String(key) })),
    );
  }
  const [source, target] = ends.map((end) => fields.find(([key]) => key === end)?.[1]);
  return isAddress(source) && isAddress(target) ? [{ source, target, via: node.parent as string }] : [];
}

function addressesIn(value: unknown): string[] {
  if (typeof value !== "object") return isAddress(value) ? [value] : [];
  const parts = Array.isArray(value) || value instanceof Set ? [...value] : (entriesOf(value)?.flat() ?? []);
  return [...new Set(parts.flatMap(addressesIn))];
}
