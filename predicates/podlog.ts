import { i256, Param, ParamKind, Timestamp, Value, ValueKind } from "proviso/sdk";
import { add_seconds, hash_of, max_of, product_of, sum_of } from "./arithmetic";
import { equal, lt, lt_eq } from "./compare";
import { container_delete, container_insert, container_update, contains, not_contains } from "./containers";
import { emptyOf, holdsEmpty, isEmpty, normal } from "./parts/empty";
import { expectArray, expectKind, wrongKind } from "./parts/kinds";

// Podlog's natives. Each brings its arguments to Podlog's view of them, and leaves the relation to the library.

/** Only the block's own time counts as a number: a witness could otherwise be 5 to `Sum` and not 5 to `NotEqual`. */
function integer(parameter: string, param: Param): Value {
  if (param.kind == ParamKind.Time) return Value.from(param.as<Timestamp>().seconds);
  return expectKind(parameter, param.value, ValueKind.Integer, "an integer");
}

function comparable(parameter: string, param: Param, other: Param): Value {
  const areTimes = param.value.kind == ValueKind.Timestamp && other.value.kind == ValueKind.Timestamp;
  return areTimes ? param.value : integer(parameter, param);
}

function isMoment(param: Param): bool {
  return param.kind != ParamKind.Time && param.value.kind == ValueKind.Timestamp;
}

/** Only a literal counts as seconds: `Sum(count, witness, next)` must not let a solver turn a count into a timestamp. */
function addsSeconds(start: Param, seconds: Param): bool {
  return seconds.kind == ParamKind.Inline && seconds.value.kind == ValueKind.Integer && isMoment(start);
}

/** What is sought differs from everything that holds an empty value, unless it holds one too. */
function searchable(container: Value, soughtHoldsEmpty: bool): Value {
  return soughtHoldsEmpty || isEmpty(container) ? normal(container) : container;
}

/** An array's keys are its indices, so a list of banned numbers would ban none of them. */
function notAnArray(set: Value): Value {
  if (set.kind == ValueKind.Array && set.length > 0) wrongKind("set", "a set", set);
  return set;
}

function normalOr(value: Value, kindIfEmpty: ValueKind): Value {
  return isEmpty(value) ? emptyOf(kindIfEmpty) : normal(value);
}

/** Podlog's `Equal`: `equal`, with all empty containers and all bytes of zeros taken for one value, at any depth. */
export function podlog_equal(a: Value, b: Value): bool {
  return equal(normal(a), normal(b));
}

/** Podlog's `NotEqual`. */
export function podlog_not_equal(a: Value, b: Value): bool {
  return !podlog_equal(a, b);
}

/** Podlog's `Lt`, for two integers or two timestamps. Beside an integer, the block's time is its whole Unix seconds. */
export function podlog_lt(a: Param, b: Param): bool {
  return lt(comparable("a", a, b), comparable("b", b, a));
}

/** Podlog's `LtEq`, for what `podlog_lt` takes. */
export function podlog_lt_eq(a: Param, b: Param): bool {
  return lt_eq(comparable("a", a, b), comparable("b", b, a));
}

/**
 * Podlog's `SumOf`, for integers. The block's time is its whole Unix seconds. To any other timestamp it adds an inline
 * number of seconds, as `add_seconds` does.
 */
export function podlog_sum_of(result: Param, a: Param, b: Param): bool {
  if (isMoment(result)) {
    if (addsSeconds(a, b)) return add_seconds(result.as<Timestamp>(), a.as<Timestamp>(), b.as<i256>());
    if (addsSeconds(b, a)) return add_seconds(result.as<Timestamp>(), b.as<Timestamp>(), a.as<i256>());
  }
  return sum_of(integer("result", result), integer("a", a), integer("b", b));
}

/** Podlog's `ProductOf`, for integers. The block's time is its whole Unix seconds. */
export function podlog_product_of(result: Param, a: Param, b: Param): bool {
  return product_of(integer("result", result), integer("a", a), integer("b", b));
}

/** Podlog's `MaxOf`, for what `podlog_product_of` takes. */
export function podlog_max_of(result: Param, a: Param, b: Param): bool {
  return max_of(integer("result", result), integer("a", a), integer("b", b));
}

/** Podlog's `HashOf`: `hash_of`, with the empty map in place of each empty value, so that equal values hash alike. */
export function podlog_hash_of(result: Uint8Array, a: Value, b: Value): bool {
  return hash_of(result, normal(a), normal(b));
}

/** Podlog's `Contains`: `contains`, under the equality of `podlog_equal`. */
export function podlog_contains(container: Value, key: Value, value: Value): bool {
  return contains(searchable(container, holdsEmpty(key) || holdsEmpty(value)), normal(key), normal(value));
}

/** Podlog's `NotContains`: `not_contains`, under the equality of `podlog_equal`. */
export function podlog_not_contains(container: Value, key: Value): bool {
  return not_contains(searchable(container, holdsEmpty(key)), normal(key));
}

/** Podlog's `SetContains`. It fails for an array that has elements. */
export function podlog_set_contains(set: Value, element: Value): bool {
  return podlog_contains(notAnArray(set), element, element);
}

/** Podlog's `SetNotContains`. It fails for an array that has elements. */
export function podlog_set_not_contains(set: Value, element: Value): bool {
  return podlog_not_contains(notAnArray(set), element);
}

/** Podlog's `ContainerInsert`: `container_insert`, under the equality of `podlog_equal`. */
export function podlog_insert(updated: Value, old: Value, key: Value, value: Value): bool {
  const after = normal(updated);
  return container_insert(after, normalOr(old, after.kind), normal(key), normal(value));
}

/** Podlog's `SetInsert`. Inserting into an empty value makes a set. */
export function podlog_set_insert(updated: Value, old: Value, element: Value): bool {
  const before = normalOr(notAnArray(old), ValueKind.Set);
  const inserted = normal(element);
  return container_insert(normalOr(updated, before.kind), before, inserted, inserted);
}

/** Podlog's `ContainerUpdate`: `container_update`, under the equality of `podlog_equal`. */
export function podlog_update(updated: Value, old: Value, key: Value, value: Value): bool {
  return container_update(normal(updated), normal(old), normal(key), normal(value));
}

/** Podlog's `ContainerDelete` and `SetDelete`: `container_delete`, under the equality of `podlog_equal`. */
export function podlog_delete(updated: Value, old: Value, key: Value): bool {
  const before = normal(old);
  return container_delete(normalOr(updated, before.kind), before, normal(key));
}

/** The array holds exactly these items. It stands for an array that Podlog text writes with variables in it. */
export function podlog_array(array: Value, ...items: Value[]): bool {
  return equal(expectArray("array", array), Value.from(items));
}
