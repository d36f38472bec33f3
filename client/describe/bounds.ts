/*
 * Whether a tree limits what can happen to an account. A signature lets a solver replace the account's state, replace
 * its guard or delete it, so each of the three must be ruled out or bounded on every branch that can make the tree true.
 * The analysis errs towards a warning: what it does not know bounds nothing.
 */
import { isAddress, isAtOrBelow } from "../../host/address.js";
import type { Param } from "../../host/param.js";
import { type Call, childrenOf, type Tree } from "../../host/tree.js";
import { alternatives } from "../text/count.js";
import { baseOf, choicesIn, inlineValue, isLibraryCall } from "./calls.js";

const [STATE, GUARD, DELETION] = [1, 2, 4];
const EVERY_CHANGE = STATE | GUARD | DELETION;
const DANGERS = [
  [STATE, "state", "give it any state (such as a balance of 0)"],
  [GUARD, "predicates", "replace its guard"],
  [DELETION, "delete", "delete it"],
] as const;

const EQUAL = ["equal", "uint_equal", "bytes_equal", "podlog_equal"];
const LESS = ["lt", "lt_eq", "uint_less_than", "uint_less_than_equal", "podlog_lt", "podlog_lt_eq"];
const GREATER = ["gt", "gt_eq", "uint_greater_than", "uint_greater_than_equal"];
/** Their first param follows from the others. */
const COMPUTED =
  /^(podlog_)?(sum_of|product_of|max_of|set_insert|insert|update|delete)$|^(container_|uint_.*_by$|set_delete$)/;

/** A sentence on what the tree leaves open for an authorized account, or undefined if it bounds the account. */
export function warningFor(address: string, tree: Tree): string | undefined {
  const bounded = boundedBy(tree, address, new Set());
  if (bounded === EVERY_CHANGE) return undefined;
  const open = DANGERS.filter(([change]) => !(bounded & change)).map(([, , danger]) => danger);
  const calls = [...callsIn(tree)];
  const naming = calls.filter(({ params }) => params.some((param) => choicesIn(param).includes(address)));
  const unknown = (naming.length > 0 ? naming : calls).find((call) => !isLibraryCall(call));
  const cause = unknown
    ? `only ${unknown.name}, which is not in the standard library, could bound it. Unless that does,`
    : naming.length > 0
      ? "the conditions on it are not known to bound it:"
      : "nothing bounds it:";
  return `${address} is authorized, and ${cause} whoever holds the signed intent can ${alternatives(open)}`;
}

function* callsIn(tree: Tree): Generator<Call> {
  if (tree.kind === "call") yield tree;
  else for (const child of childrenOf(tree)) yield* callsIn(child);
}

/** The kinds of change that are bounded whenever the tree is true. `capped` has the calldata with a signed ceiling. */
function boundedBy(tree: Tree, address: string, capped: ReadonlySet<string>): number {
  if (tree.kind === "call") return isLibraryCall(tree) ? boundedByCall(tree, address, capped) : 0;
  if (tree.kind === "not") return 0;
  if (tree.kind === "any")
    return tree.trees.reduce((all, each) => all & boundedBy(each, address, capped), EVERY_CHANGE);
  const parts = conjunctsOf(tree);
  const ceilings = parts.flatMap(ceilingsIn);
  const known = ceilings.length > 0 ? new Set([...capped, ...ceilings]) : capped;
  return parts.reduce((all, each) => all | boundedBy(each, address, known), 0);
}

function conjunctsOf(tree: Tree): Tree[] {
  return tree.kind === "all" ? tree.trees.flatMap(conjunctsOf) : [tree];
}

function ceilingsIn(tree: Tree): string[] {
  if (tree.kind !== "call" || !isLibraryCall(tree)) return [];
  return orderedPairs(tree).flatMap(([low, high]) =>
    low.source.kind === "calldata" && high.kind === "inline" ? [low.source.key] : [],
  );
}

/** The pairs of params of which the call says that the first is at most the second. */
function orderedPairs({ name, params }: Call): [Param, Param][] {
  const [a, b, c] = params;
  if (!a || !b) return [];
  const [rising, falling]: [Param, Param][] = [
    [a, b],
    [b, a],
  ];
  if (name === "between" && c) return [falling, [a, c]];
  return EQUAL.includes(name)
    ? [rising, falling]
    : LESS.includes(name)
      ? [rising]
      : GREATER.includes(name)
        ? [falling]
        : [];
}

function boundedByCall(call: Call, address: string, capped: ReadonlySet<string>): number {
  const { name, params } = call;
  const [first, second] = params;
  if (!first) return 0;
  const isWhole = ({ source }: Param): boolean => source.kind === "proposal" && source.address === address;
  const isFixed = (param: Param | undefined): boolean => param !== undefined && choicesIn(param).length === 0;
  const named = inlineValue(first);

  if (name === "immutable_state") return named === address ? STATE | DELETION : 0;
  if (name === "immutable_predicates") return named === address ? GUARD | DELETION : 0;
  if (name === "only_changes_under") return isAddress(named) && isAtOrBelow(address, named) ? forbidden(second) : 0;
  if (name === "only_changes") return isWhole(first) ? forbidden(second) : 0;
  if (name === "is_missing") return isWhole(first) ? EVERY_CHANGE : 0;
  if (name === "writes_guard") return !isWhole(first) ? 0 : isFixed(second) ? EVERY_CHANGE : STATE | DELETION;
  if (name === "gains_at_least" || name === "receives" || name === "loses_at_most") {
    if (!isWhole(baseOf(first))) return 0;
    const isCapped = isFixed(second) || (second?.source.kind === "calldata" && capped.has(second.source.key));
    // A bound on one field leaves the others open.
    if (name === "loses_at_most") return isWhole(first) && isCapped ? EVERY_CHANGE : GUARD;
    return isWhole(first) ? EVERY_CHANGE : GUARD | DELETION;
  }

  // A proposal that writes no state has no value to compare, so these also rule out the other two changes.
  const pairs = orderedPairs(call);
  if (pairs.some(([low, high]) => isWhole(high) && isFixed(low))) return EVERY_CHANGE;
  if ((name === "state_hash" || COMPUTED.test(name)) && isWhole(first) && params.slice(1).every(isFixed)) {
    return EVERY_CHANGE;
  }
  return pairs.flat().some((param) => isWhole(baseOf(param))) ? GUARD | DELETION : 0;
}

function forbidden(kinds: Param | undefined): number {
  const allowed = inlineValue(kinds);
  if (!Array.isArray(allowed)) return 0;
  return DANGERS.reduce((all, [change, kind]) => (allowed.includes(kind) ? all : all | change), 0);
}
