/* Bytes that protocol 2 gives a meaning to, or that a later one may. Under each protocol they keep the result that they had. */
import { HOST, predicateModule, times, wat, withSection } from "../../wat.js";
import * as w from "../wire.js";
import { calling } from "./modules.js";

const { all, any, std, inline, intent, list, expecting, proposing, transaction, holding, KEYS } = w;
const zeros = (n) => new Uint8Array(n);

export const SPECIAL = [
  ...["/validators", "/validator-set", "/protocol", "/upgrade", "/fees", "/claims", "/chain", "/system", "/pinned"],
  ...["/std", "/std/2", "/std/1/claims", "/std/1/fees", "/std/1/state", "/std/protocol", "/std/validators", "/spent"],
];

function integers(add) {
  const edges = [
    2n ** 64n,
    -(2n ** 63n) - 1n,
    2n ** 127n - 1n,
    2n ** 255n,
    2n ** 256n - 1n,
    1n - 2n ** 256n,
    2n ** 256n,
  ];
  const values = [...[5n, ...edges].map((n) => w.wide(n)), w.wide(2n ** 64n, 1), w.extension(2, zeros(0))];
  values.push(...[0, 3, 4, -2].map((type) => w.extension(type, zeros(9).fill(1))));
  for (const value of values) {
    const name = w.hex(value.bytes);
    const record = { amount: value, name: "Ada" };
    const present = (param) => std("types", "is_present", param);
    add(`${name} inline`, expecting(any(all(), present(inline(value)))));
    add(`${name} inline, in a map`, expecting(any(all(), present(inline(record)))));
    add(`${name} in a proposed guard`, proposing(w.reguard("/ada", present(inline(value)))));
    add(`${name} in calldata`, expecting(all(), { calldata: { value } }));
    add(`${name} in calldata, in an array`, expecting(all(), { calldata: { value: [value] } }));
    add(`${name} as a gas limit`, transaction([intent(all())], [], value));
    add(`${name} in a stored guard`, {
      bytes: proposing(w.replace("/ada", 1)),
      accounts: { "/ada": holding(0, any(all(), present(inline(value)))) },
    });
    const proposals = [w.replace("/ada", record), w.replace("/usd/bob", value)];
    for (const [use, tree] of Object.entries({
      written: all(),
      "as a field": present(w.field(w.proposal("/ada"), "amount")),
      "beside a field": present(w.field(w.proposal("/ada"), "name")),
      "as a key": present([6, inline({}), w.proposal("/usd/bob")]),
      "as an integer": std("types", "is_integer", w.proposal("/usd/bob")),
      "as a gain": std("state", "gains_at_least", w.proposal("/usd/bob"), inline(1)),
      "in a sum": std("state", "sum_conserved", inline("/usd")),
    })) {
      add(`${name} in a state, ${use}`, expecting(tree, { proposals }));
    }
  }
}

function formats(add) {
  const edits = [
    [0, [], 5],
    [1, ["age"], 5],
    [2, ["age"]],
    [[], 5],
    [["age"], 0, 1],
  ];
  const bodies = [[], [5], [w.pack(5)], [zeros(1), w.stored(all())], [edits], ...edits.map((edit) => [[edit]])];
  bodies.push([[edits[0]], null], [[edits[0]], w.stored(all())], [[edits[0]], w.pack(0), w.stored(all())]);
  for (const version of [0, 1, 2, 3]) {
    add(`a transaction of format ${version}`, transaction([intent(all())], [], 100_000, version));
    add(`a transaction of format ${version} with an item more`, w.pack([version, [intent(all())], [], 100_000, []]));
    add(`a guard of format ${version}`, proposing(["/ada", 2, w.pack([version, all()])]));
    const accounts = {
      "/ada": { state: w.pack(0), predicates: w.pack([version, all()]) },
      "/pinned": holding([1, []]),
    };
    add(`a stored guard of format ${version}`, { bytes: proposing(w.replace("/ada", 1)), accounts });
    add(`pins of format ${version}`, { bytes: proposing(w.replace("/pinned", [version, []])), accounts });
    for (const extra of [[], [[]]]) {
      const parts = { format: `proviso/intent/${version}`, extra };
      add(`an intent of format ${version} with ${extra.length} more`, expecting(all(), parts));
    }
    add(`format ${version}, past a limit`, transaction([intent(all(), { salt: zeros(65) })], [], 100_000, version));
  }
  add("an intent with a third part", transaction([[...intent(all()), []]]));
  for (const version of [1, 2]) {
    for (const tag of [4, 5, 6, 7]) {
      bodies.forEach((body, i) => {
        add(
          `format ${version}: change ${tag}, shape ${i}`,
          transaction([], [["/usd/bob", tag, ...body]], 1e6, version),
        );
      });
    }
    for (const body of [[], ["/ada"], [1], [all()], [[all()]], [inline(1), inline(1)], [1, [all()]]]) {
      for (const [kind, tree] of Object.entries({
        "node 4": [4, ...body],
        "node 5": [5, ...body],
        "param 7": w.call("/a", "p", [7, ...body]),
        "param 8": w.call("/a", "p", [8, ...body]),
      })) {
        const bytes = transaction([intent(any(all(), tree))], [], 1e6, version);
        add(`format ${version}: ${kind} with ${JSON.stringify(body)}`, bytes);
      }
    }
  }
}

