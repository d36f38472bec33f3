import fc from "fast-check";
import { agrees, isString, need } from "./model.js";
import { text } from "./values.js";

// Two letters make the long partial matches on which a search can lose its place.
const repetitive = (maxLength) => fc.string({ unit: fc.constantFrom("a", "a", "b"), maxLength, size: "max" });
const cases = fc.oneof(
  fc.tuple(text, text),
  fc.tuple(repetitive(40), repetitive(7)),
  fc.tuple(text, text, text).chain(([a, b, c]) => fc.constantFrom([a + b, b], [b + c, b], [a + b + c, b], [b, a + b])),
);

for (const [name, method] of [
  ["starts_with", "startsWith"],
  ["ends_with", "endsWith"],
  ["contains_text", "includes"],
]) {
  agrees(name, cases, (whole, part) => {
    need(isString(whole) && isString(part));
    return whole[method](part);
  });
}
