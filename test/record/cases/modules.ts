/* Modules: each limit at its edge and past it, loading, and the release's own conformance cases. */
import assert from "node:assert/strict";
import { leb, predicateModule, times, withSection } from "../../wat.js";
import * as w from "../wire.js";

const { list, expecting, holding } = w;
const repeat = (count, ...bytes) => list(count, () => bytes).flat();
const sized = (bytes) => [...leb(bytes.length), ...bytes];
const vector = (items) => [...leb(items.length), ...items.flat()];
const text = (name) => sized([...Buffer.from(name)]);
const having = (fields, memory = "1") => predicateModule("(i32.const 1)", { fields, memory });

/** A predicate module with further functions, which the assembler could not nest. Each body lacks its `end`. */
function withFunctions(bodies, data = []) {
  const sections = {
    1: vector([
      [0x60, 4, ...repeat(4, 0x7f), 1, 0x7f],
      [0x60, 3, ...repeat(3, 0x7f), 1, 0x7f],
      [0x60, 0, 0],
    ]),
    3: vector([0, 1, ...repeat(bodies.length, 2)]),
    5: [1, 0, 17],
    7: vector([
      [...text("memory"), 2, 0],
      [...text("cabi_realloc"), 0, 0],
      [...text("evaluate"), 0, 1],
    ]),
    10: vector([[0, 0x41, 8], [0, 0x41, 1], ...bodies].map((body) => sized([...body, 0x0b]))),
    11: [1, 0, 0x41, 0, 0x0b, ...sized(data)],
  };
  const body = Object.entries(sections).flatMap(([id, content]) => [Number(id), ...sized(content)]);
  const wasm = Uint8Array.from([0, 0x61, 0x73, 0x6d, 1, 0, 0, 0, ...body]);
  return withSection(wasm, "proviso.manifest", "proviso:predicate@1.0.0\npredicate p()\n");
}

/** Its complexity is `weight` times `edges`. */
const complex = (weight, edges) => [1, ...leb(weight - 16), 0x7f, ...repeat(edges - 1, 0x0f)];
const divisorOf = (n) => list(2000, (i) => 2000 - i).find((weight) => n % weight === 0 && weight > 32);

/** For a count that the predicate's own parts add to, how far below the limit the search for the edge starts. */
const SLACK = {
  moduleBytes: 16_384,
  codeBytes: 256,
  customSections: 4,
  types: 4,
  exports: 4,
  functions: 4,
  moduleComplexity: 256,
};
const OF_SIZE = {
  moduleBytes: (n) => withSection(having(""), "a", new Uint8Array(n)),
  codeBytes: (n) => withFunctions([], Array(n).fill(0)),
  customSections: (n) => Uint8Array.from([...having(""), ...repeat(n, 0, 1, 0)]),
  types: (n) => having(times(n, "(type (func))")),
  parameters: (n) => having(`(func (param ${times(n, "i32")}))`),
  results: (n) => having(`(func (result ${times(n, "i32")}) unreachable)`),
  imports: (n) => having(times(n, '(import "proviso:predicate/host@1.0.0" "transaction" (func (param i32)))')),
  exports: (n) => having(`(func ${times(n, (i) => `(export "${i}")`)})`),
  nameBytes: (n) => having(`(func (export "${"a".repeat(n)}"))`),
  functions: (n) => withFunctions(Array(n).fill([0])),
  globals: (n) => having(times(n, "(global i32 (i32.const 0))")),
  tableSize: (n) => having(`(table ${n} funcref)`),
  elementSegments: (n) => having(`(table 1 funcref) (func) ${times(n, "(elem (i32.const 0) 0)")}`),
  dataSegments: (n) => having(times(n, '(data (i32.const 0) "a")')),
  memoryPages: (n) => having("", String(n)),
  functionBytes: (n) => withFunctions([[0, ...repeat(n - 2, 0x01)]]),
  locals: (n) => withFunctions([[1, ...leb(n), 0x7f]]),
  blockDepth: (n) => withFunctions([[0, ...repeat(n, 0x02, 0x40), ...repeat(n, 0x0b)]]),
  loops: (n) => withFunctions([[0, ...repeat(n, 0x03, 0x40, 0x0b)]]),
  loopDepth: (n) => withFunctions([[0, ...repeat(n, 0x03, 0x40), ...repeat(n, 0x0b)]]),
  growths: (n) => having(`(func i32.const 0 ${times(n, "memory.grow")} drop)`),
  operands: (n) => withFunctions([[0, ...repeat(n, 0x41, 0), ...repeat(n, 0x1a)]]),
  branchTargets: (n) => withFunctions([[0, 0x41, 0, 0x0e, ...leb(n), ...repeat(n + 1, 0)]]),
  functionComplexity: (n) => withFunctions([complex(divisorOf(n) ?? 2000, Math.ceil(n / (divisorOf(n) ?? 2000)))]),
  moduleComplexity(n) {
    const edges = Math.floor((n - 16) / 2000);
    const parts = list(Math.ceil(edges / 1000), (i) => complex(2000, Math.min(1000, edges - 1000 * i)));
    return withFunctions([...parts, complex(n - 2000 * edges, 1)]);
  },
  predicates: (n) => predicateModule("(i32.const 1)", { names: ["p", ...list(n - 1, (i) => `p${i}`)] }),
};

