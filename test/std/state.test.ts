import { createHash } from "node:crypto";
import fc from "fast-check";
import {
  account,
  all,
  any,
  create,
  encode,
  encodeTree,
  field,
  not,
  proposal,
  raw,
  remove,
  replacePredicates,
  replaceState,
  std,
} from "proviso";
import { expect, test } from "vitest";
import { judge, OPEN, run } from "./library.js";
import { isNatural, need, RUNS, SEED, verdictOf } from "./model.js";
import { encodeWide, hex, integer, MAX, natural, small, value } from "./values.js";

const KINDS = ["create", "state", "predicates", "delete"];
const balance = fc.oneof(
  { weight: 8, arbitrary: natural },
  { weight: 8, arbitrary: small.map((n) => n + 3n) },
  integer,
  value,
);
const change = fc.record({
  kind: fc.constantFrom("none", "state", ...KINDS),
  before: balance,
  after: balance,
  wide: fc.boolean(),
});

function sceneOf(changes, wrap = (state) => state) {
  const scene = { accounts: { "/t": "the token", "/t/x": 0 }, proposals: [] };
  for (const [address, { kind, before, after, wide }] of Object.entries(changes)) {
    const stored = (state) => (wide ? raw(encodeWide(wrap(state))) : wrap(state));
    if (kind === "create") scene.proposals.push(create(address, stored(after), OPEN));
    else scene.accounts[address] = stored(before);
    if (kind === "state") scene.proposals.push(replaceState(address, stored(after)));
    if (kind === "predicates") scene.proposals.push(replacePredicates(address, any()));
    if (kind === "delete") scene.proposals.push(remove(address));
  }
  return scene;
}

function gainOf({ kind, before, after }) {
  if (kind === "none") return 0n;
  const [from, to] = {
    create: [0n, after],
    state: [before, after],
    predicates: [before, before],
    delete: [before, 0n],
  }[kind];
  need(isNatural(from) && isNatural(to));
  return to - from;
}

/** `check` returns the verdict and the model. Every verdict must come up. */
function holds(cases, check) {
  const seen = new Set();
  const property = fc.property(cases, (drawn) => {
    const [verdict, model] = check(drawn);
    seen.add(verdict);
    expect(verdict).toBe(verdictOf(model));
  });
  fc.assert(property, { seed: SEED, numRuns: 2 * RUNS });
  expect(seen.size).toBe(3);
}

test.each([
  ["gainsAtLeast", (gain, amount) => gain >= amount],
  ["losesAtMost", (gain, amount) => -gain <= amount],
])("%s agrees with its model, on a state and on a field", (name, model) => {
  holds(fc.tuple(change, balance, fc.boolean()), ([made, amount, inField]) => {
    const param = inField ? field(proposal("/t/a"), "n") : proposal("/t/a");
    const scene = sceneOf({ "/t/a": made }, (state) => (inField ? new Map([["n", state]]) : state));
    return [
      judge(std[name](param, amount), scene),
      () => {
        need(made.kind !== "none" && made.kind !== "predicates" && isNatural(amount));
        return !(name === "gainsAtLeast" && made.kind === "delete") && model(gainOf(made), amount);
      },
    ];
  });
});

test.each([
  ["an account", account("/a"), { n: 5 }, { n: 5 }],
  ["a value", 5, 5, 5],
  ["a field that is dropped", field(proposal("/a"), "n"), { n: 5 }, {}],
  ["a field of a state that is no value", field(proposal("/a"), "n"), raw(Uint8Array.of(0xc1)), { n: 5 }],
])("a balance check on %s fails", (_, param, before, after) => {
  const scene = { accounts: { "/a": before }, proposals: [replaceState("/a", after)] };
  expect([judge(std.gainsAtLeast(param, 0), scene), judge(std.losesAtMost(param, MAX), scene)]).toEqual([
    "failed",
    "failed",
  ]);
});

