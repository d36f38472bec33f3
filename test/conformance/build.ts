/*
 * Writes protocol 2's vectors: npm run build:vectors. With --check, fails if they are not what this tree gives.
 * Protocol 1's are never written again, only checked.
 */
import assert from "node:assert/strict";
import { hash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import * as proviso from "proviso";
import { PROFILE } from "proviso/runtime";
import { libraryOf } from "../../dist/host/library.js";
import { PROTOCOLS } from "../../dist/runtime/protocol.js";
import { Sandbox } from "../../dist/runtime/sandbox.js";
import { ACCOUNTS, BLOCK, CHAIN_ID, TYPICAL_USES, typicalTransaction } from "../../scripts/std/uses.js";
import { hex } from "../values.js";
import { predicateModule } from "../wat.js";
import { CASES } from "./cases.js";
import { CASES_2, STARTS } from "./cases-2.js";
import { entryCases } from "./entries.js";
import { firstCall } from "./first-call.js";
import { loadingTransactions } from "./loading.js";
import { FILES, runVector } from "./replay.js";
import { WIDE_CALLS, wideTransactions } from "./wide.js";

/** The calls that are also made with just enough gas, and with one less. */
const AT_THE_LIMIT = /^(verdict|host: sha256|growth: gives|keccak256: 137|(secp256k1|p256): honest)/;
const own = predicateModule("(i32.const 1)");

class Vectors {
  modules = {};
  calls = [];
  starts = [];
  transactions = [];
  validator = new proviso.Validator({ chainId: CHAIN_ID, workers: 0 });

  constructor(readonly protocol) {
    const code = { "/own": proviso.raw(own), "/pinned": [1, [hash("sha256", own, "buffer")]] };
    const accounts = Object.entries({ ...ACCOUNTS, ...code }).map(([address, state]) => [
      address,
      { state, predicates: proviso.all() },
    ]);
    const options = { protocol: protocol.version, accounts: Object.fromEntries(accounts) };
    this.state = new proviso.MemoryState(proviso.genesis(options));
  }

  sandbox(module, wasm) {
    this.modules[module] = Buffer.from(wasm).toString("base64");
    return new Sandbox(wasm, this.protocol);
  }

  call(vector, wasm, expected) {
    const { verdict, gasUsed, reason } = runVector(this.sandbox(vector.module, wasm), vector);
    if (expected) assert.equal(verdict, expected, `${vector.name}: ${reason}`);
    this.calls.push({ ...vector, verdict, gasUsed });
    return gasUsed;
  }

  written({ name, module = name, wasm, verdict, entry = 0, input = [], gasLimit = 20_000_000 }) {
    const vector = { name, module, entry, input: hex(input), gasLimit };
    const gasUsed = this.call(vector, wasm, verdict);
    if (!AT_THE_LIMIT.test(name)) return;
    this.call({ ...vector, name: `${name}, with just enough gas`, gasLimit: gasUsed }, wasm, verdict);
    this.call({ ...vector, name: `${name}, one short`, gasLimit: gasUsed - 1 }, wasm, "out-of-gas");
  }

  start({ name, wasm, verdict: expected }) {
    const { verdict, gasUsed } = this.sandbox(name, wasm).start();
    assert.equal(verdict, expected, name);
    this.starts.push({ name, module: name, verdict, gasUsed });
  }

  /** A call of the library, as a transaction makes it. */
  use(label, tree, expected) {
    const { wasm } = libraryOf(this.protocol).find(({ address }) => address === tree.code);
    const seen = firstCall(() => this.validator.validate(typicalTransaction(tree), this.state, BLOCK));
    this.call({ name: `std: ${tree.name}, ${label}`, module: tree.code, ...seen }, wasm(), expected);
  }

  /** Gives the typical call of each predicate. */
  library() {
    return libraryOf(this.protocol).flatMap(({ address, names }) =>
      names.map((name) => {
        const args = TYPICAL_USES[name];
        assert.ok(args, `scripts/std/uses.ts has no typical use of ${name}`);
        const typical = proviso.call(address, name, ...args);
        this.use("typical", typical, "true");
        const others = { reversed: args.toReversed(), missing: args.map(() => proviso.account("/none")) };
        for (const [label, params] of Object.entries(others)) {
          if (params.some((param, i) => param !== args[i])) this.use(label, proviso.call(address, name, ...params));
        }
        return typical;
      }),
    );
  }

  transaction(transaction, expected, about = {}) {
    const { code, gasUsed, diff, message } = this.validator.validate(transaction, this.state, BLOCK);
    assert.equal(code, expected, `${about.name}: ${message}`);
    const bytes = hex(proviso.encodeTransaction(transaction));
    this.transactions.push({ ...about, bytes, code, gasUsed, written: diff.map(({ address }) => address) });
  }

  /** A signed transaction that makes these calls and calls pinned and embedded code; and the same, forged. */
  whole(calls) {
    const whole = typicalTransaction(proviso.all(...calls, proviso.call("/own", "p"), proviso.call(own, "p")));
    const signature = [...whole.intents[0].calldata.keys()].at(-1);
    const forged = proviso.withCalldata(whole.intents[0], { [signature]: new Uint8Array(64) });
    this.transaction(whole, "accepted");
    this.transaction({ ...whole, intents: [forged] }, "intent-refused");
  }

  text(profile) {
    const { modules, calls, starts, transactions } = this;
    const accounts = [...this.state.list()].map(([address, account]) => ({
      address,
      ...(address in modules ? { module: address } : { state: hex(account.state) }),
      predicates: hex(account.predicates),
    }));
    const json = (value) => JSON.stringify(value);
    const lines = (items) => `\n${items.map((item) => `    ${item}`).join(",\n")}\n  `;
    const members = [
      '"format": 1',
      `"profile": ${json(profile)}`,
      `"modules": {${lines(Object.entries(modules).map(([name, bytes]) => `${json(name)}: ${json(bytes)}`))}}`,
      `"calls": [${lines(calls.map(json))}]`,
      ...(starts.length > 0 ? [`"starts": [${lines(starts.map(json))}]`] : []),
      `"chain": ${json({ chainId: CHAIN_ID, height: BLOCK.height, time: BLOCK.time, accounts })}`,
      `"transactions": [${lines(transactions.map(json))}]`,
    ];
    console.log(`protocol ${profile.version}: ${calls.length} calls, and ${transactions.length} transactions`);
    return `{\n  ${members.join(",\n  ")}\n}\n`;
  }
}

function common(protocol) {
  const vectors = new Vectors(protocol);
  for (const written of CASES) vectors.written(written);
  // The typical fee claims the gain that the typical payment does.
  vectors.whole(vectors.library().filter(({ name }) => name !== "pays_fee"));
  return vectors;
}

function ofProtocol2() {
  const vectors = common(PROTOCOLS[1]);
  for (const written of CASES_2) vectors.written(written);
  const claiming = (...amounts) =>
    typicalTransaction(
      proviso.all(...amounts.map((amount) => proviso.std.receives(proviso.proposal("/usd/bob"), amount))),
    );
  vectors.transaction(claiming(4, 6), "accepted", { name: "claims: all of a gain" });
  vectors.transaction(claiming(4, 7), "overclaimed", { name: "claims: one more than a gain" });
  for (const start of STARTS) vectors.start(start);
  for (const [label, tree, verdict] of WIDE_CALLS) vectors.use(label, tree, verdict);
  for (const [name, transaction, code] of [...wideTransactions(CHAIN_ID), ...loadingTransactions(CHAIN_ID)]) {
    vectors.transaction(transaction, code, { name });
  }
  for (const { name, intent, signer, valid } of entryCases(CHAIN_ID)) {
    const transaction = proviso.transaction({ intents: [intent] });
    vectors.transaction(transaction, valid ? "accepted" : "intent-refused", { name, signer: hex(signer) });
  }
  return vectors.text(vectors.protocol);
}

const [first, second] = FILES.map((file) => new URL(file, import.meta.url));
if (readFileSync(first, "utf8") !== common(PROTOCOLS[0]).text(PROFILE)) {
  console.error("This tree does not give protocol 1's vectors, which never change.");
  process.exit(1);
}
const text = ofProtocol2();
if (!process.argv.includes("--check")) writeFileSync(second, text);
else if (readFileSync(second, "utf8") !== text) {
  console.error("Protocol 2's vectors are out of date. If it or its library changed on purpose: npm run build:vectors");
  process.exit(1);
}
