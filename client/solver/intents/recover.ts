/*
 * Restates any tree in the form that Podlog compiles to, so that one search finds the witnesses of both. Each calldata
 * key becomes a variable. Every answer is still judged on the tree itself.
 */
import { ROOT } from "../../../host/address.js";
import type { Calldata } from "../../../host/intent.js";
import { libraryModuleOf } from "../../../host/library.js";
import { account, field, type Param, toParam } from "../../../host/param.js";
import { protocolOf, type State } from "../../../host/state.js";
import type { Call, Tree } from "../../../host/tree.js";
import type { Value } from "../../../host/value/types.js";
import type { Intent } from "../../../host/wire/intent.js";
import { withoutMark } from "../../../host/wire/mark.js";
import { decodeTree, encodeTree } from "../../../host/wire/tree.js";
import { NEWEST } from "../../../runtime/protocol.js";
import { manifestSection } from "../../manifest/section.js";
import { type Compilation, compilationOf } from "../../podlog/compile.js";
import { addressOf, type Signature, signatureIn } from "../../podlog/library.js";
import type { Check, Node, Site } from "../../podlog/lower/node.js";
import { type Slot, slotsIn, type Term, Terms } from "../../podlog/lower/term.js";
import { Instance } from "../../podlog/lower/unroll.js";
import { Source } from "../../podlog/source.js";
import { previewParam } from "../../report/preview.js";
import { clip } from "../../text/index.js";
import { signersOf } from "./screen.js";

export interface TreeOptions {
  /** Witnesses that are known already, such as a hash's preimage. For an intent, its own calldata unless given. */
  readonly calldata?: Calldata;
  readonly state?: State;
  readonly guard?: string;
  readonly signers?: readonly Uint8Array[];
}

/** What to search for an intent, a tree or a tree's bytes, and the options with what an intent adds to them. */
export function recover<O extends TreeOptions>(subject: Intent | Tree | Uint8Array, options: O): [Compilation, O] {
  if (subject instanceof Uint8Array) {
    return recover(decodeTree(options.guard === ROOT ? withoutMark(subject) : subject), options);
  }
  if (typeof subject !== "object" || subject === null || !("expects" in subject || "kind" in subject)) {
    throw new TypeError("solve takes Podlog text, an intent, a tree, or a tree's bytes");
  }
  if ("expects" in subject) {
    const protocol = options.state?.get(ROOT) ? protocolOf(options.state) : NEWEST;
    const { calldata = subject.calldata, signers = signersOf(subject, protocol) } = options;
    return recover(subject.expects, { ...options, calldata, signers });
  }
  const { calldata = {} } = options;
  const given = new Map<string, Value>(calldata instanceof Map ? calldata : Object.entries(calldata));
  const compiled = compilationOf(subject);
  if (compiled && !compiled.witnesses.some((key) => given.has(key))) return [compiled, options];
  // Encoding holds it to the limits of a transaction.
  encodeTree(subject);
  return [new Recovery(given).run(subject), options];
}

const always = (): Node => ({ kind: "all", parts: [] });

/** Pairs that fail on the same params, and otherwise disagree. */
const OPPOSITES = new Map(
  [
    ["equal", "not_equal"],
    ["lt", "gt_eq"],
    ["gt", "lt_eq"],
    ["is_missing", "is_present"],
  ].flatMap(([a, b]) => [[a, b] as const, [b, a] as const]),
);

/** For a predicate that only checks, a relation that follows from it and can find values, with its arguments' places. */
const IMPLIED = new Map<string, [name: string, ...places: number[]]>([
  ["bytes_equal", ["equal", 0, 1]],
  ["uint_equal", ["equal", 0, 1]],
  ["uint_greater_than", ["gt", 0, 1]],
  ["uint_greater_than_equal", ["gt_eq", 0, 1]],
  ["uint_less_than", ["lt", 0, 1]],
  ["uint_less_than_equal", ["lt_eq", 0, 1]],
  ["uint_greater_than_by", ["sum_of", 0, 1, 2]],
  ["uint_less_than_by", ["sum_of", 1, 0, 2]],
]);

const signatures = new Map<string, Signature>();

