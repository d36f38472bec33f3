import { p256 } from "@noble/curves/nist.js";
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { all, intentId, std, transaction, Validator } from "proviso";
import { createPasskey, ethereumSigner, keySigner, passkeySigner, signerId } from "proviso/client";
import { parseValue } from "proviso/json";
import { TestChain } from "proviso/testing";
import { afterEach, expect, test, vi } from "vitest";
import { signatureFromDer } from "../../dist/client/signers/der.js";
import { word } from "../conformance/ecdsa.js";
import { hex } from "../values.js";
import { authenticator, wallet } from "./wallets.js";

afterEach(() => vi.unstubAllGlobals());

const chain = new TestChain({ protocol: 2 });
const asking = ({ id }) => chain.intent({ authorizes: ["/b", "/a"], expects: std.requireSignature(id) });
const codeFor = async (signer) => chain.trySubmit({ intents: [await signer.sign(asking(signer))] }).code;
const sign = (signer) => signer.sign(asking(signer));

test("a key signs through the same interface", async () => {
  expect(await codeFor(keySigner(chain.key("ann")))).toBe("accepted");
  expect(() => keySigner(chain.key("ann").publicKey)).toThrow("takes a key pair");
});

test("a wallet shows the chain id, the expiry and the addresses, in a domain that suits any network", async () => {
  const { provider, address, shown } = wallet();
  const signed = await sign(ethereumSigner(provider, address));
  const message = { chainId: "test", expiry: 1001, authorizes: ["/a", "/b"], id: `0x${hex(intentId(signed))}` };
  expect(shown).toMatchObject([{ primaryType: "Intent", message, types: { EIP712Domain: { length: 2 } } }]);
  expect(shown[0].domain).toEqual({ name: "Proviso", version: "1" });
  expect(chain.trySubmit({ intents: [signed] }).code).toBe("accepted");
});

test.each(["0x1234", "", '\ufeffé😀"\n'])("a wallet signs for the chain id %j and the last expiry", async (chainId) => {
  const { provider, address } = wallet();
  const signer = ethereumSigner(provider, address);
  const signed = await signer.sign({ ...asking(signer), chainId, expiry: Number.MAX_SAFE_INTEGER });
  const block = { height: Number.MAX_SAFE_INTEGER, time: chain.time };
  const receipt = new Validator({ chainId }).validate(transaction({ intents: [signed] }), chain.state, block);
  expect(receipt.code).toBe("accepted");
});

const vOf = (answer) => Number.parseInt(answer.slice(130), 16);
test.each([
  ["a v of 0 or 1", (answer) => `${answer.slice(0, 130)}0${vOf(answer) - 27}`],
  ["capitals", (answer) => `0x${answer.slice(2).toUpperCase()}`],
  [
    "a high s",
    (answer) => {
      const s = secp256k1.Point.Fn.ORDER - BigInt(`0x${answer.slice(66, 130)}`);
      return answer.slice(0, 66) + hex(word(s)) + (55 - vOf(answer)).toString(16);
    },
  ],
])("a wallet's answer with %s is brought to the one form that counts", async (_, change) => {
  const { provider, address } = wallet(1n, change);
  for (let i = 0; i < 4; i++) expect(await codeFor(ethereumSigner(provider, address))).toBe("accepted");
});

test.each([
  [null, "bad-answer"],
  ["0x", "bad-answer"],
  ["signed", "bad-answer"],
  [`0x${"00".repeat(65)}`, "bad-answer"],
  [`0x${"11".repeat(65)}`, "bad-answer"],
  [`0x${"11".repeat(200)}`, "unsupported"],
])("a wallet's answer that is no signature is an error: %#", async (answer, code) => {
  const { provider, address } = wallet(1n, () => answer);
  await expect(sign(ethereumSigner(provider, address))).rejects.toMatchObject({ name: "SignerError", code });
});

