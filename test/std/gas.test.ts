import { all, create, encode, not, proposal, raw, replaceState, std } from "proviso";
import { expect, test } from "vitest";
import { callStd, OPEN, run } from "./library.js";

const range = (n, make = (i) => i) => Array.from({ length: n }, (_, i) => make(i));
// Every element has the same size at either count, so that only the count differs.
const item = (i) => 1_000_000 + i;
const items = (n) => range(n, item);
/** 7919 is prime, so this visits each index once. */
const shuffled = (n) => range(n, (i) => item((i * 7919) % n));
const entries = (n) => shuffled(n).map((key) => [key, 0]);
const table = (n) => new Map(entries(n));
const tableWith = (n, value) => table(n).set(0, value);
const bytes = (i, length = 32) => Uint8Array.from(Buffer.from(String(item(i)).padStart(length, "k")));
/** A map in the order given, which the guest must sort. */
const unsorted = (n) =>
  raw(
    Uint8Array.from([
      0xde,
      n >> 8,
      n & 255,
      ...entries(n)
        .flat()
        .flatMap((x) => [...encode(x)]),
    ]),
  );
const fields = (n, value) => Object.fromEntries(shuffled(n).map((key) => [`f${key}`, value]));
const circle = (n) => range(n, (i) => [Math.sin, Math.cos].map((f) => 0.5 + 9 * f((i / n) * 2 * Math.PI)));
const halves = (n) => range(n, () => 0.5);
const organPipe = (n) => range(n, (i) => item(i < n / 2 ? 2 * i : 2 * (n - i) - 1));

/** Inputs on which the predicate does all its work, and the verdict that shows it did. */
const GROWTH = [
  ["equal", (n) => [unsorted(n), table(n)]],
  ["not_equal", (n) => [items(n), [...items(n - 1), 0]]],
  ["lt", (n) => ["a".repeat(n), `${"a".repeat(n)}b`]],
  ["between", (n) => range(3, () => "é".repeat(n))],
  ["hash_of", (n) => [bytes(0), items(n), unsorted(n)], "false"],
  ["contains", (n) => [unsorted(n), item(1), 0]],
  ["not_contains", (n) => [new Set(items(n)), 0]],
  ["contains_key", (n) => [table(n), item(1)]],
  ["key_equals", (n) => [table(n), item(1), 0]],
  ["contains_element", (n) => [items(n), item(n - 1)]],
  ["set_contains", (n) => [new Set(items(n)), item(1)]],
  ["is_empty_map", (n) => [unsorted(n)], "false"],
  ["is_empty_set", (n) => [new Set(items(n))], "false"],
  ["container_insert", (n) => [tableWith(n, 1), unsorted(n), 0, 1]],
  ["container_update", (n) => [tableWith(n, 1), tableWith(n, 2), 0, 1]],
  ["container_delete", (n) => [items(n - 1), items(n), n - 1]],
  ["set_insert", (n) => [new Set([0, ...items(n)]), new Set(items(n)), 0]],
  ["set_delete", (n) => [new Set(items(n)), new Set([0, ...items(n)]), 0]],
  ["subset", (n) => [shuffled(n), shuffled(n).reverse()]],
  ["subset", (n) => [table(n), table(n)]],
  ["member", (n) => [item(n - 1), items(n)]],
  ["length", (n) => [items(n), n]],
  ["append", (n) => [items(n / 2), items(n / 2), [...items(n / 2), ...items(n / 2)]]],
  ["reverse", (n) => [items(n), items(n).reverse()]],
  ["permutation", (n) => [shuffled(n), shuffled(n).reverse()]],
  ["permutation", (n) => [range(n, () => 1), range(n, () => 1)]],
  ["all_different", (n) => [shuffled(n)]],
  ["all_different", (n) => [organPipe(n)]],
  ["all_different", (n) => [shuffled(n).map((i) => `a long common start ${i}`)]],
  ["is_atomic", (n) => [unsorted(n)], "false"],
  ["matches_schema", (n) => [fields(n, 1), { required: fields(n, "integer") }]],
  ["starts_with", (n) => ["a".repeat(n), "a".repeat(n)]],
  ["ends_with", (n) => ["a".repeat(n), "a".repeat(n)]],
  ["contains_text", (n) => [`${"a".repeat(n)}b`, `${"a".repeat(n / 2)}b`]],
  ["multisig", (n) => [1, shuffled(n).map((i) => bytes(i))], "false"],
  ["signed_by", (n) => [unsorted(n), bytes(0), bytes(0, 64)], "false"],
  ["hash_lock", (n) => [bytes(0), new Uint8Array(n)], "false"],
  ["merkle_member", (n) => [bytes(0), 0, range(n, bytes)], "false"],
  ["podlog_equal", (n) => [range(n, () => []), range(n, () => ({}))]],
  ["podlog_insert", (n) => [tableWith(n, []), table(n), 0, {}]],
  ["in_polygon", (n) => [0, 0, circle(n)]],
  ["within_manhattan", (n) => [halves(n), halves(n), 0]],
  ["within_exact", (n) => [items(n), items(n)]],
  ["within_mahalanobis", (n) => [halves(n ** 0.5), halves(n ** 0.5), range(n ** 0.5, () => halves(n ** 0.5)), 0]],
];

const nLogN = (n) => n * Math.log2(n);

test.each(GROWTH)("%s costs at most n log n from 100 to 10,000 elements", (name, argsOf, verdict = "true") => {
  const [few, many] = [100, 10_000].map((n) => callStd(name, argsOf(n), { gasLimit: 2e9 }));
  expect([few.verdict, many.verdict]).toEqual([verdict, verdict]);
  expect(many.gasUsed / few.gasUsed).toBeLessThanOrEqual(nLogN(10_000) / nLogN(100));
});

test.each([
  ["sum_conserved", std.sumConserved("/t")],
  ["only_changes_under", std.onlyChangesUnder("/t", ["create", "state"])],
  ["writes_guard", not(std.writesGuard(proposal("/t"), new Uint8Array()))],
  ["exclusive", std.exclusive(proposal("/t/a"))],
])("%s costs at most n log n up to the 4,096 proposals that a transaction may hold", (_, tree) => {
  const [few, many] = [100, 4096].map((n) => {
    const addresses = items(n - 1).map((i) => `/t/${i}`);
    const naming = all(...addresses.map((address) => std.isPresent(proposal(address))));
    const proposals = [replaceState("/t", 1), ...addresses.map((address) => create(address, 0, OPEN))];
    const { trace } = run([tree, naming], { accounts: { "/t": 0 }, proposals }).trees[0];
    expect(trace.verdict).toBe("true");
    return trace.gasUsed;
  });
  expect(many / few).toBeLessThanOrEqual(nLogN(4096) / nLogN(100));
});
