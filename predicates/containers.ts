import { i256, Value, ValueKind } from "proviso/sdk";
import { expectCollection, expectContainer, expectKind, expectMap, expectSet, wrongKind } from "./parts/kinds";
import { sorted } from "./parts/sorted";

// Every container is read as entries: an array maps indices to elements, and a set maps each element to itself.

/** An array's index, or −1 for an integer that no array has as one. */
function indexOf(key: Value): i32 {
  const index = expectKind("key", key, ValueKind.Integer, "an integer, to index an array").as<i256>();
  return index.fits<u32>() ? max(<i32>index.as<u32>(), -1) : -1;
}

function entry(container: Value, key: Value): Value | null {
  const kind = container.kind;
  if (kind == ValueKind.Map) return container.find(key);
  if (kind == ValueKind.Set) return container.has(key) ? key : null;
  const index = indexOf(key);
  return index >= 0 && index < container.length ? container.at(index) : null;
}

function hasEntry(container: Value, key: Value, value: Value): bool {
  const found = entry(container, key);
  return found ? found.equals(value) : false;
}

/** Whether two containers of one kind have the same entries, leaving out any under this key. */
function agreeApartFrom(a: Value, b: Value, key: Value): bool {
  const isMap = a.kind == ValueKind.Map;
  const left = placeOf(a, key);
  const right = placeOf(b, key);
  const count = a.length - i32(left >= 0);
  if (count != b.length - i32(right >= 0)) return false;
  for (let n = 0; n < count; n++) {
    const i = n + i32(left >= 0 && n >= left);
    const j = n + i32(right >= 0 && n >= right);
    if (!a.at(i).equals(b.at(j)) || (isMap && !a.keyAt(i).equals(b.keyAt(j)))) return false;
  }
  return true;
}

/** The position of a key's entry, or −1. */
function placeOf(container: Value, key: Value): i32 {
  if (container.kind != ValueKind.Array) return container.indexOf(key);
  const index = indexOf(key);
  return index < container.length ? index : -1;
}

function expectVersions(updated: Value, old: Value): void {
  if (updated.kind != expectContainer("old", old).kind) wrongKind("updated", old.kindName, updated);
}

/** The container has this entry: a map's key and value, an array's index and element, or a set's element twice. */
export function contains(container: Value, key: Value, value: Value): bool {
  return hasEntry(expectContainer("container", container), key, value);
}

/**
 * A map lacks this key, a set this element, or an array this **index**. To say that an array lacks an element, put
 * `contains_element` under `not`.
 */
export function not_contains(container: Value, key: Value): bool {
  return placeOf(expectContainer("container", container), key) < 0;
}

/** The map has this key, whatever its value. */
export function contains_key(map: Value, key: Value): bool {
  return !not_contains(expectMap("map", map), key);
}

/** `contains`, for a map only. */
export function key_equals(map: Value, key: Value, value: Value): bool {
  return contains(expectMap("map", map), key, value);
}

/** The set or array has this element. */
export function contains_element(collection: Value, element: Value): bool {
  return expectCollection("collection", collection).has(element);
}

/** `contains_element`, for a set only. */
export function set_contains(set: Value, element: Value): bool {
  return contains_element(expectSet("set", set), element);
}

/** The map has no entries. */
export function is_empty_map(map: Value): bool {
  return expectMap("map", map).length == 0;
}

/** The set has no elements. */
export function is_empty_set(set: Value): bool {
  return expectSet("set", set).length == 0;
}

/** `updated` is `old` with one more entry, under a key that `old` lacks. An array grows only at its end. */
export function container_insert(updated: Value, old: Value, key: Value, value: Value): bool {
  expectVersions(updated, old);
  return placeOf(old, key) < 0 && hasEntry(updated, key, value) && agreeApartFrom(updated, old, key);
}

/** `updated` is `old` with this value under a key that `old` has. */
export function container_update(updated: Value, old: Value, key: Value, value: Value): bool {
  expectVersions(updated, old);
  return placeOf(old, key) >= 0 && hasEntry(updated, key, value) && agreeApartFrom(updated, old, key);
}

/** `updated` is `old` without a key that `old` has. An array shrinks only at its end. */
export function container_delete(updated: Value, old: Value, key: Value): bool {
  expectVersions(updated, old);
  return placeOf(old, key) >= 0 && placeOf(updated, key) < 0 && agreeApartFrom(updated, old, key);
}

/** `container_insert`, for sets only. */
export function set_insert(updated: Value, old: Value, element: Value): bool {
  return container_insert(updated, expectSet("old", old), element, element);
}

/** `container_delete`, for sets only. */
export function set_delete(updated: Value, old: Value, element: Value): bool {
  return container_delete(updated, expectSet("old", old), element);
}

/**
 * Every element of `part` is in `whole`. Each is a set or an array, in which order and repeats do not count. For two
 * maps: every entry of `part` is in `whole`.
 */
export function subset(part: Value, whole: Value): bool {
  const isMap = part.kind == ValueKind.Map;
  const sought = sorted(expectContainer("part", part));
  const offered = sorted(isMap ? expectMap("whole", whole) : expectCollection("whole", whole));
  for (let i = 0, j = 0, wanted = part.length, available = whole.length; i < wanted; ) {
    if (j == available) return false;
    const order = isMap ? Value.order(sought.keyAt(i), offered.keyAt(j)) : Value.order(sought.at(i), offered.at(j));
    if (order < 0 || (order == 0 && isMap && !sought.at(i).equals(offered.at(j)))) return false;
    if (order == 0) i++;
    else j++;
  }
  return true;
}
