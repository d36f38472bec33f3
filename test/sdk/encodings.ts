import fc from "fast-check";

const bytes = (n, width) =>
  Array.from({ length: width }, (_, i) => Number(BigInt.asUintN(8, BigInt(n) >> BigInt(8 * (width - 1 - i)))));

/** Any head that can hold a length. `formats` are pairs of a tag and a width, where 0 means "inside the tag". */
function head(length, formats) {
  const fitting = formats.filter(([, width, most = 256 ** width]) => length < most);
  return fc.constantFrom(...fitting.map(([tag, width]) => (width ? [tag, ...bytes(length, width)] : [tag | length])));
}

const framed = (body, length, formats) => head(length, formats).map((start) => [...start, ...body]);

function extension(type, body) {
  const fixed = [1, 2, 4, 8, 16].indexOf(body.length);
  const long = framed([type, ...body], body.length, [
    [0xc7, 1],
    [0xc8, 2],
    [0xc9, 4],
  ]);
  return fixed < 0 ? long : fc.oneof(long, fc.constant([0xd4 + fixed, type, ...body]));
}

export const integers = fc
  .oneof(
    fc.bigInt(-40n, 140n),
    fc.bigInt(-(2n ** 63n), 2n ** 64n - 1n),
    fc
      .tuple(fc.constantFrom(7n, 8n, 15n, 16n, 31n, 32n, 63n, 64n), fc.constantFrom(1n, -1n), fc.bigInt(-1n, 1n))
      .map(([bits, sign, step]) => sign * 2n ** bits + step),
  )
  .filter((n) => n >= -(2n ** 63n) && n < 2n ** 64n);

export function encodingsOfInteger(n) {
  const forms = n >= -32n && n < 128n ? [bytes(n, 1)] : [];
  [1, 2, 4, 8].forEach((width, i) => {
    if (BigInt.asUintN(8 * width, n) === n) forms.push([0xcc + i, ...bytes(n, width)]);
    if (BigInt.asIntN(8 * width, n) === n) forms.push([0xd0 + i, ...bytes(n, width)]);
  });
  return forms;
}

const octets = (minLength, maxLength = minLength) => fc.uint8Array({ minLength, maxLength }).map((a) => [...a]);
const array = (items) =>
  framed(items.flat(), items.length, [
    [0x90, 0, 16],
    [0xdc, 2],
    [0xdd, 4],
  ]);

/** MessagePack in any of its formats, in any order. Most of it is valid; keys may repeat, and nanoseconds overflow. */
export const encodings = fc.letrec((tie) => ({
  value: fc.oneof({ maxDepth: 3, depthSize: "small" }, tie("scalar"), tie("array"), tie("map"), tie("set")),
  scalar: fc.oneof(
    fc.constantFrom([0xc0], [0xc2], [0xc3], [0xca, 0xff, 0xc0, 0, 1], [0xca, 0x80, 0, 0, 0]),
    integers.chain((n) => fc.constantFrom(...encodingsOfInteger(n))),
    octets(4).map((body) => [0xca, ...body]),
    octets(8).map((body) => [0xcb, ...body]),
    fc
      .string({
        unit: fc.oneof(fc.constant("a"), fc.string({ unit: "binary", minLength: 1, maxLength: 1 })),
        maxLength: 20,
      })
      .map((text) => [...new TextEncoder().encode(text)])
      .chain((body) =>
        framed(body, body.length, [
          [0xa0, 0, 32],
          [0xd9, 1],
          [0xda, 2],
          [0xdb, 4],
        ]),
      ),
    fc.oneof(octets(0, 9), octets(254, 257)).chain((body) =>
      framed(body, body.length, [
        [0xc4, 1],
        [0xc5, 2],
        [0xc6, 4],
      ]),
    ),
    fc
      .oneof(
        octets(4),
        octets(8),
        octets(12),
        octets(4).map((seconds) => [...Array(8).fill(0), ...seconds]),
      )
      .chain((body) => extension(0xff, body)),
  ),
  items: fc.oneof(fc.array(tie("value"), { maxLength: 3 }), fc.array(tie("scalar"), { maxLength: 17, size: "max" })),
  array: tie("items").chain(array),
  set: tie("items")
    .chain(array)
    .chain((body) => extension(1, body)),
  map: fc.array(fc.tuple(tie("value"), tie("value")), { maxLength: 4 }).chain((entries) =>
    framed(entries.flat(2), entries.length, [
      [0x80, 0, 16],
      [0xde, 2],
      [0xdf, 4],
    ]),
  ),
})).value;
