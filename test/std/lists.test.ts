import fc from "fast-check";
import { agrees, isContainer, isNatural, need } from "./model.js";
import { container, distinct, element, id, list, same } from "./values.js";

const onArrays =
  (model) =>
  (...arrays) => {
    need(arrays.every(Array.isArray));
    return model(...arrays);
  };

/** The array itself, or one that differs from it a little. */
const near = (array) =>
  fc.oneof(
    fc.constant(array),
    fc
      .tuple(fc.nat(array.length), fc.nat(1), fc.array(element, { maxLength: 1 }))
      .map(([at, gone, added]) => array.toSpliced(at, gone, ...added)),
  );

agrees(
  "member",
  list.chain((array) => fc.tuple(fc.oneof(element, fc.constantFrom(null, ...array)), fc.constant(array))),
  (item, array) => {
    need(Array.isArray(array));
    return array.some((other) => same(other, item));
  },
);

agrees(
  "length",
  fc.tuple(container, fc.constantFrom(0n, 0n, 1n, -1n, 2n ** 32n)).map(([x, off]) => [x, BigInt([...x].length) + off]),
  (x, count) => {
    need(isContainer(x) && isNatural(count));
    return BigInt([...x].length) === count;
  },
);

agrees(
  "append",
  fc.tuple(list, list).chain(([front, back]) => near([...front, ...back]).map((whole) => [front, back, whole])),
  onArrays((front, back, whole) => same([...front, ...back], whole)),
);

agrees(
  "reverse",
  list.chain((a) => near(a.toReversed()).map((b) => [a, b])),
  onArrays((a, b) => same(a.toReversed(), b)),
);

agrees(
  "permutation",
  list.chain((a) =>
    fc
      .shuffledSubarray(a, { minLength: a.length })
      .chain(near)
      .map((b) => [a, b]),
  ),
  onArrays((a, b) => same(a.map(id).sort(), b.map(id).sort())),
);

agrees(
  "all_different",
  fc.tuple(list.map(distinct).chain(near)),
  onArrays((array) => distinct(array).length === array.length),
);
