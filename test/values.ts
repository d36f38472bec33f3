import fc from "fast-check";
import { encode, float, Timestamp, type Value } from "proviso";

export const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString("hex");
export const bytes = (text: string) => new Uint8Array(Buffer.from(text.replaceAll(" ", ""), "hex"));

const edges = [7, 8, 15, 16, 31, 32, 53, 63].flatMap((bits) => {
  const power = 2n ** BigInt(bits);
  return [power - 1n, power, -power, -power + 1n];
});
const integer = fc.oneof(
  fc.integer({ min: -40, max: 300 }),
  fc.constantFrom(...edges, 2n ** 64n - 1n),
  fc.bigInt(-(2n ** 63n), 2n ** 64n - 1n),
);
const distinct = { selector: (value: Value) => hex(encode(value)), maxLength: 5 };

/** Values of every kind, nested. */
export const anyValue = fc.letrec<{ value: Value }>((tie) => ({
  value: fc.oneof(
    { depthSize: "small", maxDepth: 4 },
    fc.oneof(
      fc.constant(null),
      fc.boolean(),
      integer,
      fc.double().map(float),
      fc.string({ unit: "binary", maxLength: 40 }),
      fc.uint8Array({ maxLength: 40 }),
      fc.tuple(fc.bigInt(-(2n ** 36n), 2n ** 36n), fc.nat(999_999_999)).map(([s, n]) => new Timestamp(s, n)),
    ),
    fc.array(tie("value"), { maxLength: 5 }),
    fc.uniqueArray(tie("value"), distinct).map((elements) => new Set(elements)),
    fc
      .uniqueArray(fc.tuple(tie("value"), tie("value")), { ...distinct, selector: ([key]) => hex(encode(key)) })
      .map((entries) => new Map(entries)),
  ),
})).value;

/** The same bytes with a few changed, dropped or added. */
export function mutated(original: Uint8Array) {
  const edit = fc.tuple(fc.nat(original.length - 1), fc.nat(1), fc.uint8Array({ maxLength: 2 }));
  return fc.array(edit, { minLength: 1, maxLength: 3 }).map((edits) => {
    const list = [...original];
    for (const [at, drop, added] of edits) list.splice(at, drop, ...added);
    return Uint8Array.from(list);
  });
}

export const WIDEST = 2n ** 256n - 1n;

/** Around each power of two at which a byte, a limb or a sign bit ends, and zero. None is negative. */
export const limbEdges = [0, 7, 8, 31, 32, 63, 64, 71, 72, 96, 127, 128, 160, 191, 192, 224, 247, 248, 255, 256]
  .flatMap((bits) => [-1n, 0n, 1n].map((step) => 2n ** BigInt(bits) + step))
  .filter((edge) => edge <= WIDEST);

/** Any integer from 0 to 2^256-1, of any length, and often with limbs that are all zeros or all ones. */
export const anyMagnitude = fc.oneof(
  fc.constantFrom(...limbEdges),
  fc.tuple(fc.bigInt(0n, WIDEST), fc.nat(255)).map(([bits, shift]) => bits >> BigInt(shift)),
  fc
    .array(fc.constantFrom(0n, 1n, 2n ** 31n - 1n, 2n ** 31n, 2n ** 32n - 2n, 2n ** 32n - 1n), {
      maxLength: 8,
      size: "max",
    })
    .map((limbs) => limbs.reduce((sum, limb) => (sum << 32n) | limb, 0n)),
);

export const anyInteger = fc.tuple(anyMagnitude, fc.boolean()).map(([size, negative]) => (negative ? -size : size));
