import { decode } from "../../../host/value/decode.js";
import { isRecord, Raw } from "../../../host/value/types.js";
import { SolverError } from "../engine/goal.js";
import { fingerprint, serial } from "../engine/identity.js";
import { fieldOf } from "../engine/kinds.js";
import { isKnown, listOf } from "../engine/term.js";
import { isIterable, Row, type Rows, sourceOf } from "./domain.js";
import { show } from "./show.js";

/** What a variable ranges over: rows, or the elements of a collection that depends on other variables. */
export type Domain = Rows | { readonly kind: "elements"; readonly of: Expression };

/** What the search gives a value: a variable, or an aggregate once the rows are grouped. */
export interface Root {
  readonly kind: "root";
  readonly name: string;
  readonly domain?: Domain;
  /** Its one row holds what a query answered. */
  readonly isSubquery?: boolean;
  readonly aggregate?: { readonly of: Expression; fold(values: unknown[]): unknown };
}

/** A free variable is bound to a value, by unification. Any other root is bound to a `Row`. */
export function isFree(root: Root): boolean {
  return root.domain === undefined && root.aggregate === undefined;
}

export type Expression =
  | Root
  | { readonly kind: "constant"; readonly value: unknown }
  | { readonly kind: "field"; readonly inputs: readonly [Expression]; readonly key: unknown }
  | { readonly kind: "list"; readonly inputs: readonly Expression[] }
  | {
      readonly kind: "computed";
      readonly name: string;
      readonly inputs: readonly Expression[];
      /** Whether `apply` also runs when an input is missing. */
      readonly total?: boolean;
      apply(...values: unknown[]): unknown;
    };

/** Something that stands for a `T` in a query. */
export class Symbolic<out T> {
  declare protected readonly type: T;
  /** @internal */
  readonly expression: Expression;

  /** @internal */
  constructor(expression: Expression) {
    this.expression = expression;
  }
}

/** A query's answers, as far as an operand needs to know them. */
export interface Subquery<T> extends Iterable<T> {
  limit(count: number): Iterable<T>;
  explain(): unknown;
}

export function isSubquery(operand: unknown): operand is Subquery<unknown> {
  return isIterable(operand) && "explain" in operand && "limit" in operand;
}

/** A variable with one row, so the query runs once for each run of the one around it, and shares no variable with it. */
function subquery(answer: () => unknown): Root {
  return {
    kind: "root",
    name: "a subquery",
    isSubquery: true,
    domain: { kind: "rows", open: () => sourceOf([answer()]) },
  };
}

function onlyAnswer(query: Subquery<unknown>): unknown {
  const answers = [...query.limit(2)];
  if (answers.length < 2) return answers[0];
  const help = "aggregate them, add limit(1), or test against all of them with in";
  throw new SolverError(`a query that stands for one value has more than one answer: ${help}`, "answer-count");
}

/** Like `expressionOf`, but a query stands for the array of its answers. */
export function listExpressionOf(operand: unknown): Expression {
  return isSubquery(operand) ? subquery(() => [...operand]) : expressionOf(operand);
}

/** A value, a term for one, a query with one answer, or an array that mixes them. */
export type Operand<T> =
  | T
  | Subquery<T | null | undefined>
  | Symbolic<T | null | undefined>
  | (T extends readonly unknown[] ? { readonly [K in keyof T]: Operand<T[K]> } : never);

export type Operands<A extends readonly unknown[]> = { [K in keyof A]: Operand<A[K]> };

export function holdsTerm(operand: unknown, seen: Set<unknown> = new Set()): boolean {
  if (operand instanceof Symbolic || isSubquery(operand)) return true;
  if (!(Array.isArray(operand) || isRecord(operand)) || seen.has(operand)) return false;
  seen.add(operand);
  return Object.values(operand).some((part) => holdsTerm(part, seen));
}

export function expressionOf(operand: unknown): Expression {
  if (operand instanceof Symbolic) return operand.expression;
  if (isSubquery(operand)) return subquery(() => onlyAnswer(operand));
  if (!holdsTerm(operand)) return { kind: "constant", value: operand instanceof Raw ? decode(operand.bytes) : operand };
  return Array.isArray(operand) ? { kind: "list", inputs: operand.map(expressionOf) } : shapeOf(operand);
}

