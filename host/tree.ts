import { checkAddress } from "./address.js";
import { type Arg, type Param, toParam } from "./param.js";

/** The address of an account whose state is a module, or a module to embed. */
export type Code = string | Uint8Array;

export interface Call {
  readonly kind: "call";
  readonly code: Code;
  readonly name: string;
  readonly params: readonly Param[];
}

export type Tree =
  | Call
  | { readonly kind: "all" | "any"; readonly trees: readonly Tree[] }
  | { readonly kind: "not"; readonly tree: Tree };

export const TREE_KINDS = ["call", "all", "any", "not"] as const;

export function isPredicateName(name: unknown): boolean {
  return typeof name === "string" && /^[A-Za-z_]\w{0,63}$/.test(name);
}

export function checkTree(tree: Tree): Tree {
  if (!TREE_KINDS.includes(tree?.kind)) {
    throw new TypeError(`expected a tree, as made by call, all, any or not, but got ${describe(tree)}`);
  }
  return tree;
}

function describe(found: unknown): string {
  if (Array.isArray(found)) return "an array (spread it)";
  if (typeof found === "boolean") return `a boolean (write ${found ? "all()" : "any()"})`;
  return Object(found).tree ? "an object that holds one (take its tree)" : typeof found;
}

/**
 * True when every tree is, and so when there is none.
 *
 * @example
 * const both = all(std.requireSignature(keyPair().publicKey), std.gtEq(height(), 1000));
 */
export function all(...trees: Tree[]): Tree {
  return { kind: "all", trees: trees.map(checkTree) };
}

/**
 * True when some tree is; false when there is none.
 *
 * @example
 * const either = any(std.requireSignature(keyPair().publicKey), std.gtEq(height(), 1000));
 */
export function any(...trees: Tree[]): Tree {
  return { kind: "any", trees: trees.map(checkTree) };
}

const unnegatable = new WeakMap<object, string>();

/**
 * Marks a tree whose being false proves nothing, so that `not` refuses it and any tree that holds it. Its parts are
 * marked too, so that a branch, or a copy that shares anything with it, is refused as well.
 */
export function refuseUnderNot(tree: Tree, reason: string): void {
  for (const part of partsOf(tree)) unnegatable.set(part, reason);
}

/** True when the tree is false. A tree that failed stays failed. */
export function not(tree: Tree): Tree {
  for (const part of partsOf(checkTree(tree))) {
    if (unnegatable.has(part)) throw new TypeError(`this tree cannot stand under not: ${unnegatable.get(part)}`);
  }
  return { kind: "not", tree };
}

/** A tree's nodes, their lists and its calldata params. What lies under an inner `not` has been checked already. */
function* partsOf(tree: Tree): Generator<object> {
  const [nodes, params] = [new Set([tree]), new Set<Param>()];
  for (const node of nodes) {
    if (node.kind === "not") continue;
    yield* [node, node.kind === "call" ? node.params : node.trees];
    if (node.kind === "call") for (const param of node.params) params.add(param);
    else for (const child of node.trees) nodes.add(child);
  }
  for (const param of params) {
    if (param.source.kind === "calldata") yield param;
    else if (param.source.kind === "field") params.add(param.source.base).add(param.source.key);
  }
}

/**
 * A call of one predicate. `code` is the address of a stored module, or a module's bytes to embed.
 *
 * @example
 * const guard = call("/apps/limit", "spends_at_most", proposal("/coin/ann"), 10);
 */
export function call(code: Code, name: string, ...args: Arg[]): Tree {
  if (!isPredicateName(name)) throw new TypeError("a predicate's name is 1 to 64 letters, digits and underscores");
  if (typeof code !== "string" && !(code instanceof Uint8Array)) {
    throw new TypeError("a call's code is the address of a stored module, or a module's bytes, such as its wasm");
  }
  return {
    kind: "call",
    code: code instanceof Uint8Array ? code : checkAddress(code),
    name,
    params: args.map(toParam),
  };
}

export function childrenOf(tree: Tree): readonly Tree[] {
  return tree.kind === "call" ? [] : tree.kind === "not" ? [tree.tree] : tree.trees;
}

export type Visit = (address: string, as: "code" | "account" | "proposal") => void;

/** Visits every address that a tree refers to, on any branch. */
export function visitAddresses(tree: Tree, visit: Visit): void {
  if (tree.kind !== "call") {
    for (const child of childrenOf(tree)) visitAddresses(child, visit);
    return;
  }
  if (typeof tree.code === "string") visit(tree.code, "code");
  for (const param of tree.params) visitParam(param, visit);
}

function visitParam({ source }: Param, visit: Visit): void {
  if (source.kind === "account" || source.kind === "proposal") visit(source.address, source.kind);
  else if (source.kind === "field") {
    visitParam(source.base, visit);
    visitParam(source.key, visit);
  }
}
