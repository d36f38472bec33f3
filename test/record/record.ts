/*
 * Records what a built release makes of seeded transactions and blocks, for suite.ts to hold every later one to.
 *
 *   npx tsx test/record/record.ts FOLDER [PROTOCOL]
 *
 * FOLDER is a checkout of the release after `npm ci`: commit c369251 for protocol 1, and `.` for a protocol that is
 * about to be released. Its build gives every result, its limits place the edges, and its typical uses and conformance cases are among the inputs.
 */
import assert from "node:assert/strict";
import { existsSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { brotliCompressSync, constants } from "node:zlib";
import { encode } from "@msgpack/msgpack";
import { recordChains } from "./cases/chains.js";
import { claimCases } from "./cases/claims.js";
import { editCases } from "./cases/edits.js";
import { laterBytes } from "./cases/later.js";
import { libraryCases } from "./cases/library.js";
import { transactionLimits } from "./cases/limits.js";
import { moduleCases } from "./cases/modules.js";
import { signerCases } from "./cases/signers.js";
import { stepCases } from "./cases/steps.js";
import { validatorCases } from "./cases/validators.js";
import { digestOf, fileOf, judgeOf } from "./replay.js";
import { CHAIN_ID, HEIGHT, holding, KEYS, pack, sha256, Verbatim } from "./wire.js";

const [folder, number = "1"] = process.argv.slice(2);
if (!folder || !existsSync(resolve(folder, "dist/host/index.js"))) {
  console.error("usage: record.ts FOLDER [PROTOCOL], where FOLDER is a checkout of the release that has been built");
  process.exit(2);
}
const from = (path) => import(pathToFileURL(resolve(folder, path)).href);
const protocol = Number(number);
const proviso = await from("dist/host/index.js");
const rules =
  protocol === 1
    ? (await from("dist/runtime/index.js")).PROFILE
    : (await from("dist/runtime/protocol.js")).chosenProtocol(protocol);
const uses = await from("scripts/std/uses.ts");
const genesis = (options) => proviso.genesis(protocol === 1 ? options : { ...options, protocol });

const record = {
  protocol,
  chainId: CHAIN_ID,
  height: HEIGHT,
  time: uses.BLOCK.time.getTime(),
  genesis: digestOf([...genesis({})].map(([address, account]) => ({ address, account }))),
  accounts: {
    ...Object.fromEntries(genesis({ admin: KEYS[0].publicKey })),
    ...Object.fromEntries(
      Object.entries({ ...uses.ACCOUNTS, "/open": null }).map(([at, state]) => [at, holding(state)]),
    ),
  },
  cases: [],
  chains: [],
};
const judge = judgeOf(proviso, record);
/** A root that a case brings must say, as the standard one does, which protocol the state follows. */
function marked(accounts) {
  if (!accounts?.["/"] || !rules.marksRoot || accounts["/"] === record.accounts["/"]) return accounts;
  const { state, predicates } = accounts["/"];
  return { ...accounts, "/": { state, predicates: pack([0, protocol, new Verbatim(predicates)]) } };
}
const asCase = (input) =>
  input instanceof Uint8Array ? { bytes: input } : { ...input, accounts: marked(input.accounts) };
const accepts = (input) => judge(asCase(input)).startsWith("accepted");

const astray = [];

/** What the files of cases are given. An input is a transaction's bytes, or `{ bytes, accounts }`. */
const recorder = {
  proviso,
  rules,
  record,
  from,
  marked,
  /** `expected` is a code. It shows that the case reaches what its name says. */
  add(name, input, expected) {
    const each = asCase(input);
    const result = judge(each);
    if (expected && !result.startsWith(`${expected} `)) astray.push(`${name}: ${result}, not ${expected}`);
    record.cases.push({ name, ...each, result });
    return Number(result.split(" ")[1]);
  },
  /** An input of the size `most`, which is accepted, and one that is larger by 1. */
  pair(name, most, make, past) {
    recorder.add(`${name}: at the limit`, make(most), "accepted");
    recorder.add(`${name}: past the limit`, make(most + 1), past);
  },
  /** The same, for a limit that lies somewhere between two sizes. */
  edge(name, low, high, make, past) {
    while (high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      if (accepts(make(middle))) low = middle;
      else high = middle;
    }
    recorder.pair(name, low, make, past);
  },
};

const common = [stepCases, libraryCases, transactionLimits, moduleCases, laterBytes];
// Each of these adds nothing for a protocol that lacks its feature.
const features = [editCases, claimCases, signerCases, validatorCases];
for (const cases of [...common, ...features, recordChains]) await cases(recorder);

assert.deepEqual(astray, [], "these cases do not reach what their names say");
const blocks = record.chains.flatMap((chain) => chain.blocks);
const results = [...record.cases.map(({ result }) => result), ...blocks.flatMap((block) => block.results)];
const codes = Object.fromEntries((await from("dist/host/validate/receipt.js")).CODES.map((code) => [code, 0]));
for (const result of results) codes[result.split(" ")[0]]++;
for (const [code, count] of Object.entries(codes)) assert.ok(count > 0, `no transaction has the code ${code}`);

const table = [];
const indices = new Map();
for (const part of [record, ...record.cases, ...record.chains].filter(({ accounts }) => accounts)) {
  const entries = Object.entries(part.accounts).map(([address, { state, predicates }]) => {
    const key = `${sha256(state)} ${sha256(predicates)}`;
    if (!indices.has(key)) indices.set(key, table.push({ state, predicates }) - 1);
    return [address, indices.get(key)];
  });
  part.accounts = Object.fromEntries(entries);
}
const plain = encode({ ...record, table });
const params = { [constants.BROTLI_PARAM_QUALITY]: 9, [constants.BROTLI_PARAM_LGWIN]: 24 };
const file = brotliCompressSync(plain, { params });
writeFileSync(fileOf(protocol), file);
console.log(`${results.length} transactions and ${blocks.length} blocks, in ${file.length} bytes`, codes);
