import fc from "fast-check";
import { agrees, isCollection, isContainer, isInteger, need } from "./model.js";
import { container, element, id, integer, list, map, mapOf, same, set, setOf } from "./values.js";

function entriesOf(x) {
  return Array.isArray(x) ? x.map((item, i) => [BigInt(i), item]) : [...x.entries()];
}

/** A container as a table from each key's canonical bytes to its value's. */
function tableOf(x, key = 0n) {
  need(isContainer(x) && (!Array.isArray(x) || isInteger(key)));
  return new Map(entriesOf(x).map((entry) => entry.map(id)));
}

const keyIn = (x) => {
  const keys = entriesOf(x).map(([key]) => key);
  return fc.oneof(
    Array.isArray(x) ? integer : element,
    fc.constantFrom(BigInt(keys.length), ...keys.slice(-1), ...keys),
  );
};
const withKey = (containers) => containers.chain((x) => fc.tuple(fc.constant(x), keyIn(x)));
const withEntry = (containers) =>
  withKey(containers).chain(([x, key]) => {
    const held = entriesOf(x).find(([other]) => same(other, key))?.[1] ?? key;
    return fc.tuple(fc.constant(x), fc.constant(key), fc.oneof(fc.constant(held), element));
  });
const withElement = (collections) =>
  collections.chain((x) => fc.tuple(fc.constant(x), fc.oneof(element, fc.constantFrom(null, ...x))));

const contains = (x, key, value) => tableOf(x, key).get(id(key)) === id(value);
const containsElement = (x, item) => {
  need(isCollection(x));
  return [...x].some((other) => same(other, item));
};
const only =
  (Kind, model) =>
  (x, ...rest) => {
    need(x instanceof Kind);
    return model(x, ...rest);
  };

agrees("contains", withEntry(container), contains);
agrees("not_contains", withKey(container), (x, key) => !tableOf(x, key).has(id(key)));
agrees("key_equals", withEntry(map), only(Map, contains));
agrees(
  "contains_key",
  withKey(map),
  only(Map, (x, key) => tableOf(x).has(id(key))),
);
agrees("contains_element", withElement(fc.oneof(set, list)), containsElement);
agrees("set_contains", withElement(set), only(Set, containsElement));
agrees(
  "is_empty_map",
  fc.tuple(fc.oneof(map, container)),
  only(Map, (x) => x.size === 0),
);
agrees(
  "is_empty_set",
  fc.tuple(fc.oneof(set, container)),
  only(Set, (x) => x.size === 0),
);

function rebuild(like, entries) {
  if (like instanceof Map) return mapOf(entries);
  return like instanceof Set ? setOf(entries.map(([key]) => key)) : [...mapOf(entries).values()];
}

/** An edit as it should be, or with a second change slipped in. `value` is undefined for a deletion. */
function edited(old, key, value) {
  const entries = entriesOf(old);
  const honest = value === undefined ? entries.filter(([other]) => !same(other, key)) : [...entries, [key, value]];
  const tampered = fc.tuple(fc.nat(), element).chain(([pick, other]) => {
    const at = pick % Math.max(honest.length, 1);
    const [oldKey, oldValue] = honest[at] ?? [other, other];
    return fc.constantFrom(
      entries,
      honest.toSpliced(at, 1),
      honest.toSpliced(at, 1, [oldKey, other]),
      honest.toSpliced(at, 1, [other, oldValue]),
      [...honest, [other, other]],
    );
  });
  return fc.oneof(fc.constant(honest), tampered).map((result) => rebuild(old, result));
}

const writes = (containers) =>
  withEntry(containers).chain(([old, key, value]) => edited(old, key, value).map((next) => [next, old, key, value]));
const deletions = (containers) =>
  withKey(containers).chain(([old, key]) => edited(old, key, undefined).map((next) => [next, old, key]));

const edit = (wasThere) => (updated, old, key, value) => {
  const [actual, expected] = [tableOf(updated, key), tableOf(old, key)];
  need(updated.constructor === old.constructor);
  if (expected.delete(id(key)) !== wasThere) return false;
  if (value !== undefined) expected.set(id(key), id(value));
  return same(actual, expected);
};

agrees("container_insert", writes(container), edit(false));
agrees("container_update", writes(container), edit(true));
agrees("container_delete", deletions(container), edit(true));
agrees(
  "set_insert",
  writes(set).map((args) => args.slice(0, 3)),
  only(Set, (next, old, x) => edit(false)(next, old, x, x)),
);
agrees("set_delete", deletions(set), only(Set, edit(true)));

agrees(
  "subset",
  container.chain((whole) =>
    fc
      .tuple(fc.shuffledSubarray([...whole]), fc.array(element, { maxLength: 1 }), fc.boolean())
      .map(([some, more, asSet]) => {
        if (whole instanceof Map) return [mapOf([...some, ...more.map((x) => [some[0]?.[0] ?? x, x])]), whole];
        const part = [...some, ...more, ...some.slice(0, 1)];
        return [asSet ? setOf(part) : part, whole];
      }),
  ),
  (part, whole) => {
    if (part instanceof Map && whole instanceof Map) return [...part].every(([key, x]) => contains(whole, key, x));
    need(isCollection(part) && isCollection(whole));
    return [...part].every((x) => containsElement(whole, x));
  },
);
