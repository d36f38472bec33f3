import { Float, isRecord } from "../../../host/value/types.js";
import { printable } from "../../../runtime/printable.js";
import { type Relation, SolverError } from "../engine/goal.js";
import * as numbers from "../engine/relations/numbers.js";
import { contains, equality, membership, onText, relate, type Test } from "./comparison.js";
import { and, type Condition, conditionOf, exists, forAll, provided } from "./condition.js";
import { domainOf, isIterable, type Row, type Rows } from "./domain.js";
import {
  type Domain,
  describe,
  type Expression,
  expressionOf,
  isSubquery,
  type Operand,
  type Operands,
  Symbolic,
} from "./expression.js";
import { equatable, ordered } from "./mismatch.js";
import { plain } from "./plain.js";
import { show } from "./show.js";

/** Numbers of any representation compare with each other. */
type Like<T> = T extends number | bigint ? number | bigint : T;
type Class<T> = abstract new (...args: never) => T;
type Element<T> = T extends Iterable<infer E> ? E : unknown;
type Key<T> = unknown extends T
  ? string | number
  : T extends ReadonlyMap<infer K, unknown>
    ? K
    : T extends null | undefined
      ? never
      : keyof T;
type Field<T, K> = unknown extends T
  ? unknown
  : T extends ReadonlyMap<unknown, infer V>
    ? V
    : K extends keyof T
      ? T[K]
      : undefined;

/** A value or term to equal, a record of patterns for some fields, a class, an expression for text, or a condition to meet. */
export type Pattern<T> =
  | Operand<Like<T>>
  | Class<unknown>
  | ((term: Term<T>) => Condition | boolean)
  | (T extends string ? RegExp : T extends object ? { readonly [K in keyof T]?: Pattern<T[K]> } : never);

/** A variable, or something read or computed from variables. A comparison of what is missing or ill-typed fails. */
export class Term<T> extends Symbolic<T> {
  /** A field, a property or an element. */
  get<K extends Key<T>>(key: K): Term<Field<T, K>> {
    return new Term({ kind: "field", inputs: [this.expression], key });
  }

  /** A value computed from this one. It is missing when this one is. */
  map<R>(apply: (value: Exclude<T, undefined>) => R): Term<R> {
    return computedPlainly(apply, [this.expression]);
  }

  /** Equality by value. It finds either side from the other, by an index where one fits. */
  eq(other: Operand<Like<T>>): Condition {
    return equality(this.expression, expressionOf(other), equatable);
  }

  ne(other: Operand<Like<T>>): Condition {
    return this.test({ ...numbers.notEqual, name: "ne", fits: equatable }, other);
  }

  lt(other: Operand<Like<T>>): Condition {
    return this.test({ ...numbers.lt, fits: ordered }, other);
  }

  lte(other: Operand<Like<T>>): Condition {
    return this.test({ ...numbers.ltEq, name: "lte", fits: ordered }, other);
  }

  gt(other: Operand<Like<T>>): Condition {
    return this.test({ ...numbers.gt, fits: ordered }, other);
  }

  gte(other: Operand<Like<T>>): Condition {
    return this.test({ ...numbers.gtEq, name: "gte", fits: ordered }, other);
  }

  /** One of the elements of an array, a set or any other iterable. */
  in(collection: Operand<Iterable<Like<T>>> | readonly Operand<Like<T>>[]): Condition {
    return membership(
      this.expression,
      isSubquery(collection) ? { kind: "constant", value: collection } : expressionOf(collection),
    );
  }

  startsWith(text: Operand<string>): Condition {
    return this.test(startsWith, text);
  }

  endsWith(text: Operand<string>): Condition {
    return this.test(endsWith, text);
  }

  /** Text holds a part, a collection an element, or a `Map` a key. */
  contains(part: Operand<T extends ReadonlyMap<infer K, unknown> ? K : Like<Element<NonNullable<T>>>>): Condition {
    return this.test(contains, part);
  }

  /** Nil or missing. It never fails. */
  isNil(): Condition {
    return relate({ name: "isNil", total: true, check: ([value]) => (value ?? null) === null }, [this.expression]);
  }

  /** A variable with no domain inside the pattern captures what stands in its place. */
  matches(pattern: Pattern<T>): Condition {
    if (isClass(pattern)) {
      const check = ([value]: readonly unknown[]): boolean => isInstance(value, pattern);
      return relate({ name: `is ${printable(pattern.name)}`, check }, [this.expression]);
    }
    if (typeof pattern === "function") return conditionOf((pattern as (term: Term<T>) => Condition)(this));
    if (pattern instanceof RegExp) {
      const check = ([text]: readonly unknown[]): boolean | undefined =>
        typeof text === "string" ? text.search(pattern) >= 0 : undefined;
      return relate({ name: printable(String(pattern)), check }, [this.expression]);
    }
    if (!isRecord(pattern)) return equality(this.expression, expressionOf(pattern), equatable);
    const self = this as Term<unknown>;
    return and(...Object.entries(pattern).map(([key, part]) => self.get(key).matches(part)));
  }

