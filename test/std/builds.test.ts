// Protocol 2's build against protocol 1's. library.ts compares the verdicts of every call that any test here makes.
import fc from "fast-check";
import { account, field, float, proposal, replaceState, std } from "proviso";
import { expect, test } from "vitest";
import { libraryManifest } from "../../dist/client/json/library.js";
import { libraryOf } from "../../dist/host/library.js";
import { PROTOCOL_1 } from "../../dist/runtime/protocol.js";
import { callFirstBuild, callStd, judge, run } from "./library.js";
import { RUNS, SEED } from "./model.js";
import { container, element, MAX, narrow, small } from "./values.js";

const podlog = libraryManifest(libraryOf(PROTOCOL_1).find(({ address }) => address === "/std/1/podlog")).predicates;

test.each(podlog)("$name keeps protocol 1's answers", ({ name, parameters }) => {
  const kinds = parameters.map(({ name: parameter, type }) => {
    if (type.kind === "bytes") return fc.constant(new Uint8Array(32));
    if (type.kind === "param") return fc.oneof(small, narrow);
    return /updated|old|container|set|array/.test(parameter) ? container : element;
  });
  const cases = fc.sample(fc.tuple(...kinds), { seed: SEED, numRuns: RUNS / 2 });
  for (const args of cases) callStd(name, args);
  expect(cases.filter((args) => callFirstBuild(name, args).verdict !== "failed").length).toBeGreaterThan(0);
});

test.each([
  ["uint_less_than", [2n ** 64n, 2n ** 64n + 1n], "true"],
  ["uint_greater_than_by", [MAX, 1, MAX - 1n], "true"],
  ["uint_greater_than_by", [0, 1, MAX], "false"],
  ["uint_less_than_by", [2n ** 64n - 1n, 2n ** 64n, 1], "true"],
  ["length", [[], 2n ** 64n], "false"],
  ["not_contains", [[1], 2n ** 64n], "true"],
  ["before", [5, 2n ** 64n], "true"],
  ["is_integer", [-MAX], "true"],
  ["matches_schema", [{ n: MAX }, { required: { n: "integer" } }], "true"],
  ["within_manhattan", [[10n ** 22n], [float(1e22)], 0], "true"],
  ["podlog_sum_of", [2n ** 63n, 2n ** 63n - 1n, 1], "true"],
  ["podlog_product_of", [-(2n ** 255n), 2n ** 254n, -2], "true"],
  ["podlog_product_of", [0, 2n ** 255n, 2], "false"],
  ["podlog_max_of", [1, -MAX, 1], "true"],
  ["podlog_lt", [-MAX, MAX], "true"],
])("%s(%o), which fails under protocol 1, is %s", (name, args, verdict) => {
  expect([callFirstBuild(name, args).verdict, callStd(name, args).verdict]).toEqual(["failed", verdict]);
});

test.each([
  [180, 170, 180],
  [-180, -180, -170],
  [180, 180, 180],
])("within_bounds takes longitude %d and its opposite for one meridian, from protocol 2 on", (lon, west, east) => {
  const verdicts = (call) => [lon, -lon].map((x) => call("within_bounds", [0, x, -1, 1, west, east]).verdict);
  expect(verdicts(callStd)).toEqual(["true", "true"]);
  expect(verdicts(callFirstBuild)).toEqual(["true", "false"]);
});

test("a state with a wide integer has fields from protocol 2 on", () => {
  expect(judge(std.equal(field(account("/a"), "n"), 1), { accounts: { "/a": { n: 1, m: MAX } } })).toBe("true");
});

const BIG = 2n ** 62n;
const many = Array.from({ length: 100 }, (_, i) => `/t/${i}`);

test.each([
  std.gainsAtLeast(proposal("/t/0"), 1),
  std.losesAtMost(proposal("/t/1"), BIG),
  std.sumConserved("/t"),
  std.uintEqual(BIG, BIG),
  std.uintLessThan(1, 2),
  std.uintGreaterThanEqual(BIG, 2),
  std.uintGreaterThanBy(BIG, 1, BIG - 1n),
  std.rateAtLeast(BIG, 3, 2, 1),
  std.sumOf(BIG, BIG - 1n, 1),
  std.productOf(BIG, BIG / 2n, 2),
  std.lt(1, BIG),
])("$name costs at most a tenth more gas than under protocol 1, for amounts of 64 bits", (tree) => {
  const accounts = { "/t": null, ...Object.fromEntries(many.map((address) => [address, BIG])) };
  const proposals = many.map((address, i) => replaceState(address, i % 2 ? BIG - 1n : BIG + 1n));
  const [before, now] = [1, 2].map((protocol) => run([tree], { accounts, proposals, protocol }).trees[0].trace);
  expect([before.verdict, now.verdict]).toEqual(["true", "true"]);
  expect(now.gasUsed / before.gasUsed).toBeLessThanOrEqual(1.1);
});
