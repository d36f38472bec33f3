import { checkAddress } from "./address.js";
import { checkOptions } from "./options.js";
import { create, type Edit, type Proposal } from "./proposal.js";
import type { Account } from "./state.js";
import { sameAccount } from "./state.js";
import type { Tree } from "./tree.js";
import { encode } from "./value/encode.js";
import { MAX_INTEGER, type Value } from "./value/types.js";
import { checkLimit } from "./wire/reader.js";

export interface EditOptions {
  /** The account to start from if there is none. Where there is one, it is edited and keeps its own guard. */
  readonly orCreate?: { readonly state: Value; readonly predicates: Tree };
}

export interface AdjustOptions extends EditOptions {
  /** The map keys and array indices that lead to the integer. Without them, it is the whole state. */
  readonly path?: readonly Value[];
}

/**
 * Adds to a balance, whatever it is when the transaction runs. The sum must be from 0 to 2^256-1. It needs protocol 2.
 *
 * @example
 * transaction({ proposals: [adjust("/coin/ann", -5), adjust("/coin/ben", 5)] });
 * adjust("/pool", 10n ** 18n, { path: ["reserves", 0] });
 * adjust("/coin/cat", 5, { orCreate: { state: 0, predicates: walletGuard("/coin/cat", keyPair().publicKey) } });
 */
export function adjust(address: string, delta: number | bigint, options: AdjustOptions = {}): Proposal {
  checkOptions("adjust", options, ["path", "orCreate"]);
  return editing(address, { kind: "add", path: keysOf(options.path ?? [], 0), delta: checkDelta(delta) }, options);
}

/**
 * Writes one entry of a map, or one element of an array, and leaves the rest of the state alone. It needs protocol 2.
 *
 * @example
 * setEntry("/auction", ["bids", "ann"], 120);
 */
export function setEntry(address: string, path: readonly Value[], value: Value, options: EditOptions = {}): Proposal {
  checkOptions("setEntry", options, ["orCreate"]);
  return editing(address, { kind: "set", path: keysOf(path, 1), value: encode(value) }, options);
}

/**
 * Removes one entry of a map, or one element of an array, which must be there. It needs protocol 2.
 *
 * @example
 * removeEntry("/auction", ["bids", "ann"]);
 */
export function removeEntry(address: string, path: readonly Value[]): Proposal {
  return editing(address, { kind: "remove", path: keysOf(path, 1) }, {});
}

function editing(address: string, edit: Edit, { orCreate }: EditOptions): Proposal {
  const proposal: Proposal = { address: checkAddress(address), change: "edit", edits: [edit] };
  if (orCreate === undefined) return proposal;
  if (orCreate?.state === undefined || orCreate.predicates === undefined) {
    throw new TypeError("orCreate needs the state to start from and a guard, such as { state: 0, predicates: guard }");
  }
  const { state, predicates } = create(address, orCreate.state, orCreate.predicates);
  return { ...proposal, orCreate: { state, predicates } as Account };
}

function keysOf(path: readonly Value[], least: number): Uint8Array[] {
  if (!Array.isArray(path) || path.length < least) {
    throw new TypeError(`a path must be an array of ${least > 0 ? "one or more " : ""}keys, such as ["bids", "ann"]`);
  }
  checkLimit("fieldDepth", path.length);
  return path.map((key) => encode(key));
}

function checkDelta(delta: number | bigint): bigint {
  if (typeof delta !== "bigint" && !Number.isSafeInteger(delta)) {
    const found = typeof delta === "number" ? delta : `a ${typeof delta}`;
    throw new TypeError(`adjust takes a whole number, as a bigint if it is beyond 2^53, and not ${found}`);
  }
  if (delta > MAX_INTEGER || delta < -MAX_INTEGER) throw new RangeError(`no balance can change by ${delta}`);
  return BigInt(delta);
}

/**
 * One proposal with the edits of several for the same address, in their order. Additions to one balance become their
 * sum, so that only the end result need be in range.
 */
export function mergeEdits(proposals: readonly Proposal[]): Proposal {
  const { address } = proposals[0];
  const [orCreate, ...others] = proposals.flatMap((proposal) => proposal.orCreate ?? []);
  if (others.some((other) => !sameAccount(other, orCreate))) {
    throw new TypeError(`two proposals would create ${address} differently`);
  }
  const edits: Edit[] = [];
  /** Where the addition to each path is, since the last edit that could have moved or replaced a balance. */
  const additions = new Map<string, number>();
  for (const edit of proposals.flatMap((proposal) => proposal.edits ?? [])) {
    const place = edit.path.join(";");
    const at = additions.get(place) ?? edits.length;
    const earlier = edits[at];
    if (edit.kind === "add") {
      additions.set(place, at);
      edits[at] = earlier?.kind === "add" ? { ...edit, delta: earlier.delta + edit.delta } : edit;
    } else {
      additions.clear();
      edits.push(edit);
    }
  }
  return orCreate ? { address, change: "edit", edits, orCreate } : { address, change: "edit", edits };
}
