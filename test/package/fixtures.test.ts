/* Every release must open test/fixtures/v1 as the first did. Never make those files again, or update their record. */
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import {
  decodeIntent,
  decodeTransaction,
  encodeIntent,
  encodeTransaction,
  genesis,
  intentId,
  load,
  Validator,
} from "proviso";
import { parseIntent, parseKey, parseState, parseTransaction } from "proviso/json";
import { expect, test } from "vitest";
import { hex } from "../values.js";

const FOLDER = "test/fixtures/v1/files";
const readFile = (name: string) => new Uint8Array(readFileSync(`${FOLDER}/${name}`));
const options = { readFile };
const hash = (...parts: (string | Uint8Array)[]) =>
  parts.reduce((hasher, part) => hasher.update(part), createHash("sha256")).digest("hex");
const hashes = (accounts) =>
  Object.fromEntries(
    [...accounts].map(([address, found]) => [address, found ? hash(found.state, found.predicates) : null]),
  );
const record = JSON.parse(readFileSync("test/fixtures/v1/files.json", "utf8"));

test("a module is admitted, and costs what it did", () => {
  const wasm = readFile("limit.wasm");
  expect({ hash: hash(wasm), outcome: load(wasm).call("takes_steps", [27, 111]) }).toEqual(record.module);
});

test("an intent and a transaction have the same id and bytes, from binary and from JSON", () => {
  for (const made of [decodeIntent(readFile("intent.bin")), parseIntent(readFile("intent.json"), options)]) {
    expect(hex(intentId(made))).toBe(record.intentId);
    expect(encodeIntent(made)).toEqual(readFile("intent.bin"));
  }
  const bytes = readFile("transaction.bin");
  for (const made of [decodeTransaction(bytes), parseTransaction(readFile("transaction.json"), options)]) {
    expect(hash(encodeTransaction(made))).toBe(record.transactionHash);
  }
});

test("a state file holds the same accounts, on which the transaction gets the same receipt", () => {
  const { state, chainId, height, time } = parseState(readFile("state.json"), options);
  expect(hashes(state.list())).toEqual(record.accounts);
  const { code, gasUsed, diff } = new Validator({ chainId }).validate(readFile("transaction.bin"), state, {
    height,
    time,
  });
  expect({ code, gasUsed, diff: hashes(diff.map(({ address, account }) => [address, account])) }).toEqual(
    record.receipt,
  );
});

test("the standard genesis is the same, library and all", () => {
  const standard = Object.entries(record.accounts).filter(([address]) => /^\/(std|spent)/.test(address));
  expect(hashes(genesis())).toEqual({ ...Object.fromEntries(standard), "/": record.rootWithoutAdmin });
});

test("a key file and signed records open", () => {
  expect(hex(parseKey(readFile("alice.key")).publicKey)).toBe(record.publicKey);
  const command = [
    "dist/bin/main.js",
    "solve",
    `${FOLDER}/request.podlog`,
    "--records",
    `${FOLDER}/records.json`,
    "--json",
  ];
  expect(JSON.parse(execFileSync(process.execPath, command, { encoding: "utf8" }))).toMatchObject([{ year: 1990 }]);
});
