// Turns values into the author's types. Each `if` on a type is decided by the compiler, so only one branch is emitted.
// @ts-nocheck: TypeScript cannot narrow a type parameter
import { allocateObject } from "./allocator";
import { enterField, fail } from "./report";
import { readBoolean, readBytes, readFloat, readInteger, readString } from "./scalar";
import { Timestamp } from "./timestamp";
import { UNCHECKED, Value } from "./value";
import { NIL, nanosecondsAt, secondsAt, tagAt, ValueKind } from "./wire";

export function decode<T>(start: usize, end: usize): T {
  if (isNullable<T>()) {
    if (end - start == 1 && tagAt(start) == NIL) return changetype<T>(0);
    return decode<nonnull<T>>(start, end);
  } else if (isBoolean<T>()) return readBoolean(start, end);
  else if (isInteger<T>()) return readInteger<T>(start, end);
  else if (isFloat<T>()) return readFloat<T>(start, end);
  else if (isString<T>()) return readString(start, end);
  else if (changetype<T>(0) instanceof Uint8Array) return readBytes(start, end);
  else return convert<T>(new Value(start, end, UNCHECKED).checked());
}

/** Reads a checked value as a type that is not a scalar. */
export function convert<T>(value: Value): T {
  if (isNullable<T>()) return value.isNil ? changetype<T>(0) : value.as<nonnull<T>>();
  else if (changetype<T>(0) instanceof Value) return value;
  else if (changetype<T>(0) instanceof Uint8Array) return readBytes(value.start, value.end);
  else if (changetype<T>(0) instanceof Timestamp) return toTimestamp(value.expect(ValueKind.Timestamp).start);
  else if (isArray<T>()) return toArray<valueof<T>>(value);
  else if (changetype<T>(0) instanceof Set) return fillSet(instantiate<T>(), value);
  else if (changetype<T>(0) instanceof Map) return fillMap(instantiate<T>(), value);
  // The compiler adds this method to each class that can be a record.
  else if (isDefined(changetype<T>(0).__fromValue)) return blank<T>().__fromValue(changetype<usize>(value));
  else
    ERROR(
      "A value cannot be read as this type. Use a number, bool, string, Uint8Array, Timestamp, Value, array, Set, Map or a plain class.",
    );
}

function blank<T>(): T {
  return changetype<T>(allocateObject(offsetof<T>(), idof<T>()));
}

function toTimestamp(at: usize): Timestamp {
  return new Timestamp(secondsAt(at), nanosecondsAt(at));
}

function toArray<T>(value: Value): T[] {
  const count = value.expect(ValueKind.Array).length;
  const elements = new Array<T>(count);
  for (let i = 0; i < count; i++) unchecked((elements[i] = value.at(i).as<T>()));
  return elements;
}

/** AssemblyScript's `Map` and `Set` compare objects by identity, and would merge floats that are distinct values. */
function toKey<K>(value: Value): K {
  if (!isInteger<K>() && !isString<K>())
    ERROR("Only integers, booleans and strings can be keys. Use Value for the whole container.");
  return value.as<K>();
}

function fillSet<K>(set: Set<K>, value: Value): Set<K> {
  for (let i = 0, count = value.expect(ValueKind.Set).length; i < count; i++) set.add(toKey<K>(value.at(i)));
  return set;
}

function fillMap<K, V>(map: Map<K, V>, value: Value): Map<K, V> {
  for (let i = 0, count = value.expect(ValueKind.Map).length; i < count; i++) {
    map.set(toKey<K>(value.keyAt(i)), value.at(i).as<V>());
  }
  return map;
}

/** What the generated code of a record reads its fields with. */
@final
@unmanaged
export class Fields {
  private taken: i32 = 0;
  private found: Value | null = null;
  private readonly outer: string | null = enterField(null);

  constructor(private readonly map: Value) {
    enterField(this.outer);
    map.expect(ValueKind.Map);
  }

  has(name: string): bool {
    enterField(name);
    this.found = this.map.find(name);
    return !!this.found;
  }

  /** The field that `has` just found. */
  take<T>(): T {
    this.taken++;
    return changetype<Value>(this.found).as<T>();
  }

  require<T>(name: string): T {
    if (!this.has(name)) fail("it is absent");
    return this.take<T>();
  }

  /** A key that is no field fails the call: it may be a misspelt optional one. */
  close(names: StaticArray<string>): void {
    enterField(this.outer);
    if (this.taken == this.map.length) return;
    for (let i = 0; ; i++) {
      const key = this.map.keyAt(i).as<string>();
      if (!names.includes(key)) fail(`unknown field "${key}"`);
    }
  }
}
