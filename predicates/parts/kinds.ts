import { fail, Value, ValueKind } from "proviso/sdk";

export function wrongKind(parameter: string, expected: string, value: Value): bool {
  return fail(`parameter ${parameter}: expected ${expected}, got ${value.kindName}`);
}

export function expectKind(parameter: string, value: Value, kind: ValueKind, expected: string): Value {
  if (value.kind != kind) wrongKind(parameter, expected, value);
  return value;
}

export function expectArray(parameter: string, value: Value): Value {
  return expectKind(parameter, value, ValueKind.Array, "an array");
}

export function expectMap(parameter: string, value: Value): Value {
  return expectKind(parameter, value, ValueKind.Map, "a map");
}

export function expectSet(parameter: string, value: Value): Value {
  return expectKind(parameter, value, ValueKind.Set, "a set");
}

export function expectCollection(parameter: string, value: Value): Value {
  return value.kind == ValueKind.Set ? value : expectKind(parameter, value, ValueKind.Array, "a set or an array");
}

export function isContainer(value: Value): bool {
  const kind = value.kind;
  return kind == ValueKind.Array || kind == ValueKind.Map || kind == ValueKind.Set;
}

export function expectContainer(parameter: string, value: Value): Value {
  if (!isContainer(value)) wrongKind(parameter, "a map, a set or an array", value);
  return value;
}

export function isNumber(value: Value): bool {
  const kind = value.kind;
  return kind == ValueKind.Integer || kind == ValueKind.Float;
}

/** A hash, key or signature of the wrong size is a mistake, which `not` must not turn into true. */
export function expectSize(parameter: string, bytes: Uint8Array, size: i32): Uint8Array {
  if (bytes.length != size) fail(`parameter ${parameter}: expected ${size == 32 ? "32" : "64"} bytes`);
  return bytes;
}
