// Stores the Rust module in an account, guards a balance with it, and tries six transactions.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import * as proviso from "proviso";

const { all, any, call, keyPair, proposal, raw, replacePredicates, replaceState } = proviso;

const wasm = readFileSync(new URL("target/wasm32-unknown-unknown/release/spending_limit.wasm", import.meta.url));
console.log(`admitted ${wasm.length} bytes: ${proviso.load(wasm).names.join(", ")}`);

const [alice, mallory] = [keyPair(), keyPair()];
const guard = call("/code", "spending_limit", proposal("/alice"), alice.publicKey, 25);
const accounts = { "/code": { state: raw(wasm), predicates: any() }, "/alice": { state: 100, predicates: guard } };
const state = new proviso.MemoryState(proviso.genesis({ accounts }));
const validator = new proviso.Validator({ chainId: "rust" });

const ATTEMPTS: [string, proviso.KeyPair, proviso.Proposal, proviso.ReceiptCode][] = [
  ["Alice spends 25", alice, replaceState("/alice", 75), "accepted"],
  ["Alice spends 26", alice, replaceState("/alice", 74), "guard-refused"],
  ["Mallory pays in 1", mallory, replaceState("/alice", 101), "accepted"],
  ["Mallory takes 1", mallory, replaceState("/alice", 99), "guard-refused"],
  ["Mallory drops the guard", mallory, replacePredicates("/alice", all()), "guard-refused"],
  ["Mallory writes 101 and a stray byte", mallory, replaceState("/alice", raw(Uint8Array.of(101, 0))), "guard-refused"],
];

for (const [title, key, change, expected] of ATTEMPTS) {
  const intent = proviso.intent({ chainId: "rust", expiry: 1, authorizes: ["/alice"], expects: all() });
  const intents = [proviso.sign(intent, key)];
  const transaction = proviso.transaction({ intents, proposals: [change], gasLimit: 20_000_000 });
  const receipt = validator.validate(transaction, state, { height: 1, time: new Date() });
  console.log(`${title}: ${receipt.accepted ? "accepted" : receipt.message} (${receipt.gasUsed} gas)`);
  assert.equal(receipt.code, expected);
}
