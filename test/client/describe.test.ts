import fc from "fast-check";
import * as proviso from "proviso";
import { describe as describeIntent, devKey, payment, swap } from "proviso/client";
import { formatKey } from "proviso/json";
import { expect, it } from "vitest";
import { SENTENCES } from "../../dist/client/describe/sentences.js";
import { LIBRARY_MODULES } from "../../dist/host/library.js";
import { folder } from "../cli/folder.js";

const { all, any, call, calldata, field, intent, not, proposal, std } = proviso;
const [usd, eur] = ["/usd/alice", "/eur/alice"];
const terms = { chainId: "demo", expiry: 100 };
const key = devKey("alice");
const said = (expects, authorizes = [usd]) => describeIntent(intent({ ...terms, authorizes, expects }));

it("explains a payment and a swap whole, with no warning", () => {
  const paid = describeIntent(payment({ ...terms, from: usd, to: "/usd/shop", amount: 2n ** 70n }).intent);
  expect(paid.text.split("\n")).toEqual([
    'A signature unlocks /usd/alice, once, on the chain "demo" up to height 100, provided that:',
    "  - /usd/alice is not created, deleted or given a new guard",
    "  - /usd/alice loses at most 1180591620717411303424",
    "  - /usd/shop receives at least 1180591620717411303424, which counts for no other claim",
  ]);
  const guard = std.requireSignature(key.publicKey);
  for (const built of [
    payment({ ...terms, from: usd, to: "/usd/new", amount: 1, guard, fee: { to: "/usd/fees", amount: 1 } }),
    swap({ ...terms, give: { from: usd, amount: 100 }, get: { to: eur, amount: 90 } }),
  ]) {
    const { sentences, warnings } = describeIntent(built.intent);
    expect([sentences.filter(({ explained }) => !explained), warnings]).toEqual([[], []]);
  }
});

it("keeps the shape of a tree, and spells out a guard that it writes", () => {
  const guard = proviso.encodeTree(any(std.before(proviso.height(), 9), std.immutableState()));
  const tree = any(
    all(std.lt(calldata("x"), 5), not(std.isMissing(proposal(eur)))),
    std.writesGuard(proposal(usd), guard),
  );
  expect(said(tree).text.split("\n").slice(1)).toEqual([
    "  - At least one of these holds:",
    "    - All of these hold:",
    '      - The solver\'s value "x" is less than 5',
    "      - This is false:",
    "        - There is no change to /eur/alice",
    "    - /usd/alice gets a guard that allows a change only if:",
    "      - At least one of these holds:",
    "        - The block's height is before 9",
    "        - The state of the guarded account stays as it is",
  ]);
});

it("marks other code, even under a library name, and values that it cuts short", () => {
  const fake = said(call("/mallory", "loses_at_most", proposal(usd), 1));
  expect(fake.text).toContain("- [not explained] loses_at_most(the new state of /usd/alice, 1) from /mallory is true");
  expect(fake.warnings[0]).toContain("only loses_at_most, which is not in the standard library, could bound it");
  expect(said(call("/std/1/state", "loses_at_most", proposal(usd), 1, 2)).sentences[0].explained).toBe(false);
  expect(said(std.equal(1, "w".repeat(3000))).sentences[0].explained).toBe(false);
  expect(said(std.equal(calldata("\x1b\u202e"), "{0}\n  - a lie")).sentences[0].text).toBe(
    'The solver\'s value "\\u001b\\u202e" equals "{0}\\n  - a lie"',
  );
});

it("has a sentence for every predicate of the library", () => {
  expect(Object.keys(SENTENCES).sort()).toEqual(LIBRARY_MODULES.flatMap(({ names }) => names).sort());
});

it("says what is left open", () => {
  expect(said(std.onlyChanges(proposal(usd), ["state"])).warnings).toEqual([
    expect.stringMatching(/can give it any state \(such as a balance of 0\)$/),
  ]);
  expect(said(std.immutableState(usd)).warnings).toEqual([expect.stringMatching(/can replace its guard$/)]);
  expect(said(std.losesAtMost(field(proposal(usd), "cash"), 1)).warnings).toHaveLength(1);
  expect(
    said(all(std.losesAtMost(proposal(usd), calldata("x")), all(std.between(calldata("x"), 1, 10)))).warnings,
  ).toEqual([]);
});