/** Like `expressionOf`, but an array keeps a missing element as `undefined`, as a record always does. */
export function shapeOf(operand: unknown): Expression {
  if (operand instanceof Symbolic || isSubquery(operand) || !holdsTerm(operand)) return expressionOf(operand);
  const keys = Object.keys(operand as object);
  const apply = (...values: unknown[]): unknown =>
    Array.isArray(operand) ? values : Object.fromEntries(keys.map((key, i) => [key, values[i]]));
  return { kind: "computed", name: "", total: true, apply, inputs: Object.values(operand as object).map(shapeOf) };
}

/** The roots that expressions mention, each after those that its domain depends on. */
export function rootsOf(expressions: readonly Expression[]): Root[] {
  const roots = new Set<Root>();
  const visit = (expression: Expression): void => {
    if (expression.kind === "constant") return;
    if (expression.kind !== "root") expression.inputs.forEach(visit);
    else {
      if (expression.domain?.kind === "elements") visit(expression.domain.of);
      roots.add(expression);
    }
  };
  expressions.forEach(visit);
  return [...roots];
}

/** What a reader gives while a variable that it needs has no value. */
export const WAITING: unique symbol = Symbol("waiting");

/** Evaluates an expression on the values of some roots. `undefined` is missing. */
export type Reader = (values: readonly unknown[]) => unknown;

export function readerOf(expression: Expression, roots: readonly Root[]): Reader {
  if (expression.kind === "constant") return () => expression.value;
  if (expression.kind === "root") {
    const place = roots.indexOf(expression);
    if (isFree(expression)) return (values) => values[place];
    return (values) => (values[place] instanceof Row ? values[place].value : WAITING);
  }
  const readers = expression.inputs.map((input) => readerOf(input, roots));
  if (expression.kind === "field") {
    return (values) => {
      const base = readers[0](values);
      return isReady(base) ? propertyOf(base, expression.key) : WAITING;
    };
  }
  return (values) => {
    const inputs = readers.map((read) => read(values));
    if (expression.kind === "list" ? inputs.includes(WAITING) : !inputs.every(isReady)) return WAITING;
    if (expression.kind === "list") return inputs.includes(undefined) ? undefined : listOf(inputs);
    return inputs.includes(undefined) && !expression.total ? undefined : expression.apply(...inputs);
  };
}

export function isReady(term: unknown): boolean {
  return term !== WAITING && isKnown(term);
}

/** A field as validators read it, or else a property of any other object. */
export function propertyOf(base: unknown, key: unknown): unknown {
  if (base === null || base === undefined) return undefined;
  if (base instanceof Map) return fieldOf(base, key);
  const value = (base as Record<PropertyKey, unknown>)[key as PropertyKey];
  // All that a record inherits is a function or, under `__proto__`, an object.
  const mayBeInherited = typeof value === "function" || key === "__proto__";
  return mayBeInherited && isRecord(base) ? fieldOf(base, key) : value;
}

/** The variable and the keys, if the expression does no more than read fields. */
export function pathOf(expression: Expression): { root: Root; keys: unknown[] } | undefined {
  if (expression.kind === "root") return { root: expression, keys: [] };
  if (expression.kind !== "field") return undefined;
  const base = pathOf(expression.inputs[0]);
  return base && { root: base.root, keys: [...base.keys, expression.key] };
}

/** Equal for two expressions that read the same fields of the same thing. */
export function signatureOf(expression: Expression): string {
  if (expression.kind !== "field") return serial(expression);
  return signatureOf(expression.inputs[0]) + fingerprint(expression.key);
}

export function describe(expression: Expression): string {
  if (expression.kind === "root") return expression.name;
  if (expression.kind === "constant") return show(expression.value);
  const inputs = expression.inputs.map(describe).join(", ");
  if (expression.kind !== "field") return expression.kind === "list" ? `[${inputs}]` : `${expression.name}(${inputs})`;
  const { key } = expression;
  return typeof key === "string" && /^[A-Za-z_]\w*$/.test(key) ? `${inputs}.${key}` : `${inputs}[${show(key)}]`;
}
