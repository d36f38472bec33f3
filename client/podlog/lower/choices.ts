/*
 * The values that a text leaves a variable, as far as its constants tell. A call through that variable becomes one branch
 * for each of them. Every branch checks the variable itself, so the tree is sound whatever is found here.
 */
import type { Value } from "../../../host/value/types.js";
import { isRecord } from "../../../host/value/types.js";
import { MAX_NESTING } from "../limits.js";
import type { Defined, Operand, Statement } from "../link/module.js";
import type { Budget } from "./budget.js";
import type { Term, Terms } from "./term.js";

/** A body, and the terms of its variables. */
export interface Body {
  readonly connective: "AND" | "OR";
  readonly statements: readonly Statement[];
  readonly variables: ReadonlyMap<string, Term | undefined>;
}

/** The places of a container and of a value that it must hold. */
const HOLDERS = new Map<string, readonly [number, number]>([
  ...["podlog_set_contains", "set_contains", "contains_element"].map((name) => [name, [0, 1]] as const),
  ...["podlog_contains", "contains", "key_equals"].map((name) => [name, [0, 2]] as const),
  ["member", [1, 0]],
]);

export class Choices {
  /** Those of a procedure's parameters, which its callers found. */
  readonly inherited = new Map<Term, readonly Term[]>();

  constructor(
    private readonly terms: Terms,
    private readonly budget: Budget,
    private readonly constantOf: (term: Term) => Value | undefined,
  ) {}

  /** `around` are the bodies that hold wherever the term is used, the innermost last. */
  of(term: Term, around: readonly Body[]): readonly Term[] | undefined {
    let found: readonly Value[] | undefined;
    for (const body of around.toReversed()) found ??= this.inBody(term, body, []);
    found ??= term.kind === "field" ? this.valuesIn(term.base) : undefined;
    this.budget.spend(found?.length ?? 0);
    return found ? [...new Set(found.map((value) => this.terms.value(value)))] : this.inherited.get(term);
  }

  private inBody(
    term: Term,
    { connective, statements, variables }: Body,
    open: readonly Defined[],
  ): Value[] | undefined {
    const all: Value[][] = [];
    for (const statement of statements) {
      const found = this.inStatement(term, statement, variables, open);
      if (connective === "AND" ? found : !found) return found;
      if (found) all.push(found);
    }
    return connective === "OR" ? all.flat() : undefined;
  }

  private inStatement(
    term: Term,
    { callee, args }: Statement,
    variables: Body["variables"],
    open: readonly Defined[],
  ): Value[] | undefined {
    this.budget.spend(1);
    const given = args.map((operand) => this.termOf(operand, variables));
    if (!given.includes(term)) return undefined;
    if (callee.kind === "defined") {
      if (open.includes(callee) || open.length === MAX_NESTING) return undefined;
      const inner = new Map(callee.parameters.map((name, i) => [name, given[i]]));
      return this.inBody(term, { connective: callee.connective, statements: callee.body, variables: inner }, [
        ...open,
        callee,
      ]);
    }
    const name = callee.kind === "native" ? callee.native.target : callee.kind === "library" ? callee.library.name : "";
    const [container, value] = HOLDERS.get(name) ?? [];
    if (value !== undefined) return given[value] === term ? this.valuesIn(given[container as number]) : undefined;
    const other = name === "podlog_equal" || name === "equal" ? given.find((each) => each !== term) : undefined;
    const constant = other && this.constantOf(other);
    if (constant !== undefined) return [constant];
    return other?.kind === "field" ? this.valuesIn(other.base) : undefined;
  }

  private termOf(operand: Operand, variables: Body["variables"]): Term | undefined {
    if (operand.kind === "variable") return variables.get(operand.name);
    if (operand.kind !== "field") return operand.kind === "value" ? this.terms.value(operand.value) : undefined;
    const [base, key] = [this.termOf(operand.base, variables), this.termOf(operand.key, variables)];
    return base && key && this.terms.field(base, key);
  }

  private valuesIn(term: Term | undefined): Value[] | undefined {
    const container = term && this.constantOf(term);
    if (Array.isArray(container) || container instanceof Set || container instanceof Map)
      return [...container.values()];
    return isRecord(container) ? (Object.values(container) as Value[]) : undefined;
  }
}
