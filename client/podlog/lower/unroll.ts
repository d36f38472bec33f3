import { calldata, field, type Param } from "../../../host/param.js";
import { call, type Tree } from "../../../host/tree.js";
import { EncodingError } from "../../../host/value/types.js";
import { checkLimit } from "../../../host/wire/reader.js";
import { encodeTree } from "../../../host/wire/tree.js";
import { NEWEST } from "../../../runtime/protocol.js";
import type { Lowering } from "./lower.js";
import { type Check, join, type Node, type Procedure, type Recur } from "./node.js";
import type { Slot, Term } from "./term.js";

const { fieldDepth } = NEWEST.transactionLimits;

/** One copy of a procedure in the tree. */
export class Instance {
  /** The calldata key of each of its witnesses that the tree uses. */
  readonly keys = new Map<Slot, string>();
  /** The recursive calls that were unrolled. */
  readonly children = new Map<Recur, Instance>();
  readonly params = new Map<Term, { param: Param; depth: number }>();

  constructor(
    readonly procedure: Procedure,
    readonly caller?: { readonly instance: Instance; readonly args: readonly Term[] },
  ) {}
}

type Placed =
  | { readonly kind: "placed"; readonly check: Check; readonly instance: Instance }
  | { readonly kind: "all" | "any"; readonly parts: readonly Placed[] };

/** Copies procedures into one tree. Keys are given out last, so that a branch which turns out false takes none. */
export class Unroller {
  readonly witnesses = new Set<string>();
  /** The recursive predicate that the depth cut off, if one was. */
  cut: string | undefined;
  private readonly counts = new Map<string, number>();

  constructor(
    private readonly lowering: Lowering,
    private readonly depth: number,
    private readonly prefix: string,
  ) {}

  run(root: Instance): Tree {
    const placed = this.place(this.lowering.bodyOf(root.procedure), root, 0, 0);
    try {
      const tree = this.emit(placed);
      checkLimit("calldataEntries", this.witnesses.size);
      encodeTree(tree);
      return tree;
    } catch (error) {
      if (!(error instanceof EncodingError)) throw error;
      return this.lowering.budget.tooLarge(error.message.replace(/,? \(?at byte \d+\)?$/, ""));
    }
  }

  private place(node: Node, instance: Instance, depth: number, nesting: number): Placed {
    const { lowering } = this;
    lowering.budget.spend(1 + ("args" in node ? node.args.length : 0));
    if (node.kind === "check") return { kind: "placed", check: node, instance };
    if (node.kind !== "recur") {
      const parts = node.parts.map((part) => this.place(part, instance, depth, nesting + 1));
      return join(node.kind, parts);
    }
    if (depth === this.depth) {
      this.cut ??= node.procedure.name;
      return { kind: "any", parts: [] };
    }
    lowering.budget.enter(node.procedure, nesting);
    const child = new Instance(node.procedure, { instance, args: node.args });
    instance.children.set(node, child);
    return this.place(lowering.bodyOf(node.procedure), child, depth + 1, nesting + 1);
  }

  private emit(placed: Placed): Tree {
    if (placed.kind !== "placed") return { kind: placed.kind, trees: placed.parts.map((part) => this.emit(part)) };
    const { check, instance } = placed;
    checkLimit("params", check.args.length);
    return call(check.code, check.name, ...check.args.map((term) => this.resolve(term, instance, 0, check).param));
  }

  /** `above` counts the fields that the term stands inside. */
  private resolve(term: Term, instance: Instance, above: number, check: Check): { param: Param; depth: number } {
    let found = instance.params.get(term);
    if (above + (found ?? term).depth > fieldDepth) {
      const { owner: name, place } = check.site;
      this.lowering.budget.tooLarge(`anchored keys nest more than ${fieldDepth} deep`, { name, place });
    }
    if (found) return found;
    if (term.kind === "field") {
      const [base, key] = [term.base, term.key].map((part) => this.resolve(part, instance, above + 1, check));
      found = { param: field(base.param, key.param), depth: 1 + Math.max(base.depth, key.depth) };
    } else if (term.kind !== "slot") found = { param: term.param, depth: 0 };
    else if (term.role === "parameter" && instance.caller) {
      const given = instance.caller.args[instance.procedure.parameters.indexOf(term)];
      found = this.resolve(given, instance.caller.instance, above, check);
    } else {
      const key = term.key ?? this.freshKey(this.prefix + term.name);
      instance.keys.set(term, key);
      this.witnesses.add(key);
      found = { param: calldata(key), depth: 0 };
    }
    instance.params.set(term, found);
    return found;
  }

  private freshKey(name: string): string {
    checkLimit("calldataKeyBytes", name.length);
    for (;;) {
      const count = (this.counts.get(name) ?? 0) + 1;
      this.counts.set(name, count);
      const key = count === 1 ? name : `${name}#${count}`;
      if (!this.lowering.boundKeys.has(key)) return key;
    }
  }
}
