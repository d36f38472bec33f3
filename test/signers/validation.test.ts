import { readFileSync } from "node:fs";
import {
  all,
  call,
  decode,
  encodeTransaction,
  replaceState,
  sign,
  std,
  transaction,
  Validator,
  withCalldata,
} from "proviso";
import { TestChain } from "proviso/testing";
import { expect, onTestFinished, test } from "vitest";
import { decodeCandidate } from "../../dist/host/validate/decode.js";
import { SignatureCache } from "../../dist/host/validate/signature-cache.js";
import { signatureEntriesOf } from "../../dist/host/validate/signers.js";
import { NEWEST } from "../../dist/runtime/protocol.js";
import { CREDENTIAL, entryCases, passkeyEntry, WALLET, walletEntry } from "../conformance/entries.js";
import { hex } from "../values.js";
import { HOST_IMPORTS, predicateModule } from "../wat.js";

const KEY = new TestChain().key("ann");
const SIGNERS = {
  key: { id: KEY.publicKey, sign: (intent) => sign(intent, KEY) },
  wallet: { id: WALLET.signer, sign: (intent) => withCalldata(intent, { [WALLET.name]: walletEntry(intent) }) },
  passkey: {
    id: CREDENTIAL.signer,
    sign: (intent) => withCalldata(intent, { [CREDENTIAL.name]: passkeyEntry(intent) }),
  },
};
const NAMES = Object.keys(SIGNERS);
const IDS = Object.values(SIGNERS).map(({ id }) => id);
const signedBy = (intent, names) => names.reduce((signed, name) => SIGNERS[name].sign(signed), intent);

function guarded(guard, protocol = 2) {
  const chain = new TestChain({ protocol });
  for (const address of ["/safe", "/safe/a", "/safe/b"]) chain.set(address, 0, address === "/safe" ? guard : all());
  const intent = (names, authorizes = ["/safe"]) => signedBy(chain.intent({ authorizes }), names);
  const change = (intents, addresses = ["/safe"]) => ({
    intents,
    proposals: addresses.map((at) => replaceState(at, 1)),
  });
  return { chain, intent, change, judge: (...parts) => chain.trySubmit(change(...parts)) };
}

test("any two of a key, a wallet and a passkey meet one multisig, in one intent or in two; no one alone does", () => {
  const { intent, judge } = guarded(std.multisig(2, IDS));
  for (const one of NAMES) {
    for (const other of NAMES) {
      const expected = one === other ? "guard-refused" : "accepted";
      expect(judge([intent([one, other])]).code).toBe(expected);
      expect(judge([intent([one]), intent([other])]).code).toBe(expected);
    }
  }
});

test.each(NAMES)("a %s counts under both names of the check, only where it authorizes every change", (name) => {
  const { id } = SIGNERS[name];
  const { intent, judge } = guarded(all(std.requireSignature(id), std.requireEd25519Signature(id)));
  const both = ["/safe/a", "/safe/b"];
  const others = NAMES.filter((each) => each !== name);
  expect(judge([intent(NAMES, ["/safe/a"]), intent(others, ["/safe/b"])], both).code).toBe("guard-refused");
  expect(judge([intent(NAMES, ["/safe/a"]), intent([name], ["/safe/b"])], both).code).toBe("accepted");
});

test("a guest sees the signers of all schemes in one sorted list", () => {
  // The list ends the call: a head, and three items of 34 bytes. Each first byte is logged as a text of that length.
  const first = (i) =>
    `(i32.load8_u (i32.add (local.get $call) (i32.sub (local.get $length) (i32.const ${100 - 34 * i}))))`;
  const body = [0, 1, 2].map((i) => `(call $log (i32.const 0) ${first(i)})`).join(" ");
  const chain = new TestChain({ protocol: 2 });
  const expects = call(predicateModule(`${body} (i32.const 1)`, { fields: HOST_IMPORTS }), "p");
  const { trees } = chain.explain({ intents: [signedBy(chain.intent({ expects }), NAMES)] });
  const inCalldata = IDS.map(([byte]) => byte);
  const sorted = inCalldata.toSorted((a, b) => a - b);
  expect(inCalldata).not.toEqual(sorted);
  expect(trees[0].trace.logs.map(({ length }) => length)).toEqual(sorted);
});

/** The same entries, under names of the same length that are no signature's. */
const disguised = (intent) => ({
  ...intent,
  calldata: new Map(Array.from(intent.calldata, ([name, value]) => [name.replace(":", ";"), value])),
});

test("each scheme has its price, valid or not", () => {
  const { chain, intent } = guarded(all());
  const { transactionPrices, cryptoPrices } = NEWEST;
  const consent = 3 * transactionPrices.authorization;
  const gasOf = (signed) => chain.explain({ intents: [signed] }).receipt.gasUsed;
  const prices = NAMES.map((name) => {
    const forged = { ...intent([name], ["/a", "/b", "/c"]), expiry: 5 };
    return gasOf(forged) - gasOf(disguised(forged)) - consent;
  });
  const { ethereum, ethereumAddress, passkey } = cryptoPrices;
  expect(prices).toEqual([transactionPrices.signature, ethereum + 3 * ethereumAddress, passkey]);
});