/** Well-formed edits, claims and sets of validators, which reach the codes of protocol 2. */
function edits(add) {
  const editing = (proposals, ...trees) =>
    transaction(
      trees.map((tree, i) => intent(tree, { salt: Uint8Array.of(i) })),
      proposals,
      1e7,
      2,
    );
  const changes = {
    "an addition": ["/usd/bob", 4, [[0, [], 5]]],
    "a wide addition": ["/usd/bob", 4, [[0, [], w.wide(2n ** 200n)]]],
    "an addition below 0": ["/usd/bob", 4, [[0, [], -21]]],
    "an addition to a map": ["/ada", 4, [[0, [], 1]]],
    "an addition that creates": ["/usd/dan", 4, [[0, [], 5]], w.pack(0), w.stored(all())],
    "edits of fields": [
      "/ada",
      4,
      [
        [0, ["age"], 1],
        [1, ["town"], "Oslo"],
        [2, ["name"]],
      ],
    ],
    "the removal of an absent entry": ["/ada", 4, [[2, ["town"]]]],
    "1,024 edits": ["/usd/bob", 4, list(1024, () => [0, [], 1])],
    "1,025 edits": ["/usd/bob", 4, list(1025, () => [0, [], 1])],
  };
  for (const [name, change] of Object.entries(changes)) add(name, editing([change]));
  for (const amounts of [[5], [6], [2, 3], [3, 3]]) {
    const claims = amounts.map((amount) => std("claims", "receives", w.proposal("/usd/bob"), inline(amount)));
    add(`claims of ${amounts} on an addition of 5`, editing([changes["an addition"]], ...claims));
  }
  const powers = { [Buffer.from(KEYS[1].publicKey).toString("base64")]: 10 };
  for (const [name, set] of Object.entries({
    "a set": { version: 1, powers },
    "an empty set": { version: 1, powers: {} },
  })) {
    add(`${name} of validators`, { bytes: proposing(w.create("/validators", set)), accounts: { "/": holding(null) } });
  }
}

function signatures(add) {
  const schemes = ["ed25519", "eth", "ethereum", "eip712", "secp256k1", "passkey", "webauthn", "p256", "sig", "signer"];
  const shapes = [zeros(0), zeros(63), zeros(64).fill(1), zeros(65).fill(27), zeros(72), "text", null];
  shapes.push([zeros(37), zeros(100), zeros(64)], [zeros(37), "{}", zeros(64)], { signature: zeros(64) });
  for (const scheme of schemes) {
    for (const bytes of [20, 32, 33, 64, 65]) {
      const calldata = Object.fromEntries(
        shapes.map((shape, i) => [`${scheme}:${w.hex(zeros(bytes).fill(2 + i))}`, shape]),
      );
      add(`${scheme}: keys of ${bytes} bytes`, expecting(all(), { calldata, authorizes: ["/ada"] }));
    }
    const many = Object.fromEntries(list(65, (i) => [`${scheme}:${w.hex(zeros(20).fill(i))}`, 0]));
    add(`${scheme}: 65 entries`, expecting(all(), { calldata: many }));
  }
  const [body, signed] = intent(w.signedBy(KEYS[1]), { signers: [KEYS[1]] });
  const [[key, signature]] = Object.entries(signed);
  for (const [name, calldata] of Object.entries({
    honest: signed,
    "in upper case": { [`ed25519:${key.slice(8).toUpperCase()}`]: signature },
    "a byte longer": { [key]: Uint8Array.of(...signature, 0) },
    "a byte shorter": { [key]: signature.slice(1) },
    "in an array": { [key]: [signature] },
    "in hex": { [key]: w.hex(signature) },
  })) {
    add(`a signature, ${name}`, transaction([[body, calldata]]));
  }
}

