import { Address, checkAddress } from "./address";
import { compareRanges, copyRange } from "./bytes";
import { convert } from "./decode";
import { encode, encodeContainer, encodeMap } from "./encode";
import { CANONICAL, Encoded, UNCHECKED } from "./encoded";
import { fail } from "./report";
import { failExpected, kindName } from "./scalar";
import { sortEntries } from "./sort";
import { Timestamp } from "./timestamp";
import { bodyAt, floatAt, isNegativeAt, lengthAt, ValueKind } from "./wire";

/**
 * Any value. It is checked when it is first looked at, and its parts are found when one is first asked for.
 * `==` compares by value, whatever the encodings were. A method that does not suit its kind fails the call.
 *
 * @example
 * export function is_open(shop: Value): bool {
 *   return shop.has("open") && shop.get("open").as<bool>();
 * }
 */
@final
@unmanaged
export class Value extends Encoded {
  /** The value of anything that a parameter may be, but for a `Param`. A record becomes a map. */
  static from<T>(source: T): Value {
    return changetype<Value>(encode<T>(source));
  }

  static nil(): Value {
    return Value.from<Value | null>(null);
  }

  /** Fails if two elements are equal. */
  static set(elements: Value[]): Value {
    return changetype<Value>(encodeContainer(ValueKind.Set, changetype<Encoded[]>(elements)));
  }

  /** Fails if two keys are equal. */
  static map(keys: Value[], values: Value[]): Value {
    if (keys.length != values.length) fail("a map needs as many values as keys");
    return changetype<Value>(encodeMap(changetype<Encoded[]>(keys), changetype<Encoded[]>(values)));
  }

  /** Reads MessagePack. Fails unless the bytes are exactly one valid value. */
  static decode(bytes: Uint8Array): Value {
    return changetype<Value>(new Encoded(bytes.dataStart, bytes.dataStart + bytes.length, UNCHECKED).check());
  }

  /** A total order on all values: that of their canonical bytes, by which maps and sets are sorted. −1, 0 or 1. */
  static order(a: Value, b: Value): i32 {
    return compareRanges(a.start, a.last, b.start, b.last);
  }

  /** Its kind in words, for messages: "an integer". */
  get kindName(): string {
    return kindName(this.kind);
  }

  /** True for an integer below zero. */
  get isNegative(): bool {
    return isNegativeAt(this.expect(ValueKind.Integer).first);
  }

  /** Reads it as any type that a parameter may have. Fails if it is not one, or out of range. */
  as<T>(): T {
    return convert<T>(this);
  }

  asAddress(): Address {
    return checkAddress(this.as<string>());
  }

  /** The canonical encoding. */
  encode(): Uint8Array {
    return copyRange(this.start, this.end);
  }

  /** An element of an array or a set, or the value of a map's entry. Sets and maps are in `Value.order`. */
  at(index: i32): Value {
    return changetype<Value>(this.part(index));
  }

  /** A new array of this array's elements, in `Value.order`. Equal ones end up side by side. */
  sorted(): Value {
    const size = this.expect(ValueKind.Array).last - this.first;
    const copy = heap.alloc(size);
    memory.copy(copy, this.first, size);
    sortEntries(bodyAt(copy), copy + size, lengthAt(copy), false);
    return changetype<Value>(new Encoded(copy, copy + size, CANONICAL));
  }

  /** The key of a map's entry. */
  keyAt(index: i32): Value {
    return changetype<Value>(this.keyPart(index));
  }

  /** A map's value for a key, or null. The key is a `Value`, or anything that `Value.from` takes. */
  find<K>(key: K): Value | null {
    return changetype<Value | null>(this.partFor(encode<K>(key)));
  }

  /** A map's value for a key. Fails if it has none. */
  get<K>(key: K): Value {
    const found = this.find<K>(key);
    if (!found) {
      if (isString<K>()) fail(`the map has no key "${changetype<string>(key)}"`);
      else fail("the map has no such key");
    }
    return changetype<Value>(found);
  }

  /** Whether a map has this key, or a set or an array this element. An array is searched from end to end. */
  has<K>(key: K): bool {
    return this.indexOf<K>(key) >= 0;
  }

  /** Where `has` finds it, as `at` counts, or −1. */
  indexOf<K>(key: K): i32 {
    const sought = Value.from<K>(key);
    const kind = this.kind;
    if (kind == ValueKind.Map) return this.bisect(sought, 2) >> 1;
    if (kind == ValueKind.Set) return this.bisect(sought, 1);
    if (kind != ValueKind.Array) failExpected("an array, a set or a map", kindName(kind));
    for (let i = 0, count = this.length; i < count; i++) if (this.at(i).equals(sought)) return i;
    return -1;
  }

  equals(other: Value): bool {
    return Value.order(this, other) == 0;
  }

  /**
   * −1, 0 or 1 for two integers, floats, strings (by code point), bytes or timestamps. Fails on two kinds, on any other
   * kind, and on NaN. The operators `<`, `<=`, `>` and `>=` use it.
   */
  compare(other: Value): i32 {
    const kind = this.kind;
    const a = this.first;
    const b = other.expect(kind).first;
    if (kind == ValueKind.Integer) {
      const sign = isNegativeAt(a) ? -1 : 1;
      if (isNegativeAt(b) != sign < 0) return sign;
      // Of two canonical integers with one sign, the longer is further from zero. Two as long sort as their bytes do.
      const excess = <i32>(lengthAt(a) - lengthAt(b));
      return excess ? (excess < 0 ? -sign : sign) : compareRanges(a, this.last, b, other.last);
    }
    if (kind == ValueKind.Float) {
      if (Number.isNaN(floatAt(a)) || Number.isNaN(floatAt(b))) fail("NaN has no order");
      return i32(floatAt(a) > floatAt(b)) - i32(floatAt(a) < floatAt(b));
    }
    if (kind == ValueKind.Timestamp) return this.as<Timestamp>().compare(other.as<Timestamp>());
    if (kind != ValueKind.String && kind != ValueKind.Bytes) failExpected("a value that has an order", kindName(kind));
    return compareRanges(bodyAt(a), this.last, bodyAt(b), other.last);
  }

  /** Fails unless it is of this kind. */
  expect(kind: ValueKind): Value {
    return changetype<Value>(this.ofKind(kind));
  }

  @operator("==")
  private static same(a: Value | null, b: Value | null): bool {
    return a && b ? a.equals(b) : !a && !b;
  }

  @operator("!=")
  private static different(a: Value | null, b: Value | null): bool {
    return !Value.same(a, b);
  }

  @operator("<")
  private less(other: Value): bool {
    return this.compare(other) < 0;
  }

  @operator("<=")
  private atMost(other: Value): bool {
    return this.compare(other) <= 0;
  }

  @operator(">")
  private greater(other: Value): bool {
    return this.compare(other) > 0;
  }

  @operator(">=")
  private atLeast(other: Value): bool {
    return this.compare(other) >= 0;
  }
}
