import { hash } from "node:crypto";
import { load } from "proviso";
import { signerId } from "proviso/client";
import { compile } from "proviso/testing";
import { privateKeyToAccount } from "viem/accounts";
import { hexToBytes, keccak256 } from "viem/utils";
import { expect, test } from "vitest";
import { P256_SIGNATURES, RECOVERIES } from "../conformance/ecdsa.js";
import { filesOf, readPage } from "../docs.js";
import { hex } from "../values.js";

const { wasm } = await compile("test/fixtures/signers/crypto.ts");
const module = load(wasm, { protocol: 2 });
const verdict = (name, ...args) => module.call(name, args).verdict;
const oracle = privateKeyToAccount(`0x${"11".repeat(32)}`);
const address = hexToBytes(oracle.address);

test("under protocol 1 the module is refused, by a message that names the protocol that it needs", () => {
  expect(() => load(wasm)).toThrow(/imports "\S+" from "proviso:predicate\/host@1.1.0", which needs protocol 2/);
});

test("a predicate hashes, recovers and verifies as the specification says", () => {
  const data = Buffer.from("abc");
  expect(verdict("hashes", data, keccak256(data, "bytes"), hash("sha256", data, "buffer"))).toBe("true");
  for (const [name, key = new Uint8Array(), digest, signature] of RECOVERIES) {
    expect(verdict("recovers", digest, signature, key), name).toBe("true");
  }
  for (const [name, valid, ...parts] of P256_SIGNATURES) expect(verdict("p256", ...parts), name).toBe(`${valid}`);
});

test.each(["", "ETH/USD 3141.59", "é".repeat(500)])(
  "it checks what a wallet's personal_sign made: %#",
  async (text) => {
    const signature = hexToBytes(await oracle.signMessage({ message: text }));
    expect(verdict("oracle_said", address, Buffer.from(text), signature)).toBe("true");
    expect(verdict("oracle_said", address, Buffer.from(`${text}0`), signature)).toBe("false");
    expect(verdict("oracle_said", new Uint8Array(20), Buffer.from(text), new Uint8Array(65))).toBe("false");
  },
);

test("it gives wallets and passkeys the ids that the client does", () => {
  const [[, , key]] = P256_SIGNATURES;
  const [wallet, passkey] = [signerId({ ethereum: oracle.address }), signerId({ passkey: hex(key) })];
  expect(verdict("ids", address, wallet, key, passkey)).toBe("true");
  expect(module.call("ids", [wallet, wallet, key, passkey])).toMatchObject({
    verdict: "failed",
    reason: expect.stringContaining("an Ethereum address has 20 bytes"),
  });
});

test("the manual's oracle is the one that is tested here", () => {
  const shown = filesOf(readPage("docs/signers.md"))["oracle.ts"];
  expect(readPage("test/fixtures/signers/crypto.ts")).toContain(shown.slice(shown.indexOf("export function")));
});
