/* Transactions whose gas is mostly that of loading their embedded code, at protocol 2's prices. */
import { all, call, intent, transaction } from "proviso";
import { predicateModule, times } from "../wat.js";
import { STARTS } from "./cases-2.js";

const returning = (code, parts = {}) => predicateModule(`${code} (i32.const 1)`, parts);
const MIXED = `(local.set $entry (i32.load (i32.const 0))) (i32.store (i32.const 4) (i32.div_u (local.get $length) (i32.const 3)))
  (drop (f64.div (f64.convert_i32_u (local.get $entry)) (f64.const 3))) (call $f)`;
const large = (n) => returning("", { memory: "512", fields: `(global i32 (i32.const ${n}))` });

export function loadingTransactions(chainId: string) {
  const calling = (...modules) => {
    const expects = all(...modules.map((module) => call(module, "p")));
    const intents = [intent({ chainId, expiry: 1000, salt: new Uint8Array(), expects })];
    return transaction({ intents, gasLimit: 200_000_000 });
  };
  const refused = (fields) => calling(returning("", { fields }));
  return [
    ["loading: the least module", calling(returning("")), "accepted"],
    [
      "loading: many types and functions",
      calling(returning("", { fields: times(20, (i) => `(func (param ${"i64 ".repeat(i)}))`) })),
      "accepted",
    ],
    ...[0, 3, 400].map((locals) => [
      `loading: loads, stores, divisions and calls, beside ${locals} locals`,
      calling(returning(`(local ${"i32 ".repeat(locals)}) ${times(10, MIXED)}`, { fields: "(func $f)" })),
      "accepted",
    ]),
    ["loading: four large memories are kept", calling(...[0, 1, 2, 3, 0].map(large)), "accepted"],
    [
      "loading: a page more, and the first is paid for again",
      calling(...[0, 1, 2, 3].map(large), returning(""), large(0)),
      "accepted",
    ],
    ["loading: _initialize takes a parameter", refused('(func (export "_initialize") (param i32))'), "intent-refused"],
    [
      "loading: _initialize is a global",
      refused('(global (export "_initialize") i32 (i32.const 0))'),
      "intent-refused",
    ],
    [
      "loading: an import of 1.2.0",
      refused('(import "proviso:predicate/host@1.2.0" "log" (func (param i32 i32)))'),
      "intent-refused",
    ],
    [
      "loading: keccak256 from 1.0.0",
      refused('(import "proviso:predicate/host@1.0.0" "keccak256" (func (param i32 i32 i32)))'),
      "intent-refused",
    ],
    ...STARTS.map(({ name, wasm, verdict }) => [
      `loading: ${name}`,
      calling(wasm),
      verdict === "true" ? "accepted" : "intent-refused",
    ]),
  ];
}