/** Calls a module at an address. Below /std it loads for nothing, so that gas hides no limit. */
export const calling = (wasm, address = "/open/code") => ({
  bytes: expecting(w.call(address, "p")),
  accounts: { [address]: holding(wasm) },
});

const countdown = (n) => `(local $n i32) (local.set $n (i32.const ${n}))
  (loop (br_if 0 (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))`;

export async function moduleCases({ add, pair, edge, rules, proviso, from }) {
  for (const [limit, most] of Object.entries(rules.moduleLimits)) {
    assert.ok(OF_SIZE[limit], `there is no case for the limit ${limit}`);
    const make = (n) => calling(OF_SIZE[limit](n), limit === "moduleBytes" ? "/std/code" : "/open/code");
    // No transaction reaches a module of `moduleBytes`, since reading it would pass `readBytes`.
    if (limit === "moduleBytes") edge(limit, most - SLACK[limit], most + 1, make, "too-large");
    else if (SLACK[limit]) edge(limit, most - SLACK[limit], most + 1, make, "intent-refused");
    else pair(limit, most, make, "intent-refused");
  }
  const recursive = "(func $f (param i32) (if (local.get 0) (then (call $f (i32.sub (local.get 0) (i32.const 1))))))";
  const recursing = (n) => predicateModule(`(call $f (i32.const ${n})) (i32.const 1)`, { fields: recursive });
  edge("stack", 1, rules.callLimits.stack, (n) => calling(recursing(n)), "intent-refused");
  const starting = (n) => calling(having(`(func $s ${countdown(n)}) (start $s)`));
  edge("startGas", 1, rules.callLimits.startGas, starting, "intent-refused");

  const small = (i) => predicateModule(`(drop (i32.const ${i})) (i32.const 1)`);
  for (const count of [rules.callLimits.keptModules, rules.callLimits.keptModules + 1]) {
    const accounts = Object.fromEntries(list(count, (i) => [`/open/m${i}`, holding(small(i))]));
    const calls = [...Object.keys(accounts), "/open/m0"].map((address) => w.call(address, "p"));
    add(`keptModules: ${count} and the first again`, { bytes: expecting(w.all(...calls)), accounts }, "accepted");
  }
  const own = small(0);
  const pinned = calling(own);
  add("pinned code", { ...pinned, accounts: { ...pinned.accounts, "/pinned": holding([1, [w.sha256(own)]]) } });
  add("pins that do not decode", { ...pinned, accounts: { ...pinned.accounts, "/pinned": holding("no") } });
  for (const [label, again] of Object.entries({ "by number": 0, twice: own, "by a later number": 1 })) {
    add(`embedded ${label}`, expecting(w.all(w.call(own, "p"), w.call(again, "p"))));
  }
  add("an unknown predicate", expecting(w.call(own, "q")), "intent-refused");
  for (const [label, wasm] of Object.entries({
    "no module": Uint8Array.of(1),
    "a cut module": own.slice(0, 40),
    simd: having("(func (drop (v128.const i64x2 0 0)))"),
    "passive data": having('(data "a")'),
    "reference types": having("(func (param externref))"),
    "an import of WASI": having('(import "wasi_snapshot_preview1" "fd_write" (func))'),
    "a start that traps": having("(func $s unreachable) (start $s)"),
  })) {
    add(label, calling(wasm), "intent-refused");
  }

  const { CASES } = await from("test/conformance/cases.ts");
  const { CASES_2 = [] } = rules.runsInitialize ? await from("test/conformance/cases-2.ts") : {};
  if (rules.runsInitialize) {
    for (const [name, transaction, code] of (await from("test/conformance/loading.ts")).loadingTransactions(
      w.CHAIN_ID,
    )) {
      add(name, proviso.encodeTransaction(transaction), code);
    }
    const initializing = (n) => calling(having(`(func (export "_initialize") ${countdown(n)})`));
    edge("startGas for _initialize", 1, rules.callLimits.startGas, initializing, "intent-refused");
  }
  for (const { name, wasm, entry = 0, input } of [...CASES, ...CASES_2]) {
    // A transaction frames a call's input, and names its entry.
    if (input || entry > 0 || name.startsWith("stack")) continue;
    const predicate = name.startsWith("generated") ? "a" : "p";
    add(name, expecting(w.call(wasm, predicate), { gasLimit: 20_000_000 }));
  }
  const { SIGNATURES } = await from("test/conformance/ed25519.ts");
  const verify = `(import "proviso:predicate/host@1.0.0" "verify-ed25519" (func $verify (param ${times(6, "i32")}) (result i32)))`;
  for (const [name, , { key, message, signature }] of SIGNATURES) {
    const ranges = [key, message, signature].map(({ length }, i) => `(i32.const ${100 * i}) (i32.const ${length})`);
    const data = [key, message, signature].map(
      (bytes, i) => `(data (i32.const ${100 * i}) "${w.hex(bytes).replace(/../g, "\\$&")}")`,
    );
    const wasm = predicateModule(`(call $verify ${ranges.join(" ")})`, { fields: `${verify} ${data.join(" ")}` });
    add(`ed25519: ${name}`, expecting(w.call(wasm, "p")));
  }
}