  /** Some element of this collection matches. */
  some(pattern: Pattern<Element<NonNullable<T>>>): Condition {
    const element = this.element();
    return provided(this.test(isCollection), exists(element, element.matches(pattern)));
  }

  /** Every element of this collection matches. */
  every(pattern: Pattern<Element<NonNullable<T>>>): Condition {
    const element = this.element();
    return provided(this.test(isCollection), forAll(element, element.matches(pattern)));
  }

  private element(): Term<Element<NonNullable<T>>> {
    const of = this.expression;
    return new Term({ kind: "root", name: `${describe(of)}[]`, domain: { kind: "elements", of } });
  }

  private test(relation: Test, ...others: unknown[]): Condition {
    return relate(relation, [this.expression, ...others.map(expressionOf)]);
  }
}

/** Only a class, written or built in, has a prototype that cannot be replaced. */
function isClass(given: unknown): given is Class<unknown> {
  return typeof given === "function" && Object.getOwnPropertyDescriptor(given, "prototype")?.writable === false;
}

/** `Object` wraps a primitive, so that `String` and `Number` are classes too. */
function isInstance(value: unknown, kind: Class<unknown>): boolean {
  return (
    (value ?? null) !== null &&
    (value instanceof kind || Object(value instanceof Float ? value.value : value) instanceof kind)
  );
}

const startsWith = onText("startsWith", (text, part) => text.startsWith(part));
const endsWith = onText("endsWith", (text, part) => text.endsWith(part));
const isCollection: Relation = { name: "isCollection", check: ([value]) => isIterable(value) };

/**
 * A variable that ranges over an iterable, a query's answers, or the elements of a term. With no domain it takes its
 * values from the conditions. With a class, it ranges over the instances in its domain.
 *
 * @example
 * const order = variable("order", [{ price: 5 }, { price: 12 }]);
 * select(order).where(order.get("price").gt(10)).all(); // [{ price: 12 }]
 */
export function variable<T = unknown>(
  name: string,
  domain?: Iterable<T> | Symbolic<Iterable<T> | null | undefined>,
): Term<T>;
export function variable<T>(
  name: string,
  domain: Iterable<unknown> | Symbolic<Iterable<unknown> | null | undefined>,
  kind: Class<T>,
): Term<T>;
export function variable(name: string, ...given: unknown[]): Term<unknown> {
  const domain = given.length === 0 ? undefined : domainFor(name, given[0]);
  return new Term(
    rootNamed(name, domain && given[1] !== undefined ? instancesIn(domain, given[1] as Class<unknown>) : domain),
  );
}

function instancesIn(domain: Domain, kind: Class<unknown>): Domain {
  if (!kind?.prototype)
    throw new SolverError("the third argument of variable is a class; test anything else with where");
  if (domain.kind === "elements") {
    const apply = (items: unknown): unknown[] =>
      (isIterable(items) ? [...items] : []).filter((item) => isInstance(item, kind));
    return { kind: "elements", of: computed(apply, [domain.of], printable(kind.name)).expression };
  }
  const open: Rows["open"] = () => {
    const source = domain.open();
    function* rows(): Generator<Row> {
      for (const row of source.rows) if (isInstance(row.value, kind)) yield row;
    }
    return { size: source.size, rows: { [Symbol.iterator]: rows }, checkUnchanged: () => source.checkUnchanged?.() };
  };
  return { kind: "rows", open };
}

export function rootNamed(name: string, domain?: Domain): Expression & { kind: "root" } {
  if (typeof name === "string") return { kind: "root", name: printable(name), domain };
  throw new SolverError(`a variable takes its name first, as in variable("order", orders), not ${show(name)}`);
}

function domainFor(name: string, given: unknown): Domain {
  if (given instanceof Symbolic) return { kind: "elements", of: given.expression };
  if (isIterable(given)) return domainOf(given);
  throw new SolverError(`the domain of ${show(name)} must be an iterable or a term, not ${show(given)}`);
}

/**
 * A value computed from others once they are known. It is missing when one of them is.
 *
 * @example
 * const [price, count] = [variable("price", [5]), variable("count", [2, 3])];
 * select(compute([price, count], (a, b) => a * b)).all(); // [10, 15]
 */
export function compute<A extends unknown[], R>(inputs: [...Operands<A>], apply: (...values: A) => R): Term<R> {
  return computedPlainly(apply, inputs.map(expressionOf));
}

/** A caller's function takes every float as a number. */
function computedPlainly<R>(apply: (...values: never) => R, inputs: Expression[]): Term<R> {
  if (typeof apply !== "function") throw new SolverError(`expected a function to compute with, not ${show(apply)}`);
  return computed(
    (...values: unknown[]) => apply(...(values.map((value) => plain(value)) as never)),
    inputs,
    apply.name || "compute",
  );
}

export function computed<R>(apply: (...values: never) => R, inputs: Expression[], name?: string): Term<R> {
  return new Term({ kind: "computed", name: name ?? (apply.name || "compute"), inputs, apply: apply as () => R });
}
