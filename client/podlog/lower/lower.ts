/*
 * Writes calls out. With
 *
 *   reach(a, b) = OR(edge(a, b) hop(a, b))     hop(a, b, private: m) = AND(reach(a, m) edge(m, b))
 *
 * the request reach("x", y) becomes any(edge("x", y), all(recur P(m), edge(m, y))). A call of a definition that is
 * already being written out is a recursive one. P is reach with "x" filled in, and its own body leads back to P.
 */

import type { Param } from "../../../host/param.js";
import { decode } from "../../../host/value/decode.js";
import { encode } from "../../../host/value/encode.js";
import { fieldOf } from "../../../host/value/field.js";
import type { Value } from "../../../host/value/types.js";
import { toHex } from "../../../runtime/bytes.js";
import { NEWEST } from "../../../runtime/protocol.js";
import { SELF } from "../link/bodies.js";
import { idOf } from "../link/identity.js";
import type { Program } from "../link/link.js";
import { UNRESOLVED_HELP } from "../link/loader.js";
import {
  arityFault,
  type Defined,
  type Operand,
  type Predicate,
  type Statement,
  type Unresolved,
} from "../link/module.js";
import { NATIVES } from "../natives.js";
import { type Place, refuse } from "../source.js";
import type { Budget } from "./budget.js";
import { Checks } from "./checks.js";
import { type Body, Choices } from "./choices.js";
import { join, type Node, type Procedure, type Site } from "./node.js";
import { type Slot, type Term, Terms } from "./term.js";

type Variables = Map<string, Term>;

/** What the procedures of one compilation share. */
export class Lowering {
  readonly terms = new Terms();
  readonly choices: Choices;
  /** The calldata keys that were named from outside. */
  readonly boundKeys = new Set<string>();
  private readonly procedures = new Map<string, Procedure>();
  private readonly numbers = new Map<Defined, number>();
  private predicates: Map<string, Predicate> | undefined;
  private readonly named = new Map<Term, Predicate | undefined>();

  constructor(
    readonly program: Program,
    readonly budget: Budget,
  ) {
    this.choices = new Choices(this.terms, budget, (term) => this.constantOf(term));
  }

  bodyOf(procedure: Procedure): Node {
    if (procedure.body === undefined) {
      const { definition, args, self } = procedure.call as NonNullable<Procedure["call"]>;
      procedure.body = new Writer(this).expand(definition, args, self);
    }
    return procedure.body;
  }

  /** `choices` are, for each argument, the predicates that it may be. */
  procedure(
    definition: Defined,
    given: readonly Term[],
    hasSelf: boolean,
    choices: readonly (readonly Term[] | undefined)[],
  ): Procedure {
    if (!this.numbers.has(definition)) this.numbers.set(definition, this.numbers.size);
    const key = `${this.numbers.get(definition)} ${given.map((term, i) => `${term.open ? "?" : term.id}(${choices[i]?.map(({ id }) => id)})`)}`;
    let procedure = this.procedures.get(key);
    if (procedure === undefined) {
      const args = given.map((term, i) =>
        term.open ? this.terms.slot("parameter", definition.parameters[i] ?? SELF) : term,
      );
      for (const [i, each] of choices.entries()) if (each && args[i].open) this.choices.inherited.set(args[i], each);
      const parameters = args.filter((term): term is Slot => term.open);
      const self = hasSelf ? args.pop() : undefined;
      procedure = { name: definition.name, place: definition.place, parameters, call: { definition, args, self } };
      this.procedures.set(key, procedure);
    }
    return procedure;
  }

  /** The predicate that a term is known to stand for. */
  predicateOf(term: Term): Predicate | undefined {
    if (!this.named.has(term)) {
      const id = this.constantOf(term);
      this.named.set(term, id instanceof Uint8Array && id.length === 32 ? this.byId(toHex(id)) : undefined);
    }
    return this.named.get(term);
  }

  private byId(id: string): Predicate | undefined {
    if (this.predicates === undefined) {
      const natives = [...NATIVES.values()].map((native): Predicate => ({ kind: "native", native }));
      const known = [...natives, ...this.program.mentions.predicates];
      this.predicates = new Map(known.map((predicate) => [toHex(idOf(predicate)), predicate]));
    }
    return this.predicates.get(id);
  }

