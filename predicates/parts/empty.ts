import { Value, ValueKind } from "proviso/sdk";
import { isContainer } from "./kinds";

// In Podlog every empty container and every raw value of zeros is one value. Its normal form is the empty map.

export function isEmpty(value: Value): bool {
  if (value.kind != ValueKind.Bytes) return isContainer(value) && value.length == 0;
  const bytes = value.as<Uint8Array>();
  for (let i = 0; i < bytes.length; i++) if (bytes[i] != 0) return false;
  return true;
}

export function emptyOf(kind: ValueKind): Value {
  const none: Value[] = [];
  if (kind == ValueKind.Array) return Value.from(none);
  return kind == ValueKind.Set ? Value.set(none) : Value.map(none, none);
}

export function holdsEmpty(value: Value): bool {
  if (isEmpty(value)) return true;
  if (!isContainer(value)) return false;
  const isMap = value.kind == ValueKind.Map;
  for (let i = 0, count = value.length; i < count; i++) {
    if (holdsEmpty(value.at(i)) || (isMap && holdsEmpty(value.keyAt(i)))) return true;
  }
  return false;
}

/** Fails for a map in which two keys become equal. */
export function normal(value: Value): Value {
  if (!holdsEmpty(value)) return value;
  if (isEmpty(value)) return emptyOf(ValueKind.Map);
  const kind = value.kind;
  const keys: Value[] = [];
  const items: Value[] = [];
  for (let i = 0, count = value.length; i < count; i++) {
    if (kind == ValueKind.Map) keys.push(normal(value.keyAt(i)));
    items.push(normal(value.at(i)));
  }
  if (kind == ValueKind.Map) return Value.map(keys, items);
  return kind == ValueKind.Array ? Value.from(items) : Value.set(distinct(items));
}

function distinct(items: Value[]): Value[] {
  const kept: Value[] = [];
  items.sort(Value.order);
  for (let i = 0; i < items.length; i++) if (i == 0 || !items[i].equals(items[i - 1])) kept.push(items[i]);
  return kept;
}