test("the user's refusal reaches the caller as the wallet gave it", async () => {
  const refusal = { code: 4001, message: "User rejected the request." };
  await expect(sign(ethereumSigner({ request: () => Promise.reject(refusal) }, wallet().address))).rejects.toBe(
    refusal,
  );
});

test("an address has one id in any case, and a slip in it is caught", () => {
  const { provider, address } = wallet();
  const { id } = ethereumSigner(provider, address);
  for (const ethereum of [address, address.toLowerCase(), `0x${address.slice(2).toUpperCase()}`]) {
    expect(signerId({ ethereum })).toEqual(id);
    expect(parseValue(JSON.stringify({ $ethereum: ethereum }))).toEqual(id);
  }
  const slip = address.replace("7E5F", "7E6F");
  expect(() => signerId({ ethereum: slip })).toThrow("checksum");
  expect(() => parseValue(`[\n{ "$ethereum": "${slip}" }]`, { file: "a.json" })).toThrow(/checksum.*a\.json:2/s);
  expect(() => signerId({ ethereum: address.slice(2) })).toThrow("0x and 40 hex digits");
  expect(() => signerId({ ethereum: `0x${"ab".repeat(32)}` })).toThrow(/not 66 characters$/);
  expect(() => signerId(address)).toThrow("either");
  expect(() => ethereumSigner(address, provider)).toThrow("EIP-1193 provider");
});

test("a passkey signs, whichever s its authenticator gives", async () => {
  const high = new Set();
  const { signer, navigator, passkey } = authenticator(1n, (response) => {
    high.add(p256.Signature.fromBytes(response.signature, "der").hasHighS());
    return response;
  });
  vi.stubGlobal("navigator", navigator);
  while (high.size < 2) expect(await codeFor(signer)).toBe("accepted");
  expect(parseValue(JSON.stringify({ $passkey: passkey.publicKey }))).toEqual(signer.id);
});

test("DER's integers are read at every length", () => {
  for (const r of [1n, 0x80n, 2n ** 247n, 2n ** 248n - 1n, 2n ** 255n - 1n, 2n ** 255n]) {
    const der = new p256.Signature(r, p256.Point.Fn.ORDER - 7n).toBytes("der");
    expect(hex(signatureFromDer(der))).toBe(hex(word(r)) + hex(word(7n)));
    for (let end = 0; end < der.length; end++) {
      expect(signatureFromDer(Uint8Array.of(0x30, end - 2, ...der.subarray(2, end)))).toBeUndefined();
    }
  }
});

test.each([
  ["its signature is not one of P-256", { signature: new Uint8Array(64) }],
  ["does not say that the user was present", { authenticatorData: new Uint8Array(37) }],
  ["does not begin with", { clientDataJSON: Buffer.from("{}") }],
])("an assertion that no validator would take is an error: %s", async (message, change) => {
  const { signer, navigator } = authenticator(1n, (response) => ({ ...response, ...change }));
  vi.stubGlobal("navigator", navigator);
  await expect(sign(signer)).rejects.toMatchObject({ code: "bad-answer", message: expect.stringContaining(message) });
});

test("passkeys say what they lack", async () => {
  const { passkey, signer } = authenticator();
  await expect(signer.sign(chain.intent({ expects: all() }))).rejects.toMatchObject({ code: "unsupported" });
  await expect(createPasskey({ name: "ann" })).rejects.toThrow("HTTPS or from localhost");
  await expect(createPasskey()).rejects.toThrow("needs a name");
  await expect(createPasskey({ name: "ann", rpid: "a" })).rejects.toThrow('no option "rpid"');
  expect(() => passkeySigner(JSON.stringify(passkey))).toThrow("what createPasskey gave");
  expect(() => passkeySigner({ ...passkey, publicKey: "00" })).toThrow("128 hex digits");
  expect(() => passkeySigner({ ...passkey, publicKey: "00".repeat(64) })).toThrow("no point of P-256");
});
