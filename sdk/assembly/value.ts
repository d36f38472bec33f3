import { Address, checkAddress } from "./address";
import { compareRanges, copyRange } from "./bytes";
import { canonicalize } from "./canonical";
import { convert, decode } from "./decode";
import { encode, encodeContainer } from "./encode";
import { fail } from "./report";
import { failExpected, kindName } from "./scalar";
import { sortEntries } from "./sort";
import { Timestamp } from "./timestamp";
import { bodyAt, floatAt, integerAt, isNegativeAt, kindAt, lengthAt, skip, ValueKind } from "./wire";

export const UNCHECKED: usize = 0;
export const CANONICAL: usize = 1;
/** The size of the word that starts a table of parts. */
const SHAPE: usize = 4;

/**
 * Any value. It is checked when it is first looked at, and its parts are found when one is first asked for.
 * `==` compares by value, whatever the encodings were. A method that does not suit its kind fails the call.
 */
@final
@unmanaged
export class Value {
  /** @internal `parts` is `UNCHECKED`, `CANONICAL`, or the address of its `table`. */
  constructor(
    private first: usize,
    private last: usize,
    private parts: usize,
  ) {}

  /** The value of a boolean, number, string, `Uint8Array`, `Timestamp`, or an array, `Set` or `Map` of such. */
  static from<T>(source: T): Value {
    return encode<T>(source);
  }

  static nil(): Value {
    return encode<Value | null>(null);
  }

  /** Fails if two elements are equal. */
  static set(elements: Value[]): Value {
    return encodeContainer(ValueKind.Set, elements);
  }

  /** Fails if two keys are equal. */
  static map(keys: Value[], values: Value[]): Value {
    if (keys.length != values.length) fail("a map needs as many values as keys");
    const parts: Value[] = [];
    for (let i = 0; i < keys.length; i++) {
      parts.push(keys[i]);
      parts.push(values[i]);
    }
    return encodeContainer(ValueKind.Map, parts);
  }

  /** Reads MessagePack. Fails unless the bytes are exactly one valid value. */
  static decode(bytes: Uint8Array): Value {
    return new Value(bytes.dataStart, bytes.dataStart + bytes.length, UNCHECKED).checked();
  }

  /** A total order on all values: that of their canonical bytes, by which maps and sets are sorted. −1, 0 or 1. */
  static order(a: Value, b: Value): i32 {
    return compareRanges(a.start, a.last, b.start, b.last);
  }

  /** @internal */
  checked(): Value {
    if (this.parts == UNCHECKED) {
      const range = canonicalize(this.first, this.last);
      this.first = <usize>(range >> 32);
      this.last = <usize>range;
      this.parts = CANONICAL;
    }
    return this;
  }

  /** @internal Where the canonical bytes start. */
  get start(): usize {
    return this.checked().first;
  }

  /** @internal */
  get end(): usize {
    return this.checked().last;
  }

  get kind(): ValueKind {
    return kindAt(this.start);
  }

  /** Its kind in words, for messages: "an integer". */
  get kindName(): string {
    return kindName(this.kind);
  }

  get isNil(): bool {
    return this.kind == ValueKind.Nil;
  }

  /** True for an integer below zero. Any other integer fits a `u64`, and this one fits an `i64`. */
  get isNegative(): bool {
    return isNegativeAt(this.expect(ValueKind.Integer).first);
  }

  /** Reads it as any type that a parameter may have. Fails if it is not one, or out of range. */
  as<T>(): T {
    if (!isReference<T>() || isString<T>()) return decode<T>(this.first, this.last);
    else return convert<T>(this.checked());
  }

  asAddress(): Address {
    return checkAddress(this.as<string>());
  }

  /** The canonical encoding. */
  encode(): Uint8Array {
    return copyRange(this.start, this.end);
  }

  /** The number of elements of an array or a set, of entries of a map, or of bytes in bytes or a UTF-8 string. */
  get length(): i32 {
    const kind = this.kind;
    if (kind < ValueKind.String || kind > ValueKind.Set) failExpected("a value that has a length", kindName(kind));
    return <i32>lengthAt(this.head);
  }

  /** An element of an array or a set, or the value of a map's entry. Sets and maps are in `Value.order`. */
  at(index: i32): Value {
    const table = this.table;
    const shape = load<u32>(table);
    if (<u32>index >= shape >> 1) fail("Index out of range");
    return partOf(table, shape & 1 ? 2 * index + 1 : index);
  }

  /** A new array of this array's elements, in `Value.order`. Equal ones end up side by side. */
  sorted(): Value {
    const size = this.expect(ValueKind.Array).last - this.first;
    const copy = heap.alloc(size);
    memory.copy(copy, this.first, size);
    sortEntries(bodyAt(copy), copy + size, lengthAt(copy), false);
    return new Value(copy, copy + size, CANONICAL);
  }

  /** The key of a map's entry. */
  keyAt(index: i32): Value {
    if (!(load<u32>(this.table) & 1)) this.expect(ValueKind.Map);
    return changetype<Value>(changetype<usize>(this.at(index)) - offsetof<Value>());
  }

  /** A map's value for a key, or null. The key is a `Value`, or anything that `Value.from` takes. */
  find<K>(key: K): Value | null {
    const index = this.expect(ValueKind.Map).bisect(encode<K>(key), 2);
    return index < 0 ? null : partOf(this.table, index + 1);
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
    const sought = encode<K>(key);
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
      if (isNegativeAt(a) != isNegativeAt(b)) return isNegativeAt(a) ? -1 : 1;
      return i32(integerAt(a) > integerAt(b)) - i32(integerAt(a) < integerAt(b));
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
    if (this.kind != kind) failExpected(kindName(kind), kindName(this.kind));
    return this;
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

  /** The head that holds the length: for a set, that of the array inside. */
  private get head(): usize {
    return kindAt(this.first) == ValueKind.Set ? bodyAt(this.first) : this.first;
  }

  /**
   * Twice the length, plus 1 for a map, and then the values inside, side by side. It is kept, so that
   * `rows.at(i).at(j)` in a loop scans each row once.
   */
  private get table(): usize {
    const known = this.parts;
    if (known > CANONICAL) return known;
    const kind = this.kind;
    if (kind < ValueKind.Array || kind > ValueKind.Set) failExpected("an array, a set or a map", kindName(kind));
    const head = this.head;
    const length = lengthAt(head);
    const isMap = u32(kind == ValueKind.Map);
    const table = heap.alloc(SHAPE + <usize>(length << isMap) * offsetof<Value>());
    store<u32>(table, 2 * length + isMap);
    for (let at = bodyAt(head), end = this.last, row = table + SHAPE; at < end; row += offsetof<Value>()) {
      const part = changetype<Value>(row);
      part.first = at;
      part.last = at = skip(at);
      part.parts = CANONICAL;
    }
    return (this.parts = table);
  }

  /** The index of the part that equals the key, among every `stride`th, or −1. */
  private bisect(key: Value, stride: i32): i32 {
    const table = this.table;
    const start = key.start;
    const end = key.last;
    for (let low = 0, high = load<i32>(table) >> 1; low < high; ) {
      const middle = (low + high) >> 1;
      const part = partOf(table, middle * stride);
      const order = compareRanges(part.first, part.last, start, end);
      if (order == 0) return middle * stride;
      if (order < 0) low = middle + 1;
      else high = middle;
    }
    return -1;
  }
}

function partOf(table: usize, index: i32): Value {
  return changetype<Value>(table + SHAPE + <usize>index * offsetof<Value>());
}
