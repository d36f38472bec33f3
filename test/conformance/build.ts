/* Writes vectors.json: npm run build:vectors. With --check, fails if it is not what this tree gives. */

import assert from "node:assert/strict";
import { hash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import * as proviso from "proviso";
import { PROFILE } from "proviso/runtime";
import { libraryOf } from "../../dist/host/library.js";
import { PROTOCOL_1 } from "../../dist/runtime/protocol.js";
import { Sandbox } from "../../dist/runtime/sandbox.js";
import { ACCOUNTS, BLOCK, CHAIN_ID, TYPICAL_USES, typicalTransaction } from "../../scripts/std/uses.js";
import { hex } from "../values.js";
import { predicateModule } from "../wat.js";
import { CASES } from "./cases.js";
import { runVector } from "./replay.js";

const FILE = new URL("vectors.json", import.meta.url);
const modules = {};
const calls = [];

function add(vector, wasm, expected) {
  modules[vector.module] = Buffer.from(wasm).toString("base64");
  const { verdict, gasUsed, reason } = runVector(new Sandbox(wasm, PROTOCOL_1), vector);
  if (expected) assert.equal(verdict, expected, `${vector.name}: ${reason}`);
  calls.push({ ...vector, verdict, gasUsed });
  return gasUsed;
}

for (const { name, module = name, wasm, verdict, entry = 0, input = [], gasLimit = 20_000_000 } of CASES) {
  const vector = { name, module, entry, input: hex(input), gasLimit };
  const gasUsed = add(vector, wasm, verdict);
  if (!/^(verdict|host: sha256|growth: gives)/.test(name)) continue;
  add({ ...vector, name: `${name}, with just enough gas`, gasLimit: gasUsed }, wasm, verdict);
  add({ ...vector, name: `${name}, one short`, gasLimit: gasUsed - 1 }, wasm, "out-of-gas");
}

const own = predicateModule("(i32.const 1)");
const OWN_CODE = { "/own": proviso.raw(own), "/pinned": [1, [hash("sha256", own, "buffer")]] };
const accounts = Object.entries({ ...ACCOUNTS, ...OWN_CODE }).map(([address, state]) => [
  address,
  { state, predicates: proviso.all() },
]);
const state = new proviso.MemoryState(proviso.genesis({ accounts: Object.fromEntries(accounts) }));
const validator = new proviso.Validator({ chainId: CHAIN_ID, workers: 0 });

/** What crosses the sandbox's boundary in the first call that a transaction makes. */
function firstCall(expects) {
  const { call } = Sandbox.prototype;
  const seen = {};
  Sandbox.prototype.call = function (entry, input, gasLimit, context) {
    Sandbox.prototype.call = call;
    Object.assign(seen, { entry, input: hex(input.finish()), gasLimit: 1_000_000 });
    return this.call(entry, input, gasLimit, {
      transaction() {
        seen.transaction = hex(context.transaction());
        return context.transaction();
      },
      proposals(address) {
        seen.proposals = { ...seen.proposals, [address]: hex(context.proposals(address)) };
        return context.proposals(address);
      },
    });
  };
  validator.validate(typicalTransaction(expects), state, BLOCK);
  return seen;
}

const typical = [];
for (const { address, names, wasm } of libraryOf(PROTOCOL_1)) {
  for (const name of names) {
    const args = TYPICAL_USES[name];
    assert.ok(args, `scripts/std/uses.ts has no typical use of ${name}`);
    typical.push(proviso.call(address, name, ...args));
    const uses = { typical: args, reversed: args.toReversed(), missing: args.map(() => proviso.account("/none")) };
    for (const [use, params] of Object.entries(uses)) {
      if (use !== "typical" && params.every((param, i) => param === args[i])) continue;
      const vector = {
        name: `std: ${name}, ${use}`,
        module: address,
        ...firstCall(proviso.call(address, name, ...params)),
      };
      add(vector, wasm(), use === "typical" ? "true" : undefined);
    }
  }
}

/** A signed transaction that calls the whole library, pinned code and embedded code; and the same with a forged signature. */
const whole = typicalTransaction(proviso.all(...typical, proviso.call("/own", "p"), proviso.call(own, "p")));
const [signatureKey] = [...whole.intents[0].calldata.keys()].slice(-1);
const forged = { ...whole, intents: [proviso.withCalldata(whole.intents[0], { [signatureKey]: new Uint8Array(64) })] };
const transactions = Object.entries({ accepted: whole, "intent-refused": forged }).map(([expected, transaction]) => {
  const { code, gasUsed, diff } = validator.validate(transaction, state, BLOCK);
  assert.equal(code, expected);
  return {
    bytes: hex(proviso.encodeTransaction(transaction)),
    code,
    gasUsed,
    written: diff.map(({ address }) => address),
  };
});
const chain = {
  chainId: CHAIN_ID,
  height: BLOCK.height,
  time: BLOCK.time,
  accounts: [...state.list()].map(([address, account]) => ({
    address,
    ...(address in modules ? { module: address } : { state: hex(account.state) }),
    predicates: hex(account.predicates),
  })),
};

const lines = (items) => items.map((item) => `    ${item}`).join(",\n");
const json = (value) => JSON.stringify(value);
const text = `{
  "format": 1,
  "profile": ${json(PROFILE)},
  "modules": {\n${lines(Object.entries(modules).map(([name, bytes]) => `${json(name)}: ${json(bytes)}`))}\n  },
  "calls": [\n${lines(calls.map(json))}\n  ],
  "chain": ${json(chain)},
  "transactions": [\n${lines(transactions.map(json))}\n  ]
}\n`;

if (!process.argv.includes("--check")) writeFileSync(FILE, text);
else if (readFileSync(FILE, "utf8") !== text) {
  console.error("The vectors are out of date. If the library or the profile changed on purpose: npm run build:vectors");
  process.exit(1);
}
console.log(`${calls.length} calls on ${Object.keys(modules).length} modules, and ${transactions.length} transactions`);
