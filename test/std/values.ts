// Random values, and encodings of them that are valid but not canonical. Integers are always `bigint` and floats
// always `Float`, so that a model can tell the kinds apart.
import fc from "fast-check";
import { encode, Float, float, Timestamp } from "proviso";
import { anyInteger, bytes as fromHex, hex, WIDEST } from "../values.js";

export const MIN = -WIDEST;
export const MAX = WIDEST;
/** The range of MessagePack's own formats, and so of protocol 1. */
export const NARROW_MIN = -(2n ** 63n);
export const NARROW_MAX = 2n ** 64n - 1n;

export { hex };
export const id = (value) => hex(encode(value));
export const same = (a, b) => id(a) === id(b);
export const distinct = (values) => [...new Map(values.map((value) => [id(value), value])).values()];
export const setOf = (values) => new Set(distinct(values));
export const mapOf = (entries) => new Map(new Map(entries.map((entry) => [id(entry[0]), entry])).values());

const isNarrow = (n) => n >= NARROW_MIN && n <= NARROW_MAX;
const edges = [0n, 7n, 8n, 16n, 31n, 32n, 53n, 62n, 63n, 64n]
  .flatMap((bits) => [-1n, 0n, 1n].flatMap((step) => [2n ** bits + step, -(2n ** bits) + step]))
  .filter((n) => isNarrow(n));

export const small = fc.bigInt({ min: -3n, max: 5n });
export const narrow = fc.oneof(small, fc.constantFrom(...edges), fc.bigInt({ min: NARROW_MIN, max: NARROW_MAX }));
export const integer = fc.oneof({ weight: 2, arbitrary: narrow }, anyInteger);
export const natural = integer.map((n) => (n < 0n ? -n : n));
const floating = fc
  .oneof(
    fc.constantFrom(0, -0, 0.5, -0.5, Number.NaN, Infinity, -Infinity, Number.MIN_VALUE, Number.MAX_VALUE),
    integer.map(Number),
    fc.double(),
  )
  .map(float);
export const number = fc.oneof(integer, floating);
// U+FFFF sorts before U+10000 by code point, and after it in UTF-16.
export const text = fc.string({ unit: fc.constantFrom("a", "b", "é", "\0", "\uffff", "\u{10000}"), maxLength: 12 });
export const timestamp = fc
  .tuple(
    fc.constantFrom(NARROW_MIN, -1n, 0n, 1n, 2n ** 32n, 2n ** 34n, -NARROW_MIN - 1n),
    fc.constantFrom(0, 1, 999_999_999),
  )
  .map(([seconds, nanoseconds]) => new Timestamp(seconds, nanoseconds));
export const bytes = (length) => fc.uint8Array({ minLength: length, maxLength: length });
export const atom = fc.oneof(fc.constantFrom(null, true, false), number, text, timestamp, fc.uint8Array());

export const { value } = fc.letrec((tie) => {
  const few = (element) => fc.array(element, { maxLength: 3 });
  const inner = tie("value");
  return {
    value: fc.oneof(
      { maxDepth: 2 },
      atom,
      atom,
      few(inner),
      few(inner).map(setOf),
      few(fc.tuple(inner, inner)).map(mapOf),
    ),
  };
});

/** Values that often repeat, and that look alike across kinds. */
export const element = fc.oneof(
  { weight: 3, arbitrary: small },
  {
    weight: 3,
    arbitrary: fc.constantFrom(float(1), true, null, "a", "a long common start 1", "a long common start 2"),
  },
  value,
);
export const list = fc.array(element, { maxLength: 18, size: "small" });
export const set = list.map(setOf);
export const map = fc.array(fc.tuple(element, element), { maxLength: 18, size: "small" }).map(mapOf);
export const container = fc.oneof(list, set, map);

function bigEndian(n, width) {
  return Array.from({ length: width }, (_, i) => Number(BigInt.asUintN(8, BigInt(n) >> BigInt(8 * (width - 1 - i)))));
}

const long = (tag, length) => [tag, ...bigEndian(length, 4)];

/** The widest form of everything, signed where it fits, with maps and sets in the order given, backwards. */
function wide(value) {
  if (typeof value === "bigint" && !isNarrow(value)) {
    const shortest = encode(value);
    const body = shortest.subarray(shortest[0] === 0xc7 ? 3 : 2);
    return [...long(0xc9, body.length), 2, ...body];
  }
  if (typeof value === "bigint") return [value < -NARROW_MIN ? 0xd3 : 0xcf, ...bigEndian(value, 8)];
  if (typeof value === "string") return [...long(0xdb, Buffer.byteLength(value)), ...Buffer.from(value)];
  if (value instanceof Uint8Array) return [...long(0xc6, value.length), ...value];
  if (value instanceof Timestamp) {
    return [0xc7, 12, 0xff, ...bigEndian(value.nanoseconds, 4), ...bigEndian(value.seconds, 8)];
  }
  if (value instanceof Float && Number.isNaN(value.value)) return [0xca, 0xff, 0xc0, 0, 1];
  if (value instanceof Float && Math.fround(value.value) === value.value) {
    return [0xca, ...bigEndian(new Uint32Array(Float32Array.of(value.value).buffer)[0], 4)];
  }
  if (Array.isArray(value)) return [...long(0xdd, value.length), ...value.flatMap(wide)];
  if (value instanceof Map) return [...long(0xdf, value.size), ...[...value].reverse().flat().flatMap(wide)];
  if (value instanceof Set) {
    const body = wide([...value].reverse());
    return [...long(0xc9, body.length), 1, ...body];
  }
  return [...encode(value)];
}

export const encodeWide = (value) => Uint8Array.from(wide(value));

/** Nothing, an unused tag, cut short, trailing bytes, bad UTF-8, a repeated key, a repeated element, a narrow integer in the wide form. */
export const INVALID = ["", "c1", "cd01", "9201", "0101", "a2c328", "8201010102", "c70301920101", "d40205"].map(
  fromHex,
);
