/* Each step of validation, each kind of node and param, and damaged encodings. */
import { seeded } from "../../runtime/generate.js";
import * as w from "../wire.js";

const { all, any, not, std, inline, intent, expecting, proposing, transaction, holding, KEYS, HEIGHT } = w;

/** A signed payment that uses most of the format. */
export function payment(gasLimit = 1_000_000): Uint8Array {
  const expects = all(
    std("state", "loses_at_most", w.proposal("/usd/alice"), inline(10)),
    any(not(all()), std("compare", "equal", w.field(w.account("/ada"), "age"), w.calldata("age"))),
    std("authority", "before", [4], inline(200)),
    w.signedBy(KEYS[1]),
  );
  const proposals = [w.replace("/usd/alice", 90), w.create("/usd/carol", 10), w.reguard("/usd/bob", any())];
  return expecting(expects, {
    authorizes: ["/usd/alice"],
    calldata: { age: 36 },
    signers: [KEYS[1]],
    proposals,
    gasLimit,
  });
}

export function stepCases({ add, record }) {
  const spent = `/spent/${HEIGHT}/${w.hex(w.sha256(w.pack(intent(all())[0])))}`;
  add("no bytes", new Uint8Array(), "malformed");
  add("nothing to do", transaction([]), "malformed");
  add("another chain", expecting(all(), { chainId: "other" }), "wrong-chain");
  add("expired", expecting(all(), { expiry: HEIGHT - 1 }), "expired");
  add("one intent twice", transaction([intent(all()), intent(all())]), "replayed");
  add("a spent intent", { bytes: expecting(all()), accounts: { [spent]: holding(null) } }, "replayed");
  add("creating what exists", proposing(w.create("/ada", 1)), "account-exists");
  add("no parent", proposing(w.create("/open/a/b", 1)), "no-parent");
  add("a parent in the same transaction", proposing(w.create("/open/a", 1), w.create("/open/a/b", 1)), "no-parent");
  add("two proposals for one account", proposing(w.remove("/ada"), w.remove("/ada")), "malformed");
  for (const absent of [w.replace("/open/a", 1), w.reguard("/open/a", all()), w.remove("/open/a")]) {
    add(`change ${absent[1]} of an absent account`, proposing(absent), "no-account");
  }
  const accounts = { "/": record.accounts["/"], "/spent": holding(null), [`/spent/${HEIGHT}`]: holding(null) };
  add("forging a record", { bytes: expecting(all(), { proposals: [w.create(spent, 1)] }), accounts }, "guard-refused");

  const gas = add("a payment", payment(), "accepted");
  for (const limit of [0, 1, gas - 1, gas, ...w.list(60, (i) => Math.floor((gas * i) / 60) + 7)]) {
    add(`a payment with ${limit} gas`, payment(limit));
  }

  const leaves = { true: all(), false: any(), failed: w.call("/none", "p") };
  for (const [a, first] of Object.entries(leaves)) {
    for (const [b, second] of Object.entries(leaves)) {
      for (const [name, node] of Object.entries({ all, any })) {
        add(`${name}(${a}, ${b})`, expecting(node(first, second)));
        add(`not ${name}(${a}, ${b})`, expecting(not(node(first, second))));
      }
    }
  }

  const owned = { "/open/k": holding(1, w.signedBy(KEYS[1])), "/open/k/a": holding(1), "/open/k/b": holding(1) };
  const [a, b] = ["/open/k/a", "/open/k/b"];
  for (const lists of [[[]], [[a]], [[a, b]], [[a], [b]], [["/open/k"]]]) {
    for (const signers of [[], [KEYS[1]], [KEYS[1], KEYS[2]]]) {
      const intents = lists.map((authorizes) => intent(all(), { authorizes, signers }));
      const bytes = transaction(intents, [w.replace(a, 2), w.remove(b)]);
      add(`${signers.length} keys authorize ${JSON.stringify(lists)}`, { bytes, accounts: owned });
    }
  }
  for (const values of [[1], [1, 1], [1, 2], [2]]) {
    const intents = values.map((n, i) => intent(all(), { salt: Uint8Array.of(i), calldata: { n } }));
    const guard = std("compare", "equal", w.calldata("n"), inline(1));
    const bytes = transaction(intents, [w.replace(a, 2)]);
    add(`a guard given the calldata ${values}`, { bytes, accounts: { [a]: holding(1, guard) } });
  }
  const claim = std("state", "exclusive", w.proposal("/usd/bob"));
  const claims = w.list(2, (i) => intent(claim, { salt: Uint8Array.of(i) }));
  add("two exclusive claims", transaction(claims, [w.replace("/usd/bob", 30)]), "intent-refused");

  for (const address of ["", "a", "/a/", "//a", "/open/.", "/open/..", "/open/é", "/open/a b", "/open/A_.-9"]) {
    add(`the address "${address}"`, proposing(w.create(address, 1)));
  }
  for (const name of ["", "9a", "a-b", "é"]) add(`the name "${name}"`, expecting(any(all(), w.call("/a", name))));
  for (const text of ["cc01", "d001", "ca3f800000", "d90161", "dc0000", "a2c328", "c1", "82a16201a16101", "d5019101"]) {
    const value = w.verbatim(text);
    add(`${text} inline`, expecting(std("types", "is_present", inline(value))));
    add(`${text} in calldata`, expecting(all(), { calldata: { value } }));
    add(`${text} as a state`, proposing(w.replace("/ada", value)), "accepted");
  }

  const whole = payment();
  const random = seeded(15);
  add("a byte after the end", Uint8Array.of(...whole, 0), "malformed");
  for (let at = 0; at < whole.length; at++) {
    add(`a payment with byte ${at} changed`, whole.with(at, random(3) ? whole[at] + 1 + random(3) : random(256)));
    if (at % 9 === 0) add(`a payment cut at ${at}`, whole.slice(0, at), "malformed");
  }
}
