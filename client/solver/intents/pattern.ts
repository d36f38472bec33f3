import type { Param } from "../../../host/param.js";
import { type Call, checkTree, childrenOf, type Tree } from "../../../host/tree.js";
import type { Intent } from "../../../host/wire/intent.js";
import { SolverError } from "../engine/goal.js";
import { type Captured, type CaptureKinds, type Captures, type Holes, holesFor, isSame, readParam } from "./capture.js";

/** The most nodes that matching one tree may compare, so that no intent can hold a solver for long. */
const MAX_STEPS = 1_000_000;

type Found = ReadonlyMap<string, unknown>;
export interface TreePattern<C> {
  /** The captures of the first way in which the whole tree matches. */
  match(subject: Intent | Tree): C | undefined;
  /** The captures of each way in which the tree or a subtree matches, outermost first. It looks under `not` too. */
  search(subject: Intent | Tree): Iterable<C>;
}

/**
 * A pattern is a tree, built with the usual builders, in which captures stand for params and subtrees. The children of
 * `all` and `any` match in any order, and each must be matched. A capture that stands twice must match equal things.
 *
 * @example
 * const claim = pattern({ to: "proposal", amount: "integer" }, ($) => std.receives($.to, $.amount));
 * claim.match(std.receives(proposal("/coin/ben"), 5)); // { to: "/coin/ben", amount: 5n }
 */
export function pattern<const K extends CaptureKinds>(
  kinds: K,
  build: (captures: Captures<K>) => Tree,
): TreePattern<Captured<K>> {
  const { captures, holes } = holesFor(kinds);
  const shape = checkTree(build(captures as Captures<K>));
  checkShape(shape, holes);
  const record = (found: Found): Captured<K> =>
    Object.fromEntries(Object.keys(kinds).map((name) => [name, found.get(name)])) as Captured<K>;
  return {
    match(subject) {
      const [found] = new Matcher(holes).tree(shape, treeOf(subject), new Map());
      return found && record(found);
    },
    *search(subject) {
      const matcher = new Matcher(holes);
      const subtrees = [treeOf(subject)];
      for (const tree of subtrees) {
        for (const found of matcher.tree(shape, tree, new Map())) yield record(found);
        subtrees.push(...childrenOf(tree));
      }
    },
  };
}

function treeOf(subject: Intent | Tree): Tree {
  return checkTree((subject as Intent)?.expects ?? subject);
}

function checkShape(shape: Tree, holes: Holes): void {
  const unused = new Set(holes.keys());
  const isRest = (tree: Tree): boolean => holes.get(tree)?.kind === "rest";
  const visitParam = (param: Param): void => {
    unused.delete(param);
    if (param.source.kind === "field") [param.source.base, param.source.key].forEach(visitParam);
  };
  const visit = (tree: Tree): void => {
    unused.delete(tree);
    if (tree.kind === "call") tree.params.forEach(visitParam);
    const rests = childrenOf(tree).filter(isRest).length;
    if (isRest(shape) || rests > (tree.kind === "not" ? 0 : 1)) {
      throw new SolverError('a "rest" capture stands directly inside all or any, and at most one in each');
    }
    childrenOf(tree).forEach(visit);
  };
  visit(shape);
  for (const hole of unused) throw new SolverError(`the pattern does not use its capture ${holes.get(hole)?.name}`);
}

class Matcher {
  private steps = 0;

  constructor(private readonly holes: Holes) {}

  *tree(shape: Tree, tree: Tree, found: Found): Generator<Found> {
    if (++this.steps > MAX_STEPS) {
      throw new SolverError(
        `matching one tree took over ${MAX_STEPS} steps: it has too many alike children`,
        "out-of-steps",
      );
    }
    const hole = this.holes.get(shape);
    if (hole || (shape.kind === "call" && tree.kind === "call")) {
      const next = hole ? bind(found, hole.name, tree) : this.call(shape as Call, tree as Call, found);
      if (next) yield next;
    } else if (shape.kind === tree.kind) {
      const rest = childrenOf(shape).find((child) => this.holes.get(child)?.kind === "rest");
      const shapes = childrenOf(shape).filter((child) => child !== rest);
      const trees = childrenOf(tree);
      if (shapes.length > trees.length || (shapes.length < trees.length && !rest)) return;
      yield* this.children(shapes, trees, [], rest && this.holes.get(rest)?.name, found);
    }
  }

  /** Gives each shape, in turn, a child that is not `taken`. */
  private *children(
    shapes: readonly Tree[],
    trees: readonly Tree[],
    taken: readonly number[],
    rest: string | undefined,
    found: Found,
  ): Generator<Found> {
    if (taken.length === shapes.length) {
      this.steps += trees.length >> 4;
      const left = trees.filter((_, place) => !taken.includes(place));
      const next = rest === undefined ? found : bind(found, rest, left);
      if (next) yield next;
      return;
    }
    for (const [place, tree] of trees.entries()) {
      if (taken.includes(place)) continue;
      for (const next of this.tree(shapes[taken.length], tree, found)) {
        yield* this.children(shapes, trees, [...taken, place], rest, next);
      }
    }
  }

  private call(shape: Call, call: Call, found: Found): Found | undefined {
    if (shape.name !== call.name || !isSame(shape.code, call.code)) return undefined;
    return this.params(shape.params, call.params, found);
  }

  private params(shapes: readonly Param[], params: readonly Param[], found: Found): Found | undefined {
    let next = shapes.length === params.length ? found : undefined;
    for (let i = 0; next && i < shapes.length; i++) next = this.param(shapes[i], params[i], next);
    return next;
  }

  private param(shape: Param, param: Param, found: Found): Found | undefined {
    const hole = this.holes.get(shape);
    if (hole) return bind(found, hole.name, readParam(hole.kind, param));
    const [a, b] = [shape.source, param.source];
    if (a.kind === "field" && b.kind === "field") return this.params([a.base, a.key], [b.base, b.key], found);
    return isSame(shape, param) ? found : undefined;
  }
}

function bind(found: Found, name: string, value: unknown): Found | undefined {
  if (value === undefined) return undefined;
  if (!found.has(name)) return new Map(found).set(name, value);
  return isSame(found.get(name), value) ? found : undefined;
}
