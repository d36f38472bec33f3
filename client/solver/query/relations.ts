import type { Timestamp } from "../../../host/value/types.js";
import * as lists from "../engine/relations/lists.js";
import * as numbers from "../engine/relations/numbers.js";
import { Unknown } from "../engine/term.js";
import { equality, relate, type Test } from "./comparison.js";
import { and, type Condition, exists, not } from "./condition.js";
import { expressionOf, listExpressionOf, type Operand, type Subquery, WAITING } from "./expression.js";
import { ordered } from "./mismatch.js";
import { variable } from "./term.js";

type Integer = Operand<number | bigint>;
type List<T> = Operand<readonly T[]> | Subquery<T>;
type Instant = Operand<Date | Timestamp>;

/** Relations that find whichever arguments they can. Those that the library has too give its verdicts. */
export interface Relations {
  /** With `longest`, it also makes up lists of at most that length, whose other elements stay `undefined`. */
  member<T>(element: Operand<T>, list: List<T>, longest?: number): Condition;
  append<T>(front: List<T>, back: List<T>, whole: List<T>): Condition;
  length(list: List<unknown>, length: Integer): Condition;
  reverse<T>(list: List<T>, reversed: List<T>): Condition;
  permutation<T>(list: List<T>, shuffled: List<T>): Condition;
  allDifferent(list: List<unknown>): Condition;
  /** Both ends are included. It finds the integers of a range, and checks any number, string or timestamp. */
  between<T>(value: Operand<T>, low: Operand<T>, high: Operand<T>): Condition;
  sumOf(result: Integer, a: Integer, b: Integer): Condition;
  productOf(result: Integer, a: Integer, b: Integer): Condition;
  maxOf(result: Integer, a: Integer, b: Integer): Condition;
  /** The timestamp `result` is `seconds` after `start`. */
  addSeconds(result: Instant, start: Instant, seconds: Integer): Condition;
  isEq<T>(a: Operand<T>, b: Operand<T>): Condition;
  /** One of `domain` and none of the exclusions, which must differ from each other. */
  isNoteq<T>(value: Operand<T>, domain: List<T>, ...exclusions: Operand<T>[]): Condition;
  /** The term has no value after the conditions that are written before this one. */
  var(term: unknown): Condition;
  nonvar(term: unknown): Condition;
}

/** `lists` are the places that take a list. */
function lift(relation: Test, ...lists: number[]): (...args: unknown[]) => Condition {
  return (...args) =>
    relate(
      relation,
      args.map((arg, i) => (lists.includes(i) ? listExpressionOf(arg) : expressionOf(arg))),
    );
}

const isVar = lift({ name: "var", ordered: true, check: ([term]) => term instanceof Unknown || term === WAITING });

/**
 * Conditions that find values as well as check them.
 *
 * @example
 * const x = variable<number>("x");
 * select(x).where(relations.productOf(49, x, x)).all(); // [7, -7]
 */
export const relations: Relations = {
  member(element, list, longest) {
    const member = lift(lists.member, 1)(element, list);
    if (longest === undefined) return member;
    const length = variable<number>("length");
    return and(member, exists(length, relations.between(length, 1, longest), lift(lists.length, 0)(list, length)));
  },
  append: lift(lists.append, 0, 1, 2),
  length: lift(lists.length, 0),
  reverse: lift(lists.reverse, 0, 1),
  permutation: lift(lists.permutation, 0, 1),
  allDifferent: lift(lists.allDifferent, 0),
  between: lift({ ...numbers.between, fits: ordered }),
  sumOf: lift(numbers.sumOf),
  productOf: lift(numbers.productOf),
  maxOf: lift(numbers.maxOf),
  addSeconds: lift(numbers.addSeconds),
  isEq: (a, b) => equality(expressionOf(a), expressionOf(b)),
  isNoteq: lift(lists.isNoteq, 1),
  var: isVar,
  nonvar: (term) => not(isVar(term)),
};