/** Whether the call is the library's, with a number of params that it takes. */
function isLibraryCall({ code, name, params }: Call): boolean {
  const home = libraryModuleOf(name);
  if (home?.address !== code) return false;
  if (!signatures.has(name)) signatures.set(name, signatureIn(manifestSection(home.wasm()), name));
  const { least, most } = signatures.get(name) as Signature;
  return params.length >= least && params.length <= most;
}

class Recovery {
  private readonly terms = new Terms();
  private readonly slots = new Map<string, Slot>();

  constructor(private readonly given: ReadonlyMap<string, Value>) {}

  run(tree: Tree): Compilation {
    const whole = this.node(tree, false);
    const known = [...this.slots].flatMap(([key, slot]) => {
      if (!this.given.has(key)) return [];
      return library("equal", [slot, this.term(toParam(this.given.get(key) as Value))], siteOf(`calldata ${key}`, []));
    });
    const body: Node = { kind: "all", parts: [...known, whole] };
    const root = new Instance({ name: "the tree", place: siteOf("", []).place, parameters: [], body });
    for (const [key, slot] of this.slots) root.keys.set(slot, key);
    return { tree, witnesses: [...this.slots.keys()], warnings: [], root, depth: 0, variables: this.slots };
  }

  /** De Morgan's laws hold with failed calls too, so each `not` moves down to the calls. */
  private node(tree: Tree, negated: boolean): Node {
    if (tree.kind === "call") return this.call(tree, negated);
    if (tree.kind === "not") return this.node(tree.tree, !negated);
    const kind = (tree.kind === "all") === negated ? "any" : "all";
    return { kind, parts: tree.trees.map((child) => this.node(child, negated)) };
  }

  private call(call: Call, negated: boolean): Node {
    const args = call.params.map((param) => this.term(param));
    const text = `${call.name}(${call.params.map(previewParam).join(", ")})`;
    const site = siteOf(negated ? `not(${text})` : text, args);
    const name = !isLibraryCall(call) ? undefined : negated ? OPPOSITES.get(call.name) : call.name;
    if (name === undefined) {
      const check = { kind: "check", code: call.code, name: call.name, args, site, custom: true, negated } as const;
      return check;
    }
    // A witness is missing when no other call on the chosen branches gives it.
    if (name === "is_missing" && args[0].kind === "slot" && !this.given.has(args[0].name)) return always();
    const check = library(name, args, site);
    if (!args.some(({ open }) => open)) return check;
    const [implied, ...places] = IMPLIED.get(name) ?? [];
    const reordered = places.map((place) => args[place]);
    const help = implied ? [library(implied, reordered, site)] : this.amounts(name, call.params[0], args, site);
    return { kind: "all", parts: [...help, check] };
  }

  /** A bound on a balance's change is tried first with the change itself, and then left to the other calls. */
  private amounts(name: string, balance: Param, [after, amount]: readonly Term[], site: Site): Node[] {
    const gains = name === "receives" || name === "gains_at_least";
    const stored = (gains || name === "loses_at_most") && amount.open ? beforeOf(balance) : undefined;
    if (stored === undefined) return [];
    const before = this.term(stored);
    const change = library("sum_of", gains ? [after, before, amount] : [before, after, amount], site);
    // A new balance gains all that it holds, and one that rises loses nothing.
    const otherwise = library("equal", [amount, gains ? after : this.terms.value(0)], site);
    return [{ kind: "any", parts: [change, otherwise, always()] }];
  }

  private term(param: Param): Term {
    return this.terms.param(param, (key) => {
      if (!this.slots.has(key)) this.slots.set(key, this.terms.slot("private", key, key));
      return this.slots.get(key) as Slot;
    });
  }
}

/** The param that reads, before the transaction, what this one reads of a proposal. */
function beforeOf({ source }: Param): Param | undefined {
  if (source.kind === "proposal") return account(source.address);
  const base = source.kind === "field" ? beforeOf(source.base) : undefined;
  return base && source.kind === "field" ? field(base, source.key) : undefined;
}

function library(name: string, args: readonly Term[], site: Site): Check {
  return { kind: "check", code: addressOf(name), name, args, site };
}

/** There is no text to point into, so a note shows the call. */
function siteOf(text: string, args: readonly Term[]): Site {
  const source = new Source(clip(text, 200), "the tree");
  const variables = new Map(slotsIn(args).map((slot) => [slot.name, slot]));
  return { place: { source, span: { start: 0, end: source.text.length } }, owner: "the tree", variables };
}
