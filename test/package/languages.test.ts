import { expect, test } from "vitest";
import { blocksOf, readPage } from "../docs.js";

// scripts/check-languages.sh builds and runs the examples themselves.
test("the guide to other languages quotes its examples as they are", () => {
  const quoted = blocksOf(readPage("docs/guides/languages.md")).filter(({ title }) => title);
  expect(quoted.length).toBeGreaterThan(5);
  for (const { title, code } of quoted) expect(readPage(title)).toContain(code);
});
