/* Relative changes: each kind on each kind of state, their limits, and damaged encodings. */
import { seeded } from "../../runtime/generate.js";
import * as w from "../wire.js";

const { all, any, std, inline, list, edit, plus, put, drop, expecting, proposing, holding, MOST } = w;
const nested = (n) => (n === 0 ? 0 : [nested(n - 1)]);
const on = (state, ...edits) => ({ bytes: proposing(edit("/ada", ...edits)), accounts: { "/ada": holding(state) } });

/** A payment that uses most of what version 2 of the format adds. */
function payment(gasLimit = 1_000_000): Uint8Array {
  const expects = all(
    std("state", "loses_at_most", w.proposal("/usd/alice"), inline(2n ** 64n)),
    w.receives("/usd/carol", 10, inline(w.stored(all()))),
    std("claims", "receives", w.field(w.proposal("/ada"), "age"), inline(1)),
  );
  const proposals = [
    edit("/usd/alice", plus(-10)),
    [...edit("/usd/carol", plus(10)), w.pack(0), w.stored(all())],
    edit("/ada", plus(2n ** 70n, "age"), put([1], "tags"), drop("tags", 0)),
  ];
  return expecting(expects, { proposals, gasLimit });
}

function sums(add) {
  const edges = [0n, 1n, 2n ** 63n, 2n ** 64n - 1n, 2n ** 64n, 2n ** 128n, MOST];
  for (const state of [...edges, -1n, -MOST]) {
    for (const delta of new Set(edges.flatMap((n) => [n, -n]))) {
      const fits = state + delta >= 0n && state + delta <= MOST;
      add(`adding ${delta} to ${state}`, on(state, plus(delta)), fits ? "accepted" : "out-of-range");
    }
  }
  add("adding 2^256", on(0, plus(MOST + 1n)), "malformed");
  add("a sum that is out of range on its way", on(0, plus(-1), plus(1)), "out-of-range");
}

function shapes(add) {
  const states = {
    nil: null,
    text: "a",
    float: w.verbatim("cb3ff0000000000000"),
    "no value": w.verbatim("c1"),
    "no bytes": new Uint8Array(),
    "a long integer": w.verbatim("cd0005"),
    "a map out of order": w.verbatim("82a16201a16102"),
    "a map with a key twice": w.verbatim("82a16101a16102"),
    "a map with integer keys": w.verbatim("8200010102"),
    "a set": w.extension(1, w.pack([0, 1])),
    "an array": [1, { a: 2 }, [3]],
    "a map": { a: 1, b: { a: 2 }, c: [3] },
    "a map of 15": Object.fromEntries(list(15, (i) => [`k${i}`, i])),
    "an array of 16": list(16, (i) => i),
  };
  const paths = [[], ["a"], ["z"], [0], [3], [-1], ["b", "a"], ["z", "a"], [1, "a"], ["c", 0], [2n ** 64n], [[1]]];
  for (const [name, state] of Object.entries(states)) {
    paths.forEach((path, i) => {
      const changes = { add: plus(1, ...path), set: put("x", ...path), remove: drop(...path) };
      for (const [kind, change] of Object.entries(changes)) add(`${kind} at path ${i} of ${name}`, on(state, change));
    });
  }
  const random = seeded(2);
  const path = () => list(1 + random(2), () => ["a", "b", "c", 0, 1][random(5)]);
  const value = () => [random(9), {}, [1, 2], { a: 2n ** 80n }][random(4)];
  const change = () => [plus(random(9) - 2, ...path()), put(value(), ...path()), drop(...path())][random(3)];
  for (let i = 0; i < 100; i++)
    add(`random edits ${i}`, on({ a: { a: 3 }, b: [4, 5] }, ...list(2 + random(2), change)));
}

function creations(add) {
  const opening = (address, state, guard = all()) => [...edit(address, plus(5)), w.pack(state), w.stored(guard)];
  add("editing an absent account", proposing(edit("/open/a", plus(1))), "no-account");
  add("an edit that creates", proposing(opening("/open/a", 1, any())), "accepted");
  add("an edit that need not create", proposing(opening("/usd/bob", 1, any())), "accepted");
  add("an edit that creates with no parent", proposing(opening("/open/a/b", 1)), "no-parent");
  add("an edit that creates from text", proposing(opening("/open/a", "a")), "bad-edit");
  add("an edit that creates at the top", proposing(opening("/a", 0)), "guard-refused");
  add("an edit that creates a record", proposing(opening("/spent/1", 0)), "guard-refused");
  add("editing the pins", proposing(edit("/pinned", put([], 1))), "malformed");
  add("editing the library", proposing(edit("/std/1/core", plus(1))), "bad-edit");
  add("editing the root", { bytes: proposing(edit("/", plus(1))), accounts: { "/": holding(1) } }, "accepted");
  for (const kind of ["create", "state"]) {
    const tree = std("state", "only_changes", w.proposal("/open/a"), inline([kind]));
    add(`a creating edit, where only ${kind} is allowed`, expecting(tree, { proposals: [opening("/open/a", 0)] }));
  }
}

export function editCases({ add, pair, edge, rules }) {
  if (!rules.edits) return;
  for (const cases of [sums, shapes, creations]) cases(add);

  const { fieldDepth, stateBytes } = rules.transactionLimits;
  pair("edits", rules.edits, (n) => on(0, ...list(n, () => plus(1))), "too-large");
  pair("keys in a path", fieldDepth, (n) => on(nested(n), plus(1, ...list(n, () => 0))), "too-large");
  pair("nesting by a value", rules.nesting - 1, (n) => on({}, put(nested(n), "a")), "bad-edit");
  pair("nesting by a key", rules.nesting - 1, (n) => on({}, plus(1, nested(n))), "bad-edit");
  const growing = (n) => on({ a: new Uint8Array(stateBytes - 100) }, put(new Uint8Array(n), "b"));
  edge("stateBytes by an edit", 0, 100, growing, "too-large");
  add("no edit in the list", on(0), "malformed");

  const gas = add("a relative payment", payment(), "accepted");
  for (const limit of [gas - 1, gas, ...list(60, (i) => Math.floor((gas * i) / 60) + 7)]) {
    add(`a relative payment with ${limit} gas`, payment(limit));
  }
  const whole = payment();
  const random = seeded(3);
  for (let at = 0; at < whole.length; at++) {
    const byte = random(3) ? whole[at] + 1 + random(3) : random(256);
    add(`a relative payment with byte ${at} changed`, whole.with(at, byte));
  }
}
