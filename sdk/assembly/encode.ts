// Turns the author's types into values.
// @ts-nocheck: TypeScript cannot narrow a type parameter
import { utf8 } from "./bytes";
import { CANONICAL, Encoded, UNCHECKED } from "./encoded";
import { refuseToEncode } from "./reflection";
import { Timestamp } from "./timestamp";
import { WideInteger } from "./wide";
import { MAX_WIDE, writeExact } from "./wide-wire";
import { NIL, ValueKind } from "./wire";
import { closeSet, MAX_HEAD, MAX_SCALAR, writeFloat, writeHead, writeInteger, writeTimestamp } from "./writer";

export function encode<T>(source: T): Encoded {
  if (isNullable<T>()) return changetype<usize>(source) ? encode(changetype<nonnull<T>>(source)) : encodeTag(NIL);
  else if (isBoolean<T>()) return encodeTag(source ? 0xc3 : 0xc2);
  else if (isInteger<T>())
    return encodeInteger(isSigned<T>() ? <u64>(<i64>source) : <u64>source, isSigned<T>() && source < 0);
  else if (isFloat<T>()) return encodeFloat(source);
  else if (isString<T>()) return encodeString(source);
  else if (source instanceof Encoded) return source;
  else if (source instanceof Uint8Array) return encodeBytes(ValueKind.Bytes, source);
  else if (source instanceof Timestamp) return encodeTimestamp(source);
  else if (source instanceof WideInteger) return encodeWide(source);
  else if (isArray<T>() || source instanceof StaticArray) return encodeContainer(ValueKind.Array, encodeEach(source));
  else if (source instanceof Set) return encodeContainer(ValueKind.Set, encodeEach(source.values()));
  else if (source instanceof Map) return encodeMap(encodeEach(source.keys()), encodeEach(source.values()));
  // The compiler adds this method to each class. It appends the names and the values of the fields by turns.
  else if (isDefined(source.__write)) return encodeContainer(ValueKind.Map, source.__write([]));
  else {
    refuseToEncode<T>();
    return unreachable();
  }
}

export function writeField<T>(parts: Encoded[], name: string, value: T): void {
  parts.push(encodeString(name));
  parts.push(encode<T>(value));
}

function encodeTag(tag: u32): Encoded {
  const start = heap.alloc(1);
  store<u8>(start, tag);
  return new Encoded(start, start + 1, CANONICAL);
}

function encodeInteger(bits: u64, negative: bool): Encoded {
  const start = heap.alloc(MAX_SCALAR);
  return new Encoded(start, writeInteger(start, bits, negative), CANONICAL);
}

function encodeWide(integer: WideInteger): Encoded {
  const start = heap.alloc(MAX_WIDE);
  return new Encoded(start, writeExact(start, integer.exact), CANONICAL);
}

function encodeFloat(value: f64): Encoded {
  const start = heap.alloc(MAX_SCALAR);
  return new Encoded(start, writeFloat(start, value), CANONICAL);
}

function encodeTimestamp(time: Timestamp): Encoded {
  const start = heap.alloc(MAX_SCALAR);
  return new Encoded(start, writeTimestamp(start, time.seconds, time.nanoseconds), CANONICAL);
}

/** Most strings here are keys in ASCII, which need no second buffer. */
function encodeString(text: string): Encoded {
  const start = heap.alloc(MAX_HEAD + text.length);
  let out = writeHead(start, ValueKind.String, text.length);
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code >= 0x80) return encodeBytes(ValueKind.String, utf8(text));
    store<u8>(out++, code);
  }
  return new Encoded(start, out, CANONICAL);
}

function encodeBytes(kind: ValueKind, bytes: Uint8Array): Encoded {
  const start = heap.alloc(MAX_HEAD + bytes.length);
  const body = writeHead(start, kind, bytes.length);
  memory.copy(body, bytes.dataStart, bytes.length);
  return new Encoded(start, body + bytes.length, CANONICAL);
}

function encodeEach<T>(sources: T): Encoded[] {
  const values = new Array<Encoded>(sources.length);
  for (let i = 0; i < sources.length; i++) values[i] = encode<valueof<T>>(sources[i]);
  return values;
}

export function encodeMap(keys: Encoded[], values: Encoded[]): Encoded {
  const parts: Encoded[] = [];
  for (let i = 0; i < keys.length; i++) {
    parts.push(keys[i]);
    parts.push(values[i]);
  }
  return encodeContainer(ValueKind.Map, parts);
}

/** A map's parts are its keys and values by turns. The check sorts them, and refuses repeats and deep nesting. */
export function encodeContainer(kind: ValueKind, parts: Encoded[]): Encoded {
  let size: u64 = 2 * MAX_HEAD;
  for (let i = 0; i < parts.length; i++) size += parts[i].end - parts[i].start;
  const start = heap.alloc(<usize>min(size, u32.MAX_VALUE));
  const isSet = kind == ValueKind.Set;
  let out = writeHead(isSet ? start + MAX_HEAD : start, kind, parts.length >> i32(kind == ValueKind.Map));
  for (let i = 0; i < parts.length; i++) {
    const part = parts[i];
    memory.copy(out, part.start, part.end - part.start);
    out += part.end - part.start;
  }
  return new Encoded(start, isSet ? closeSet(start, out) : out, UNCHECKED).check();
}