it("gives no warning only where the validator refuses every theft", () => {
  const [mine, x] = [proposal(usd), calldata("x")];
  const calls = [
    ...[10, x].flatMap((amount) => [std.losesAtMost(mine, amount), std.gainsAtLeast(mine, amount)]),
    ...[990, x].flatMap((n) =>
      ["equal", "notEqual", "lt", "gt", "gtEq", "uintLessThanEqual"].flatMap((name) => [
        std[name](mine, n),
        std[name](n, mine),
      ]),
    ),
    ...[["state"], ["delete"], ["predicates"], []].flatMap((kinds) => [
      std.onlyChanges(mine, kinds),
      std.onlyChangesUnder("/usd", kinds),
    ]),
    ...[std.ltEq(x, 10), std.gtEq(x, 10), std.between(mine, 990, x), std.sumOf(mine, x, 0), std.sumOf(mine, 990, 1)],
    ...[
      std.immutableState(usd),
      std.immutablePredicates(usd),
      std.isMissing(mine),
      std.isPresent(mine),
      std.exclusive(mine),
    ],
    ...[std.writesGuard(mine, x), std.losesAtMost(proposal("/usd/bob"), 1), all(), any()],
  ];
  const { tree } = fc.letrec((tie) => {
    const some = fc.array(tie("tree"), { minLength: 1, maxLength: 3 });
    const joined = [some.map((trees) => all(...trees)), some.map((trees) => any(...trees)), tie("tree").map(not)];
    return { tree: fc.oneof({ maxDepth: 2 }, fc.constantFrom(...calls), ...joined) };
  });
  const accounts = {
    "/usd": { state: null, predicates: all() },
    [usd]: { state: 1000, predicates: std.requireSignature(key.publicKey) },
  };
  const state = proviso.genesis({ protocol: 2, accounts });
  const validator = new proviso.Validator({ chainId: "demo", workers: 0 });
  const thefts = [proviso.replaceState(usd, 0), proviso.replacePredicates(usd, all()), proviso.remove(usd)];
  const canSteal = (expects) => {
    const signed = proviso.sign(intent({ ...terms, authorizes: [usd], expects }), key);
    return [0, 1000, proviso.encodeTree(all())].some((x) =>
      thefts.some((theft) => {
        const tx = proviso.transaction({ intents: [proviso.withCalldata(signed, { x })], proposals: [theft] });
        return validator.validate(tx, state, { height: 1, time: new Date(0) }).accepted;
      }),
    );
  };
  const quiet = [...calls, ...fc.sample(tree, { seed: 19, numRuns: 250 })].filter(
    (each) => said(each).warnings.length === 0,
  );
  expect(quiet.length).toBeGreaterThan(50);
  expect(quiet.filter(canSteal).map((each) => said(each).text)).toEqual([]);
  expect(canSteal(std.losesAtMost(mine, x))).toBe(true);
});

const scratch = folder();
it("warns when signing by command an intent that lets a solver empty the account", () => {
  scratch.write("alice.key", formatKey(key));
  scratch.write("intent.json", {
    ...terms,
    authorizes: [usd],
    expects: { call: "gains_at_least", params: [{ $proposal: eur }, 1] },
  });
  const { status, stdout, stderr } = scratch.proviso("sign", "intent.json", "-k", "alice.key");
  expect([status, stdout.includes("  - /eur/alice gains at least 1\n")]).toEqual([0, true]);
  expect(stderr).toMatch(/^warning: \/usd\/alice is authorized, and nothing bounds it: .*such as a balance of 0/);
  const { warnings, description } = scratch.json("sign", "intent.json", "-k", "alice.key").data;
  expect([warnings.length, description.sentences]).toEqual([
    1,
    [{ text: "/eur/alice gains at least 1", depth: 0, explained: true }],
  ]);
});