// "/t-a" sorts between "/t" and "/t/a", and "/ta" starts like them.
const changes = fc.record(
  { "/t/a": change, "/t/b": change, "/t/x/deep": change, "/t-a": change, "/ta": change },
  { requiredKeys: ["/t/a"] },
);
const below = (made) =>
  Object.keys(made)
    .filter((address) => address.startsWith("/t/"))
    .map((address) => made[address]);

test("sum_conserved agrees with its model", () => {
  const rotated = fc.tuple(natural, natural, natural).map(([a, b, c]) => ({
    "/t/a": { kind: "state", before: a, after: b },
    "/t/b": { kind: "state", before: b, after: c },
    "/t/c": { kind: "delete", before: c },
    "/t/x/deep": { kind: "create", after: a },
    "/t": { kind: "state", before: "the token", after: a },
  }));
  holds(fc.oneof(changes, changes, rotated), (made) => [
    judge(std.sumConserved("/t"), sceneOf(made)),
    () => below(made).reduce((sum, one) => sum + gainOf(one), 0n) === 0n,
  ]);
});

test.each([
  ["wraps at 2⁶⁴", [2n ** 64n - 1n, 1n], "false"],
  ["wraps at 2²⁵⁶", [MAX, 1n], "false"],
  ["hides behind a negative balance", [-5n, 5n], "failed"],
])("money from nowhere that %s is not conserved", (_, amounts, verdict) => {
  const scene = sceneOf({
    "/t/a": { kind: "create", after: amounts[0] },
    "/t/b": { kind: "create", after: amounts[1] },
  });
  expect(judge(std.sumConserved("/t"), scene)).toBe(verdict);
});

test.each([
  ["onlyChanges", proposal("/t/a"), (made) => [made["/t/a"]]],
  ["onlyChangesUnder", "/t", below],
])("%s agrees with its model", (name, scope, covered) => {
  const kinds = fc.oneof({ weight: 6, arbitrary: fc.shuffledSubarray(KINDS) }, fc.constant(["state", "guard"]), value);
  holds(fc.tuple(changes, kinds), ([made, allowed]) => [
    judge(std[name](scope, allowed), sceneOf(made)),
    () => {
      need(Array.isArray(allowed) && allowed.every((kind) => KINDS.includes(kind)));
      return covered(made).every(({ kind }) => kind === "none" || allowed.includes(kind));
    },
  ]);
});

test("unchanged_below sees every account below an address, and no other", () => {
  const accounts = { "/t": 0, "/t/a": 0, "/t/a/b": 0, "/t/ab": 0 };
  const verdict = (...addresses) =>
    judge(std.unchangedBelow("/t/a"), { accounts, proposals: addresses.map((address) => replaceState(address, 1)) });
  expect([verdict(), verdict("/t", "/t/a", "/t/ab")]).toEqual(["true", "true"]);
  expect([verdict("/t/a/b"), verdict("/t/a", "/t/a/b")]).toEqual(["false", "false"]);
});

test("writes_guard agrees with its model", () => {
  holds(fc.tuple(changes, fc.constantFrom("create", "predicates")), ([made, like]) => [
    judge(std.writesGuard(proposal("/t/a"), encodeTree(like === "create" ? OPEN : any())), sceneOf(made)),
    () => {
      need(made["/t/a"].kind !== "none");
      return made["/t/a"].kind === like;
    },
  ]);
});

test("state_hash covers the bytes as they are stored", () => {
  const [short, long] = [Uint8Array.of(1), Uint8Array.of(0xcc, 1)];
  const scene = { accounts: { "/a": 1, "/b": 1 }, proposals: [replaceState("/a", raw(long)), remove("/b")] };
  const verdicts = (bytes) =>
    [account("/a"), proposal("/a"), proposal("/b"), account("/none"), 1].map((param) =>
      judge(std.stateHash(param, createHash("sha256").update(bytes).digest()), scene),
    );
  expect(verdicts(short)).toEqual(["true", "false", "failed", "failed", "failed"]);
  expect(verdicts(long)).toEqual(["false", "true", "failed", "failed", "failed"]);
  expect(judge(std.stateHash(account("/a"), new Uint8Array(31)), scene)).toBe("failed");
});

