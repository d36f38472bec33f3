import { Change, fail, Param, ParamKind, Value, ValueKind } from "proviso/sdk";
import { isContainer } from "./parts/kinds";
import { Schema } from "./parts/schema";

/** The value is a string. */
export function is_string(value: Value): bool {
  return value.kind == ValueKind.String;
}

/** The value is an integer. The float `1.0` is not. */
export function is_integer(value: Value): bool {
  return value.kind == ValueKind.Integer;
}

/** The value is not an array, a map or a set. */
export function is_atomic(value: Value): bool {
  return !isContainer(value);
}

/** The value is nil. A missing parameter is not nil: it fails. */
export function is_nil(value: Value): bool {
  return value.isNil;
}

/**
 * There is no such account, proposal, calldata or field. A field of a proposal is looked for in the state that it
 * writes, so one that deletes the account or replaces its guard fails.
 */
export function is_missing(param: Param): bool {
  if (param.kind != ParamKind.Field) return param.isMissing;
  const change = param.change;
  if (change == Change.ReplacePredicates || change == Change.Delete) fail("the proposal writes no state");
  return !param.hasValue;
}

/** The opposite of `is_missing`. It fails where that does. */
export function is_present(param: Param): bool {
  return !is_missing(param);
}

/** The value is a map with the schema's required fields, perhaps its optional ones, and each of the stated type. */
export function matches_schema(value: Value, schema: Value): bool {
  return Schema.read(schema).matches(value);
}
