import { u256, Value } from "proviso/sdk";
import { expectArray, expectContainer } from "./parts/kinds";

/** Whether `whole` holds the elements of `part` from `start` on, taking steps of `step`. */
function holdsRun(whole: Value, part: Value, start: i32, step: i32): bool {
  for (let i = 0, count = part.length; i < count; i++) if (!part.at(i).equals(whole.at(start + i * step))) return false;
  return true;
}

/** The array has this element. */
export function member(element: Value, list: Value): bool {
  return expectArray("list", list).has(element);
}

/** An array or a set has this many elements, or a map this many entries. */
export function length(container: Value, count: u256): bool {
  return count.eq(u256.from<u32>(expectContainer("container", container).length));
}

/** The array `whole` is the array `front` followed by the array `back`. */
export function append(front: Value, back: Value, whole: Value): bool {
  const split = expectArray("front", front).length;
  if (split + expectArray("back", back).length != expectArray("whole", whole).length) return false;
  return holdsRun(whole, front, 0, 1) && holdsRun(whole, back, split, 1);
}

/** Each array is the other, backwards. */
export function reverse(a: Value, b: Value): bool {
  return expectArray("a", a).length == expectArray("b", b).length && holdsRun(b, a, b.length - 1, -1);
}

/** The arrays have the same elements, each as many times, in any order. */
export function permutation(a: Value, b: Value): bool {
  return expectArray("a", a).length == expectArray("b", b).length && a.sorted().equals(b.sorted());
}

/** No two elements of the array are equal. */
export function all_different(list: Value): bool {
  const elements = expectArray("list", list).sorted();
  for (let i = 1, count = list.length; i < count; i++) if (elements.at(i - 1).equals(elements.at(i))) return false;
  return true;
}