  private constantOf(term: Term): Value | undefined {
    if (term.kind !== "field" || term.open || term.depth > 16) return term.kind === "value" ? term.value : undefined;
    const [base, key] = [this.constantOf(term.base), this.constantOf(term.key)];
    if (base === undefined || key === undefined) return undefined;
    const container = encode(base);
    this.budget.spend(1 + (container.length >> 4));
    const found = fieldOf(container, encode(key), NEWEST);
    return found && decode(found);
  }
}

/** Writes the body of one procedure. */
export class Writer {
  private readonly terms: Terms;
  private readonly checks: Checks;
  private readonly calldata = new Map<string, Slot>();
  private readonly open = new Set<Defined>();
  /** The conjunctions that the statement being written stands in. */
  private readonly around: Body[] = [];

  constructor(private readonly lowering: Lowering) {
    this.terms = lowering.terms;
    this.checks = new Checks(lowering.terms, lowering.budget);
  }

  param(param: Param): Term {
    return this.terms.param(param, (key) => {
      const slot = this.calldata.get(key) ?? this.terms.slot("public", key, key);
      this.calldata.set(key, slot);
      this.lowering.boundKeys.add(key);
      return slot;
    });
  }

  expand(definition: Defined, args: readonly Term[], self: Term | undefined): Node {
    const { name, parameters, privates, connective, body } = definition;
    this.lowering.budget.enter(definition, this.open.size);
    this.lowering.budget.spend(privates.length);
    const variables: Variables = new Map(self ? [[SELF, self]] : []);
    for (const [i, parameter] of parameters.entries()) variables.set(parameter, args[i]);
    for (const own of privates) variables.set(own, this.terms.slot("private", `${name}.${own}`));
    this.open.add(definition);
    const node = this.body(connective, body, { owner: name, variables, self });
    this.open.delete(definition);
    return node;
  }

  body(connective: "AND" | "OR", statements: readonly Statement[], frame: Frame): Node {
    const pins = connective === "AND" ? this.pins(statements, frame) : [];
    if (connective === "AND") this.around.push({ connective, statements, variables: frame.variables });
    const parts = statements.map((statement) => this.statement(statement, frame));
    if (connective === "AND") this.around.pop();
    return join(connective === "AND" ? "all" : "any", [...pins, ...parts]);
  }

  /** `Equal(p, ::Lt)` makes `p` known to the statements beside it. The checks returned hold its witness to that. */
  private pins(statements: readonly Statement[], { owner, variables }: Frame): Node[] {
    const pins: Node[] = [];
    for (const { callee, args, place } of statements) {
      if (callee.kind !== "native" || callee.native.target !== "podlog_equal") continue;
      for (const [variable, other] of [args, args.toReversed()]) {
        if (variable.kind !== "variable") continue;
        const old = variables.get(variable.name) as Term;
        const known =
          other.kind === "value"
            ? this.terms.value(other.value)
            : other.kind === "variable"
              ? variables.get(other.name)
              : undefined;
        if (known?.kind !== "value" || old.kind === "value" || !this.lowering.predicateOf(known)) continue;
        pins.push(this.checks.library("equal", [old, known], { place, owner, variables }));
        variables.set(variable.name, known);
      }
    }
    return pins;
  }

  private statement(statement: Statement, frame: Frame): Node {
    const site: Site = { place: statement.place, owner: frame.owner, variables: frame.variables };
    const conditions: Node[] = [];
    const args = statement.args.map((operand) => this.term(operand, site, conditions));
    this.lowering.budget.spend(1);
    return join("all", [this.dispatch(args, statement, site, frame), ...conditions]);
  }