test("the specification gives the prices", () => {
  const rows = readFileSync("docs/spec/signatures.md", "utf8").matchAll(/^\| `(\w+)` \| ([\d,]+) \|/gm);
  const stated = Object.fromEntries(Array.from(rows, ([, name, gas]) => [name, Number(gas.replaceAll(",", ""))]));
  expect(stated).toEqual(NEWEST.cryptoPrices);
});

test("the limit on signatures counts every scheme under protocol 2, and Ed25519 alone under protocol 1", () => {
  const entries = (count) =>
    Array.from({ length: count }, (_, i) => [`${["passkey", "ethereum", "ed25519"][i % 3]}:${i}`, 0]);
  const codes = (protocol) => {
    const chain = new TestChain({ protocol });
    const intents = (count) => [chain.intent({ calldata: new Map(entries(count)) })];
    return [64, 65].map((count) => chain.trySubmit({ intents: intents(count), gasLimit: 20_000_000 }).code);
  };
  expect([codes(1), codes(2)]).toEqual([
    ["accepted", "accepted"],
    ["accepted", "too-large"],
  ]);
});

test("under protocol 1 the new entries are calldata like any other, and the report says why they do not count", () => {
  const { chain, intent, change } = guarded(std.multisig(1, IDS), 1);
  const signed = intent(["wallet", "passkey"]);
  const { receipt, text } = chain.explain(change([signed]));
  expect(receipt.code).toBe("guard-refused");
  expect(receipt).toEqual(chain.explain(change([disguised(signed)])).receipt);
  expect(text).toMatch(/unsigned · it takes protocol 2 to count \S+ \(Ethereum 0x\w{40}\), \S+ \(passkey\)/);
});

test("the cache vouches for a signature only under its own name, value, intent and protocol", () => {
  const guard = std.multisig(1, IDS);
  const [{ chain, intent, change }, old] = [guarded(guard), guarded(guard, 1)];
  const validator = new Validator({ chainId: chain.chainId, workers: 0 });
  const codeOf = (signed, { state } = chain) => validator.validate(transaction(change([signed])), state, chain).code;
  for (const name of ["wallet", "passkey"]) {
    const signed = intent([name]);
    const [[entry, value]] = signed.calldata;
    const holding = (key, held) => withCalldata({ ...signed, calldata: new Map() }, { [key]: held });
    expect([codeOf(signed), codeOf(signed)]).toEqual(["accepted", "accepted"]);
    const [asKey, emptied] = [holding(`ed25519:${hex(SIGNERS[name].id)}`, value), holding(entry, null)];
    const codes = [asKey, emptied, { ...signed, expiry: 5 }].map((each) => codeOf(each));
    expect([...codes, codeOf(signed, old.chain)]).toEqual(new Array(4).fill("guard-refused"));
  }
});

test("a signature that the cache holds is not checked again", () => {
  const { intent, change } = guarded(all());
  const candidate = decodeCandidate(transaction(change([intent(NAMES)])), NEWEST);
  const [checked, fresh] = [0, 1].map(() => signatureEntriesOf(candidate.transaction, NEWEST));
  const cache = new SignatureCache(3);
  cache.remember(
    candidate,
    checked.map((entry) => ({ ...entry, valid: true })),
  );
  cache.recall(candidate, fresh);
  expect(fresh.map(({ valid }) => valid)).toEqual([true, true, true]);
});

test("a worker gives every vector the receipt that the main thread does, under each protocol in turn", async () => {
  const transactions = entryCases("test").map(({ intent }) => encodeTransaction(transaction({ intents: [intent] })));
  const [alone, helped] = [0, 1].map((workers) => new Validator({ chainId: "test", workers }));
  onTestFinished(() => helped.close());
  const { pool } = helped;
  const submit = pool.submit.bind(pool);
  let checked = "";
  pool.submit = (batch, deliver) =>
    submit(batch, (answer) => {
      checked += answer.signatures.map((each) => each || "-").join("");
      deliver(answer);
    });
  // The worker has found entries valid and invalid; or, under protocol 1, found none to be a signature.
  for (const [protocol, done] of [
    [2, /y.*n|n.*y/],
    [1, /-{10}/],
    [2, /y.*n|n.*y/],
  ]) {
    const chain = new TestChain({ protocol });
    const { receipts } = await alone.validateBlock(transactions, chain.state, chain);
    for (checked = ""; !done.test(checked); ) {
      expect((await helped.validateBlock(transactions, chain.state, chain)).receipts).toEqual(receipts);
    }
  }
});

test("a report says who signed, and whose signature is bad", () => {
  const { chain, intent, change } = guarded(std.multisig(3, IDS));
  const signed = intent(NAMES);
  const [data, client, signature] = decode(signed.calldata.get(CREDENTIAL.name).bytes);
  const { text } = chain.explain(
    change([withCalldata(signed, { [CREDENTIAL.name]: [data, client, signature.toReversed()] })]),
  );
  expect(text).toMatch(/signed by \S+, \S+ \(Ethereum 0x\w{40}\) · bad signature for \S+ \(passkey\)/);
  expect(text).toContain("carries a signature that does not verify");
  expect(text.match(/signed for this account/g)).toHaveLength(2);
});