function modules(add) {
  const known = { transaction: 1, proposals: 3, sha256: 3, log: 2, reason: 2, fail: 2 };
  const later = [
    "claim",
    "claim-alone",
    "receives",
    "protocol",
    "keccak256",
    "verify-p256",
    "verify-secp256k1",
    "recover-secp256k1",
  ];
  const importing = (module, name, count, result = "") => {
    const fields = `(import ${module} "${name}" (func (param ${times(count, "i32")}) ${result}))`;
    add(`importing ${module} ${name}, ${count} ${result}`, calling(predicateModule("(i32.const 1)", { fields })));
  };
  for (const version of ["1.0.1", "1.1.0", "2.0.0"]) {
    for (const [name, count] of Object.entries(known)) importing(`"proviso:predicate/host@${version}"`, name, count);
  }
  for (const module of [HOST, '"proviso:predicate/host@1.1.0"']) {
    for (const name of later) {
      for (const count of [1, 3, 5, 6])
        for (const result of ["", "(result i32)"]) importing(module, name, count, result);
    }
  }
  for (const manifest of ["1.1.0\npredicate p()", "2.0.0\npredicate p()", "1.0.0\npredicate p(amount: u256)"]) {
    const wasm = wat(`(module (memory (export "memory") 1)
      (func (export "cabi_realloc") (param i32 i32 i32 i32) (result i32) (i32.const 8))
      (func (export "evaluate") (param i32 i32 i32) (result i32) (i32.const 1)))`);
    add(`the manifest ${manifest}`, calling(withSection(wasm, "proviso.manifest", `proviso:predicate@${manifest}\n`)));
  }
  for (const [name, definition] of Object.entries({
    "sets a global": '(func (export "_initialize") (global.set 0 (i32.const 0)))',
    traps: '(func (export "_initialize") unreachable)',
    "never ends": '(func (export "_initialize") (loop (br 0)))',
    "has a parameter": '(func (export "_initialize") (param i32))',
    "is a global": '(export "_initialize" (global 0))',
  })) {
    const fields = `(global (mut i32) (i32.const 1)) ${definition}`;
    add(`_initialize ${name}`, calling(predicateModule("(global.get 0)", { fields })));
  }
}

function addresses(add) {
  const open = { "/": holding(null) };
  const states = [2, [1, [[KEYS[1].publicKey, 10]]], [1, []], { protocol: 2 }, w.verbatim("c1")];
  for (const address of [...SPECIAL, "/"]) {
    const signed = (change) => expecting(all(), { proposals: [change], authorizes: [address], signers: [KEYS[0]] });
    const there = { ...open, [address]: holding(null) };
    add(`the admin creates ${address}`, signed(w.create(address, [1, []])));
    add(`deleting ${address}`, { bytes: proposing(w.remove(address)), accounts: there });
    add(`a new guard for ${address}`, { bytes: proposing(w.reguard(address, any())), accounts: there });
    states.forEach((state, i) => {
      add(`state ${i} for ${address}`, { bytes: proposing(w.replace(address, state)), accounts: there });
    });
  }
  const marked = w.pack([0, 2, new w.Verbatim(w.stored(all()))]);
  for (const address of ["/", "/ada"]) {
    add(`proposing a marked guard for ${address}`, { bytes: proposing([address, 2, marked]), accounts: open });
  }
  add("a marked guard below the root", {
    bytes: proposing(w.replace("/ada", 1)),
    accounts: { "/ada": { state: w.pack(0), predicates: marked } },
  });
  for (const topic of ["state", "authority", "core", "claims", "fees"]) {
    for (const name of ["receives", "pays_fee", "require_signature"]) {
      const tree = std(topic, name, w.proposal("/usd/bob"), inline(10));
      add(`calling ${topic}.${name}`, expecting(tree, { proposals: [w.replace("/usd/bob", 30)] }));
    }
  }
}

export function laterBytes({ add }) {
  for (const cases of [integers, formats, edits, signatures, modules, addresses]) cases(add);
}
