import fc from "fast-check";
import {
  account,
  calldata,
  Float,
  field,
  proposal,
  remove,
  replacePredicates,
  replaceState,
  std,
  Timestamp,
} from "proviso";
import { expect, test } from "vitest";
import { callStd, judge, OPEN } from "./library.js";
import { agrees, isBytes, isContainer, isInteger, isNumber, isString, need } from "./model.js";
import { atom, element, mapOf, value } from "./values.js";

const one = fc.tuple(fc.oneof(value, element));
agrees("is_string", one, isString);
agrees("is_integer", one, isInteger);
agrees("is_atomic", one, (x) => !isContainer(x));
agrees("is_nil", one, (x) => x === null);

const TYPES = new Map(
  Object.entries({
    any: () => true,
    nil: (x) => x === null,
    boolean: (x) => typeof x === "boolean",
    integer: isInteger,
    float: (x) => x instanceof Float,
    number: isNumber,
    string: isString,
    bytes: isBytes,
    array: Array.isArray,
    map: (x) => x instanceof Map,
    set: (x) => x instanceof Set,
    timestamp: (x) => x instanceof Timestamp,
  }),
);

/** Turns a schema into a test of values. */
function compile(schema) {
  need(schema instanceof Map && [...schema.keys()].every((key) => ["required", "optional", "open"].includes(key)));
  const { required = new Map(), optional = new Map(), open = false } = Object.fromEntries(schema);
  need(required instanceof Map && optional instanceof Map && typeof open === "boolean");
  const fields = new Map([...required, ...optional].map(([key, type]) => [key, TYPES.get(type) ?? compile(type)]));
  need([...fields.keys()].every(isString) && fields.size === required.size + optional.size);
  return (x) =>
    x instanceof Map &&
    [...required.keys()].every((key) => x.has(key)) &&
    [...x].every(([key, item]) => fields.get(key)?.(item) ?? open);
}

const toMap = (record) => new Map(Object.entries(record));
const fieldsOf = (names, items) => fc.array(fc.tuple(fc.constantFrom(...names), items), { maxLength: 2 }).map(mapOf);
const schemaOf = (type) =>
  fc
    .record(
      { required: fieldsOf("ab", type), optional: fieldsOf("bcc", type), open: fc.boolean() },
      { requiredKeys: [] },
    )
    .map(toMap);
const typeName = fc.constantFrom(...TYPES.keys(), "any", "any", "text");

agrees(
  "matches_schema",
  fc.tuple(fieldsOf("abcd", fc.oneof(atom, fieldsOf("abc", value))), schemaOf(fc.oneof(typeName, schemaOf(typeName)))),
  (x, schema) => compile(schema)(x),
);

agrees(
  "matches_schema",
  fc.tuple(value, typeName).map(([x, type]) => [toMap({ x }), toMap({ required: toMap({ x: type }) })]),
  (x, schema) => compile(schema)(x),
);

test.each([
  [{ requird: {} }, "its only keys"],
  [{ optional: { a: "text" } }, 'no type "text"'],
  [{ required: { a: "any" }, optional: { a: "any" } }, "both required and optional"],
  [{ optional: { a: { open: 1 } } }, "true or false"],
  [{ required: ["a"] }, "maps from field names to types"],
])("the schema %j fails even where the value never reaches the mistake", (schema, message) => {
  expect(callStd("matches_schema", [7, schema])).toMatchObject({
    verdict: "failed",
    reason: expect.stringContaining(message),
  });
});

test.each([
  ["nil", null, [], "false"],
  ["an account", account("/a"), [], "false"],
  ["no account", account("/b"), [], "true"],
  ["no calldata", calldata("x"), [], "true"],
  ["a field", field(account("/a"), "admin"), [], "false"],
  ["no field", field(account("/a"), "x"), [], "true"],
  ["no proposal", proposal("/a"), [], "true"],
  ["a deletion", proposal("/a"), [remove("/a")], "false"],
  ["a new guard", proposal("/a"), [replacePredicates("/a", OPEN)], "false"],
  ["a written field", field(proposal("/a"), "x"), [replaceState("/a", { x: 1 })], "false"],
  ["a dropped field", field(proposal("/a"), "admin"), [replaceState("/a", {})], "true"],
  ["a field under a new guard", field(proposal("/a"), "admin"), [replacePredicates("/a", OPEN)], "failed"],
  ["a field of a deletion", field(proposal("/a"), "admin"), [remove("/a")], "failed"],
])("is_missing and is_present on %s", (_, param, proposals, missing) => {
  const scene = { accounts: { "/a": { admin: 1 } }, proposals };
  expect(judge(std.isMissing(param), scene)).toBe(missing);
  expect(judge(std.isPresent(param), scene)).toBe({ true: "false", false: "true", failed: "failed" }[missing]);
});
