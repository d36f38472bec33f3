// Turns values into the author's types. Each `if` on a type is decided by the compiler, so only one branch is emitted.
// @ts-nocheck: TypeScript cannot narrow a type parameter
import { checkAddress } from "./address";
import { allocateObject } from "./allocator";
import { encode } from "./encode";
import { Encoded, UNCHECKED } from "./encoded";
import {
  enumName,
  fieldNames,
  isAddressType,
  isEnum,
  memberNames,
  memberNumbers,
  readFields,
  requireRecord,
} from "./reflection";
import { beginFailure, endFailure, enterField, fail, say } from "./report";
import { readBoolean, readBytes, readFloat, readInteger, readString } from "./scalar";
import { Timestamp } from "./timestamp";
import { i256, readI256, readU256, u256, WideInteger } from "./wide";
import { kindAt, NIL, nanosecondsAt, secondsAt, tagAt, ValueKind } from "./wire";

/** Type arguments are always written out here: one that is inferred forgets that it was an enum or an address. */
export function decode<T>(start: usize, end: usize): T {
  if (isNullable<T>()) {
    if (end - start == 1 && tagAt(start) == NIL) return changetype<T>(0);
    return decode<nonnull<T>>(start, end);
  } else if (isBoolean<T>()) return readBoolean(start, end);
  else if (isEnum<T>()) return readMember(start, end, enumName<T>(), memberNames<T>(), memberNumbers<T>());
  else if (isInteger<T>()) return readInteger<T>(start, end);
  else if (isFloat<T>()) return readFloat<T>(start, end);
  else if (isAddressType<T>()) return checkAddress(readString(start, end));
  else if (isString<T>()) return readString(start, end);
  else if (changetype<T>(0) instanceof Uint8Array) return readBytes(start, end);
  else if (changetype<T>(0) instanceof u256) return readU256(start, end);
  else if (changetype<T>(0) instanceof i256) return readI256(start, end);
  else return convert<T>(new Encoded(start, end, UNCHECKED));
}

/** A scalar is read from the bytes as they are. Anything else checks the whole value first. */
export function convert<T>(value: Encoded): T {
  if (!isReference<T>() || isString<T>()) return decode<T>(value.first, value.last);
  else if (isNullable<T>()) return value.isNil ? changetype<T>(0) : convert<nonnull<T>>(value);
  else if (changetype<T>(0) instanceof Encoded) return changetype<T>(value.check());
  else if (changetype<T>(0) instanceof Uint8Array) return readBytes(value.start, value.end);
  else if (changetype<T>(0) instanceof WideInteger) return decode<T>(value.first, value.last);
  else if (changetype<T>(0) instanceof Timestamp) return toTimestamp(value.ofKind(ValueKind.Timestamp).start);
  else if (isArray<T>() || changetype<T>(0) instanceof StaticArray) return toArray<T>(value);
  else if (changetype<T>(0) instanceof Set) return toSet<T>(value);
  else if (changetype<T>(0) instanceof Map) return toMap<T>(value);
  else if (requireRecord<T>()) return toRecord<T>(value);
  else return unreachable();
}

/** A member of an enum, from its name or its number. */
function readMember(
  start: usize,
  end: usize,
  type: string,
  names: StaticArray<string>,
  numbers: StaticArray<i32>,
): i32 {
  const kind = start < end ? kindAt(start) : ValueKind.Nil;
  let index = -1;
  if (kind == ValueKind.String) index = names.indexOf(readString(start, end));
  else if (kind == ValueKind.Integer) index = numbers.indexOf(readInteger<i32>(start, end));
  if (index < 0) {
    beginFailure();
    say("expected the name or the number of a member of ");
    say(type);
    endFailure();
  }
  return unchecked(numbers[index]);
}

function toTimestamp(at: usize): Timestamp {
  return new Timestamp(secondsAt(at), nanosecondsAt(at));
}

function toArray<T>(value: Encoded): T {
  const count = value.ofKind(ValueKind.Array).length;
  const elements = instantiate<T>(count);
  for (let i = 0; i < count; i++) unchecked((elements[i] = convert<valueof<T>>(value.part(i))));
  return elements;
}

/** Two values may read as one key, such as a member's name and its number. Neither may silently win. */
function checkDistinct(keys: i32, entries: i32): void {
  if (keys != entries) fail("two keys mean the same");
}

function toSet<T>(value: Encoded): T {
  const count = value.ofKind(ValueKind.Set).length;
  const set = instantiate<T>();
  for (let i = 0; i < count; i++) set.add(convert<indexof<T>>(value.part(i)));
  checkDistinct(set.size, count);
  return set;
}

function toMap<T>(value: Encoded): T {
  const count = value.ofKind(ValueKind.Map).length;
  const map = instantiate<T>();
  for (let i = 0; i < count; i++) map.set(convert<indexof<T>>(value.keyPart(i)), convert<valueof<T>>(value.part(i)));
  checkDistinct(map.size, count);
  return map;
}

function toRecord<T>(value: Encoded): T {
  const record = changetype<T>(allocateObject(offsetof<T>(), idof<T>()));
  const fields = new Fields(value);
  readFields<T>(record, changetype<usize>(fields));
  fields.close(fieldNames<T>());
  return record;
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
