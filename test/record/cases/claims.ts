/* Claims: each answer of the host, what each kind of node rests on, and fees. */
import { seeded } from "../../runtime/generate.js";
import { data, predicateModule } from "../../wat.js";
import * as w from "../wire.js";

const { all, any, not, std, inline, list, intent, edit, plus, receives, holding, MOST } = w;
const BOB = "/usd/bob";
const paid = edit(BOB, plus(10));
const claiming = (trees, proposals = [paid], gasLimit = undefined) =>
  w.transaction(
    trees.map((tree, i) => intent(tree, { salt: w.pack(i) })),
    proposals,
    gasLimit,
  );

/** Each is tried under `not` too, which tells a false call from a failed one. */
function answers(add) {
  const changes = {
    none: [],
    "a gain of 10": [paid],
    "a loss": [edit(BOB, plus(-1))],
    "a long integer": [w.replace(BOB, w.verbatim("cd001e"))],
    "a negative state": [w.replace(BOB, -1)],
    "a state of text": [w.replace(BOB, "a")],
    "a new guard": [w.reguard(BOB, all())],
    "a deletion": [w.remove(BOB)],
  };
  const guards = { "no guard": [], "its guard": [inline(w.stored(all()))], "another guard": [inline(w.stored(any()))] };
  const both = (name, tree, proposals) => {
    add(`claiming ${name}`, claiming([tree], proposals));
    add(`not claiming ${name}`, claiming([not(tree)], proposals));
  };
  for (const [name, guard] of Object.entries(guards)) {
    for (const amount of [0, 10, 11]) {
      for (const [change, proposals] of Object.entries(changes)) {
        both(`${amount} of ${change}, with ${name}`, receives(BOB, amount, ...guard), proposals);
      }
      both(`${amount} of a creation, with ${name}`, receives("/usd/dan", amount, ...guard), [w.create("/usd/dan", 10)]);
    }
  }
  [-1, "1", null, w.verbatim("cb3ff0000000000000"), MOST].forEach((amount, i) => {
    both(`the odd amount ${i}`, receives(BOB, amount), [paid]);
  });
  both("from an account param", std("claims", "receives", w.account(BOB), inline(0)), [paid]);
  for (const second of [1n, 2n]) {
    const bytes = claiming([receives(BOB, MOST - 21n), receives(BOB, second)], [edit(BOB, plus(MOST - 20n))]);
    add(`wide claims that end in ${second}`, bytes, second === 1n ? "accepted" : "overclaimed");
  }
}

function fields(add) {
  const of = (key, amount) => std("claims", "receives", [6, w.proposal("/ada"), key], inline(amount));
  const proposals = [edit("/ada", plus(10, "age"), plus(10, "new"))];
  const accounts = { "/open/key": holding(w.verbatim("d903616765")) };
  for (const [name, key, code] of [
    ["the same key", inline("age"), "overclaimed"],
    ["the same key in a long form", w.account("/open/key"), "overclaimed"],
    ["a key that is new", inline("new"), "accepted"],
    ["a key of text", inline("name"), "intent-refused"],
    ["an absent key", inline("none"), "intent-refused"],
    ["a missing key", w.calldata("none"), "intent-refused"],
  ]) {
    add(
      `claims on a field and on ${name}`,
      { bytes: claiming([of(inline("age"), 6), of(key, 5)], proposals), accounts },
      code,
    );
  }
}

function trees(add) {
  const random = seeded(4);
  const leaves = [all(), any(), w.call("/none", "p"), std("state", "exclusive", w.proposal(BOB))];
  const tree = (depth) => {
    const kind = random(depth > 0 ? 8 : 3);
    if (kind < 2) return receives(BOB, [0, 4, 6, 6, 7, 11][random(6)]);
    if (kind === 2) return leaves[random(leaves.length)];
    return kind === 3 ? not(tree(depth - 1)) : (kind % 2 ? any : all)(...list(2 + random(2), () => tree(depth - 1)));
  };
  for (let i = 0; i < 300; i++) {
    const accounts = random(3) ? {} : { "/usd": holding(null, any(tree(1), all())) };
    add(`random claims ${i}`, { bytes: claiming(list(1 + random(2), () => any(tree(3), all()))), accounts });
  }
}

/** The host's functions, called as no library predicate calls them. */
function modules(add) {
  const fields = `(import "proviso:predicate/host@1.1.0" "claim" (func $claim (param i32 i32 i32 i32 i32) (result i32)))
    (import "proviso:predicate/host@1.1.0" "claim-alone" (func $alone (param i32)))
    ${data(0, Uint8Array.of(6, 0xcd, 0, 6))}`;
  const claim = (param, at, length) =>
    `(call $claim ${[param, at, length, 0, 0].map((n) => `(i32.const ${n})`).join(" ")})`;
  for (const [name, body] of Object.entries({
    claims: claim(0, 0, 1),
    "claims twice": `(drop ${claim(0, 0, 1)}) ${claim(0, 0, 1)}`,
    "claims in a long form": claim(0, 1, 3),
    "claims with a byte more": claim(0, 0, 2),
    "claims no bytes": claim(0, 0, 0),
    "claims from a param that it lacks": claim(-1, 0, 1),
    "claims from past its memory": claim(0, 65_536, 1),
    "claims and is false": `(i32.eqz ${claim(0, 0, 1)})`,
    "claims and traps": `(drop ${claim(0, 0, 1)}) unreachable`,
    "asks to be alone": "(call $alone (i32.const 0)) (i32.const 1)",
    "claims and asks to be alone": `(call $alone (i32.const 0)) ${claim(0, 0, 1)}`,
  })) {
    const own = w.call(predicateModule(body, { fields }), "p", w.proposal(BOB));
    add(`a module that ${name}`, claiming([own]));
    for (const [how, tree] of Object.entries({ true: any(own, all()), false: any(not(own), all()) })) {
      add(`a module that ${name}, if ${how}, beside a claim`, claiming([tree, receives(BOB, 5)]));
    }
  }
}

function fees(add) {
  const charging = (flat, rate) => ({ "/": holding(null, w.paysFee(BOB, flat, rate)) });
  for (const [gasLimit, code] of [
    [1_000_000, "accepted"],
    [1_000_001, "guard-refused"],
  ]) {
    add(`a fee for ${gasLimit} gas`, { bytes: claiming([], [paid], gasLimit), accounts: charging(2, 8) }, code);
  }
  for (const [name, trees, proposals, code] of [
    ["and a payment", [receives(BOB, 8)], [paid], "accepted"],
    ["taken for a payment", [receives(BOB, 9)], [paid], "overclaimed"],
    ["and an exclusive claim", [std("state", "exclusive", w.proposal(BOB))], [paid], "overclaimed"],
    ["with no proposal", [all()], [], "guard-refused"],
  ]) {
    add(`a fee ${name}`, { bytes: claiming(trees, proposals), accounts: charging(2, 0) }, code);
  }
  add("a fee past 256 bits", { bytes: claiming([]), accounts: charging(MOST, 1) }, "guard-refused");
}

export function claimCases({ add, rules }) {
  if (!rules.callPrices.claim) return;
  for (const cases of [answers, fields, trees, modules, fees]) cases(add);
}