  /** A variable that a solver chooses from a known set is called in one branch for each member. */
  private dispatch(args: Term[], statement: Statement, site: Site, frame: Frame): Node {
    const { callee, place } = statement;
    if (callee.kind === "unresolved") return missing(callee);
    if (callee.kind !== "variable") return this.call(callee, args, statement, site, frame);
    const callOf = (id: Term, fault: string): Node => {
      const predicate = this.lowering.predicateOf(id);
      if (predicate === undefined) {
        const help = `pass a predicate literal such as ::Lt for it, or list those it may be: SetContains(#[::Lt, ::Gt], ${callee.name})`;
        refuse(place, `${callee.name} ${fault}`, help);
      }
      const wrong = arityFault(predicate, args.length);
      return wrong ? refuse(place, ...wrong) : this.call(predicate, args, statement, site, frame);
    };
    const term = site.variables.get(callee.name) as Term;
    if (term.kind === "value" || this.lowering.predicateOf(term))
      return callOf(term, "is not a predicate of this program");
    const choices = this.lowering.choices.of(term, this.around);
    if (choices === undefined) return callOf(term, "is not known when compiling");
    const branches = choices.map((id) => {
      this.lowering.budget.spend(1);
      const chosen = this.checks.library("equal", [term, id], site);
      return join("all", [chosen, callOf(id, "may be a value that is not a predicate of this program")]);
    });
    return join("any", branches);
  }

  private call(callee: Predicate, args: Term[], { module }: Statement, site: Site, { self }: Frame): Node {
    if (callee.kind === "native") return this.checks.native(callee.native, args, module.order, site);
    if (callee.kind === "library") return this.checks.library(callee.library.name, args, site);
    if (callee.kind === "intro") {
      const code =
        typeof callee.code === "string" || callee.code instanceof Uint8Array ? callee.code : missing(callee.code);
      return { kind: "check", code, name: callee.name, args, site, custom: true };
    }
    const node = this.open.has(callee) ? this.recur(callee, args, self, site) : this.expand(callee, args, self);
    // An anchored key says that the key exists, even where the callee does not look at it.
    const always = node.kind === "all" ? node.parts : [node];
    this.lowering.budget.spend(always.length >> 6);
    const isRead = (term: Term): boolean => always.some((part) => part.kind === "check" && part.args.includes(term));
    const unread = args.filter((term) => term.kind === "field" && !isRead(term));
    return join("all", [...unread.map((term) => this.checks.library("equal", [term, term], site)), node]);
  }

  private recur(definition: Defined, args: readonly Term[], self: Term | undefined, site: Site): Node {
    const given = self ? [...args, self] : args;
    const { program, choices: finder } = this.lowering;
    const choices = given.map((term) => {
      const found = program.mentions.callsVariable && term.open ? finder.of(term, this.around) : undefined;
      return found?.every((each) => this.lowering.predicateOf(each)) ? found : undefined;
    });
    const procedure = this.lowering.procedure(definition, given, self !== undefined, choices);
    this.lowering.budget.recurs = true;
    return { kind: "recur", procedure, args: given.filter(({ open }) => open), site };
  }

  /** A `field` that was bound or interpolated reads its container just as an anchored key does. */
  private given(term: Term, site: Site, conditions: Node[]): Term {
    if (term.kind !== "field") return term;
    this.lowering.budget.spend(1);
    const [base, key] = [this.given(term.base, site, conditions), this.given(term.key, site, conditions)];
    conditions.push(this.checks.reading(base, key, site));
    return term;
  }

  /** Adds to `conditions` what must hold for the term to mean what the text says. */
  private term(operand: Operand, site: Site, conditions: Node[]): Term {
    const { terms } = this;
    this.lowering.budget.spend(1);
    switch (operand.kind) {
      case "unresolved":
        return missing(operand);
      case "variable": {
        const term = site.variables.get(operand.name) as Term;
        return this.open.size === 0 ? this.given(term, site, conditions) : term;
      }
      case "value":
        return terms.value(operand.value);
      case "param":
        return this.given(this.param(operand.param), site, conditions);
      case "field": {
        const [base, key] = [this.term(operand.base, site, conditions), this.term(operand.key, site, conditions)];
        conditions.push(this.checks.reading(base, key, site));
        return terms.field(base, key);
      }
      case "list": {
        const items = operand.items.map((item) => this.term(item, site, conditions));
        const array = terms.slot("array", `${site.owner}.array`);
        conditions.push(this.checks.library("podlog_array", [array, ...items], site));
        return array;
      }
    }
  }
}

/** One use of a definition, or the request. */
export interface Frame {
  readonly owner: string;
  readonly variables: Variables;
  readonly self: Term | undefined;
}

function missing({ origin }: Unresolved): never {
  return refuse(origin as Place, "no module with this hash was found", UNRESOLVED_HELP);
}