test("state_hash agrees with its model, on the bytes as they are stored", () => {
  holds(fc.tuple(change, fc.boolean(), fc.constantFrom(32, 32, 32, 31)), ([made, ofAccount, size]) => {
    const state = ofAccount ? made.before : made.after;
    const hash = new Uint8Array(createHash("sha256").update(encode(state)).digest().subarray(0, size));
    return [
      judge(std.stateHash((ofAccount ? account : proposal)("/t/a"), hash), sceneOf({ "/t/a": made })),
      () => {
        need(size === 32 && (ofAccount ? made.kind !== "create" : ["create", "state"].includes(made.kind)));
        return !made.wide || hex(encodeWide(state)) === hex(encode(state));
      },
    ];
  });
});

test("what takes a proposal or an address fails on anything else", () => {
  const scene = { accounts: { "/a": { n: 1 } }, proposals: [replaceState("/a", { n: 2 })] };
  const trees = [account("/a"), "/a", field(proposal("/a"), "n")].flatMap((param) => [
    std.onlyChanges(param, KINDS),
    std.writesGuard(param, encodeTree(OPEN)),
    std.exclusive(param),
  ]);
  for (const address of ["a", "/a/", "", 1])
    trees.push(std.sumConserved(address), std.onlyChangesUnder(address, KINDS));
  expect(new Set(trees.map((tree) => judge(not(tree), scene)))).toEqual(new Set(["failed"]));
});

test("exclusive holds unless another intent, or a guard off the account's path, names the proposal", () => {
  const GUARDED = ["/t", "/t/bob", "/t/bo", "/t/bob/sub", "/escrow"];
  const mention = (address) => any(OPEN, std.isPresent(field(proposal(address), 0)));
  const property = fc.property(
    fc.constantFrom("intent", ...GUARDED),
    fc.subarray(["other", ...GUARDED]),
    (asker, naming) => {
      const treeOf = (who) =>
        all(
          mention(naming.includes(who) ? "/t/bob" : "/t/bobby"),
          who === asker ? std.exclusive(proposal("/t/bob")) : OPEN,
        );
      const { receipt } = run([treeOf("other"), treeOf("intent")], {
        accounts: Object.fromEntries(GUARDED.map((address) => [address, 0])),
        guards: Object.fromEntries(GUARDED.map((address) => [address, treeOf(address)])),
        proposals: GUARDED.map((address) => replaceState(address, 1)),
      });
      expect(receipt.accepted).toBe(naming.every((who) => [asker, "/t", "/t/bob"].includes(who)));
    },
  );
  fc.assert(property, { seed: SEED, numRuns: RUNS });
});

test("exclusive reads any count of rivals, and the params after it", () => {
  const scene = { accounts: { "/a": 0 }, proposals: [replaceState("/a", 1)] };
  for (const count of [127, 128, 256]) {
    const rivals = Array.from({ length: count }, (_, i) => std.losesAtMost(proposal("/a"), i));
    const { trees } = run([not(std.exclusive(proposal("/a"))), ...rivals], scene);
    expect(new Set(trees.map(({ trace }) => trace.verdict))).toEqual(new Set(["true"]));
  }
});

test("one payment meets two claims, until one of them is exclusive", () => {
  const scene = { accounts: { "/bob": 0 }, proposals: [replaceState("/bob", 10)] };
  const claim = std.gainsAtLeast(proposal("/bob"), 10);
  const sole = all(claim, std.exclusive(proposal("/bob")));
  expect([[claim, claim], [sole], [claim, sole]].map((trees) => run(trees, scene).receipt.code)).toEqual([
    "accepted",
    "accepted",
    "intent-refused",
  ]);
});
