// Turns values into the author's types. Each `if` on a type is decided by the compiler, so only one branch is emitted.
// @ts-nocheck: TypeScript cannot narrow a type parameter
import { allocateObject } from "./allocator";
import { encode } from "./encode";
import { Encoded, UNCHECKED } from "./encoded";
import { enterField, fail } from "./report";
import { readBoolean, readBytes, readFloat, readInteger, readString } from "./scalar";
import { Timestamp } from "./timestamp";
import { i256, readI256, readU256, u256, WideInteger } from "./wide";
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
  else if (changetype<T>(0) instanceof u256) return readU256(start, end);
  else if (changetype<T>(0) instanceof i256) return readI256(start, end);
  else return convert<T>(new Encoded(start, end, UNCHECKED));
}

/** A scalar is read from the bytes as they are. Anything else checks the whole value first. */
export function convert<T>(value: Encoded): T {
  if (!isReference<T>() || isString<T>()) return decode<T>(value.first, value.last);
  else if (changetype<T>(0) instanceof WideInteger) return decode<T>(value.first, value.last);
  else if (isNullable<T>()) return value.isNil ? changetype<T>(0) : convert<nonnull<T>>(value);
  else if (changetype<T>(0) instanceof Encoded) return changetype<T>(value.check());
  else if (changetype<T>(0) instanceof Uint8Array) return readBytes(value.start, value.end);
  else if (changetype<T>(0) instanceof Timestamp) return toTimestamp(value.ofKind(ValueKind.Timestamp).start);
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

function toArray<T>(value: Encoded): T[] {
  const count = value.ofKind(ValueKind.Array).length;
  const elements = new Array<T>(count);
  for (let i = 0; i < count; i++) unchecked((elements[i] = convert<T>(value.part(i))));
  return elements;
}

/** AssemblyScript's `Map` and `Set` compare objects by identity, and would merge floats that are distinct values. */
function toKey<K>(value: Encoded): K {
  if (!isInteger<K>() && !isString<K>())
    ERROR("Only integers, booleans and strings can be keys. Use Value for the whole container.");
  return convert<K>(value);
}

function fillSet<K>(set: Set<K>, value: Encoded): Set<K> {
  for (let i = 0, count = value.ofKind(ValueKind.Set).length; i < count; i++) set.add(toKey<K>(value.part(i)));
  return set;
}

function fillMap<K, V>(map: Map<K, V>, value: Encoded): Map<K, V> {
  for (let i = 0, count = value.ofKind(ValueKind.Map).length; i < count; i++) {
    map.set(toKey<K>(value.keyPart(i)), convert<V>(value.part(i)));
  }
  return map;
}

/** What the generated code of a record reads its fields with. */
@final
@unmanaged
export class Fields {
  private taken: i32 = 0;
  private found: Encoded | null = null;
  private readonly outer: string | null = enterField(null);

  constructor(private readonly map: Encoded) {
    enterField(this.outer);
    map.ofKind(ValueKind.Map);
  }

  has(name: string): bool {
    enterField(name);
    this.found = this.map.partFor(encode(name));
    return !!this.found;
  }

  /** The field that `has` just found. */
  take<T>(): T {
    this.taken++;
    return convert<T>(changetype<Encoded>(this.found));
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
      const key = convert<string>(this.map.keyPart(i));
      if (!names.includes(key)) fail(`unknown field "${key}"`);
    }
  }
}
