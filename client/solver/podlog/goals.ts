import { field, type Param, toParam } from "../../../host/param.js";
import { call, not } from "../../../host/tree.js";
import { EncodingError, type Value } from "../../../host/value/types.js";
import { holdsEmpty } from "../../podlog/empty.js";
import { libraryPredicate } from "../../podlog/library.js";
import type { Check, Node, Procedure, Recur, Site } from "../../podlog/lower/node.js";
import { slotsIn, type Term } from "../../podlog/lower/term.js";
import { ON_INTEGERS } from "../../podlog/natives.js";
import { and, Definition, type Goal, holds, or, type Relation, relations, use, Variable } from "../engine/index.js";
import { integerOf } from "../engine/kinds.js";
import { Clock, type Decide, equal, read, relationFor, sumWithLiteral } from "./natives.js";
import { origin, signedBy } from "./origins.js";
import type { Sources } from "./sources.js";
import type { Stage } from "./stage.js";

export const MISSING: Relation = {
  name: "a missing param",
  check: () => undefined,
  plan: () => ({ cost: 0, rows: () => [] }),
};
const ENTRY_CHECKS = ["podlog_contains", "contains", "key_equals"];
const UPDATES = /insert|update|delete/;

/** Restates compiled procedures as goals of the engine. Each witness, and each field of one, is a variable. */
export class Goals {
  readonly ofNode = new Map<Node, Goal>();
  readonly sites = new Map<Goal, Site>();
  /** For a statement's own goal, the terms of its arguments. */
  readonly written = new Map<Goal, readonly Term[]>();
  readonly terms = new Map<Variable, Term>();
  /** Whether some statement tells the empty values apart, as library predicates do. */
  seesKinds = false;
  private readonly variables = new Map<Term | string, Variable>();
  private readonly definitions = new Map<Procedure, Definition>();
  private readonly constants = new Map<Term, Value | undefined>();
  /** For each container that a solver must find, the keys that are read from it. */
  private readonly reads = new Map<Term, Set<Term>>();
  private readonly computed = new Set<Term>();

  constructor(
    private readonly stage: Stage,
    private readonly sources: Sources,
    private readonly spend: () => void,
  ) {}

  request(procedure: Procedure): Goal {
    const goal = this.body(procedure);
    // The map grows as bodies name further procedures.
    for (const [each, definition] of this.definitions) definition.body = this.body(each);
    return goal;
  }

  variable(term: Term): Variable {
    return term.kind === "field" ? this.entry(term.base, term.key) : this.named(term, term);
  }

  /** The value of a term that holds no witness; `undefined` when it is missing. */
  constant(term: Term): Value | undefined {
    if (term.kind === "value") return term.value;
    if (!this.constants.has(term)) this.constants.set(term, this.stage.valueOf(paramOf(term, new Map())));
    return this.constants.get(term);
  }

  private entry(base: Term, key: Term): Variable {
    return this.named(`${base.id} ${key.id}`, base.open ? base : key);
  }

  /** `blamed` is the term that a report names when the variable has no value. */
  private named(key: Term | string, blamed: Term): Variable {
    const variable = this.variables.get(key) ?? new Variable(blamed.kind === "slot" ? blamed.name : "a field");
    this.variables.set(key, variable);
    this.terms.set(variable, blamed);
    return variable;
  }

  private body({ body }: Procedure): Goal {
    if (body === undefined) return or();
    this.survey(body);
    return this.goal(body);
  }

  private survey(node: Node): void {
    if ("parts" in node) {
      for (const part of node.parts) this.survey(part);
      return;
    }
    for (const [base, key] of readsOf(node)) this.reads.set(base, (this.reads.get(base) ?? new Set()).add(key));
    this.seesKinds ||= node.kind === "check" && seesKinds(node);
    if (node.kind === "check" && UPDATES.test(node.name)) this.computed.add(node.args[0]);
  }

  private goal(node: Node): Goal {
    if ("parts" in node) {
      const goal = (node.kind === "all" ? and : or)(node.parts.map((part) => this.goal(part)));
      this.ofNode.set(node, goal);
      return goal;
    }
    const [own, ...others] = this.leaf(node);
    for (const each of [own, ...others]) this.sites.set(each, node.site);
    this.ofNode.set(node, own);
    this.written.set(own, node.kind === "check" && seesParams(node) ? slotsIn(node.args) : node.args);
    return and([...others, own]);
  }

  /** The statement's own goal, then those that read its anchored keys. */
  private leaf(node: Check | Recur): Goal[] {
    const fields = openFields(node.args);
    const origins = readsOf(node).flatMap(([base, key]) => this.origin(base, key));
    if (node.kind === "check" && seesParams(node)) {
      return [this.withParams(node), ...origins];
    }
    const used = [...node.args, ...fields.flatMap(({ base, key }) => [base, key])];
    if (used.some((term) => !term.open && this.constant(term) === undefined)) return [holds(MISSING)];
    const reads = fields.map((term) => holds(read, this.arg(term.base), this.arg(term.key), this.variable(term)));
    const args = node.args.map((term) => this.arg(term));
    if (node.kind === "recur") return [use(this.definition(node.procedure), ...args), ...reads, ...origins];
    return [...this.check(node, args), ...reads, ...origins];
  }

  private check(check: Check, args: unknown[]): Goal[] {
    const { name } = check;
    const [first, second] = check.args;
    const sandbox: Decide = (values) => this.run(check, () => (values as Value[]).map(toParam));
    if (name === "podlog_array") return [holds(relations.get("equal") as Relation, args[0], args.slice(1))];
    if (name === "signed_by") return [holds(signedBy(this.sources, sandbox), ...args, ...this.pairs(first))];
    const seconds = check.args.findLastIndex((term) => term.kind === "value" && integerOf(term.value) !== undefined);
    if (name === "podlog_sum_of" && seconds > 0 && !check.args.some(isTime))
      return [holds(sumWithLiteral(seconds), ...args)];
    const timed = args.map((arg, i) =>
      ON_INTEGERS.test(name) && isTime(check.args[i]) ? new Clock(arg as Date) : arg,
    );
    const goal = holds(relationFor(name, sandbox), ...timed);
    return readsEntry(check) ? [goal, holds(equal, this.entry(first, second), args[2])] : [goal];
  }

  /** A predicate that sees more than values gets the params that the tree gives it, with the witnesses filled in. */
  private withParams(check: Check): Goal {
    const slots = slotsIn(check.args);
    const decide: Decide = (values) => {
      const filled = new Map<Term, Value>(slots.map((slot, i) => [slot, values[i] as Value]));
      return this.run(check, () => check.args.map((term) => paramOf(term, filled)));
    };
    return holds({ name: check.name, check: decide }, ...slots.map((slot) => this.variable(slot)));
  }

  private run({ code, name, negated }: Check, params: () => Param[]): boolean | undefined {
    this.spend();
    try {
      const made = call(code, name, ...params());
      const verdict = this.stage.run(negated ? not(made) : made);
      return verdict === "true" || (verdict === "false" ? false : undefined);
    } catch (error) {
      if (error instanceof EncodingError) return undefined;
      throw error;
    }
  }

  private origin(base: Term, key: Term): Goal[] {
    const roots = slotsIn([base]);
    // Only a caller knows where its argument comes from, and a closed key that is missing fails the statement.
    if (roots.some(({ role }) => role === "parameter") || (!key.open && this.constant(key) === undefined)) return [];
    if (base.kind === "field" && !base.base.open) return [];
    const isAsked = base.kind === "slot" && base.role === "public";
    const relation = origin(this.sources, {
      isAsked,
      isInner: base.kind === "field",
      isComputed: this.computed.has(base),
    });
    return [holds(relation, this.variable(base), this.arg(key), this.entry(base, key), ...this.pairs(base))];
  }

  private pairs(base: Term): unknown[] {
    const keys = [...(this.reads.get(base) ?? [])].filter((key) => key.open || this.constant(key) !== undefined);
    return keys.flatMap((key) => [this.arg(key), this.entry(base, key)]);
  }

  private arg(term: Term): unknown {
    return term.open ? this.variable(term) : this.constant(term);
  }

  private definition(procedure: Procedure): Definition {
    const parameters = procedure.parameters.map((slot) => this.variable(slot));
    const definition = this.definitions.get(procedure) ?? new Definition(procedure.name, parameters, true);
    this.definitions.set(procedure, definition);
    return definition;
  }
}

function seesParams({ custom, name }: Check): boolean {
  return custom === true || libraryPredicate(name)?.takesParams === true;
}

function seesKinds({ name, args }: Check): boolean {
  const isPlain = /^(not_)?equal$/.test(name) && args.some((term) => term.kind === "value" && !holdsEmpty(term.value));
  return !(isPlain || name === "signed_by" || name.startsWith("podlog_"));
}

function isTime(term: Term): boolean {
  return term.kind === "outside" && term.param.kind === "time";
}

function readsEntry({ name, args, custom }: Check): boolean {
  return !custom && ENTRY_CHECKS.includes(name) && args[0].open && args[1].kind === "value";
}

function openFields(args: readonly Term[]): (Term & { kind: "field" })[] {
  const parts = new Set(args);
  for (const term of parts) if (term.kind === "field" && term.open) parts.add(term.base).add(term.key);
  return [...parts].filter((term) => term.kind === "field").filter(({ open }) => open);
}

/** Each container that is not known when compiling, with a key that the node reads from it. */
function readsOf(node: Check | Recur): [base: Term, key: Term][] {
  const reads = openFields(node.args).map(({ base, key }): [Term, Term] => [base, key]);
  if (node.kind === "check" && readsEntry(node)) reads.push([node.args[0], node.args[1]]);
  return reads.filter(([base]) => base.open);
}

function paramOf(term: Term, slots: ReadonlyMap<Term, Value>): Param {
  if (term.kind === "field") return field(paramOf(term.base, slots), paramOf(term.key, slots));
  return term.kind === "slot" ? toParam(slots.get(term) as Value) : term.param;
}
