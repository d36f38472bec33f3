/*
 * Signature entries of wallets and passkeys, and whether docs/spec/signatures.md counts each. They are made from that
 * page with viem and noble, and with none of Proviso's own code for signatures.
 */
import { hash } from "node:crypto";
import { p256 } from "@noble/curves/nist.js";
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { all, type Intent, intent, intentId, keyPair, sign, std, type Value, withCalldata } from "proviso";
import { hashMessage, hashTypedData, hexToBytes, keccak256 } from "viem/utils";
import { hex } from "../values.js";
import { ecdsa, word } from "./ecdsa.js";

const sha256 = (...parts) => hash("sha256", Buffer.concat(parts.map((part) => Buffer.from(part))), "buffer");
const ADDRESS = keccak256(ecdsa(secp256k1, word(1n)).key, "bytes").subarray(12);
const PASSKEY = ecdsa(p256, word(1n)).key;
export const WALLET = { name: `ethereum:${hex(ADDRESS)}`, signer: sha256("proviso/signer/1/ethereum:", ADDRESS) };
export const CREDENTIAL = { name: `passkey:${hex(PASSKEY)}`, signer: sha256("proviso/signer/1/passkey:", PASSKEY) };

function typedHash(signed: Intent, shown = {}, domain = {}) {
  const { chainId, expiry, authorizes } = signed;
  const members = { chainId: "string", expiry: "uint64", authorizes: "string[]", id: "bytes32" };
  return hashTypedData({
    domain: { name: "Proviso", version: "1", ...domain },
    types: { Intent: Object.entries(members).map(([name, type]) => ({ name, type })) },
    primaryType: "Intent",
    message: { chainId, expiry, authorizes, id: `0x${hex(intentId(signed))}`, ...shown },
  });
}

export function walletEntry(signed: Intent, { digest = typedHash(signed), v = 27, written = {}, ...options } = {}) {
  const { r, s, odd } = { ...ecdsa(secp256k1, hexToBytes(digest), options), ...written };
  return Uint8Array.of(...word(r), ...word(s), v + odd);
}

const challengeOf = (signed: Intent) => Buffer.from(intentId(signed)).toString("base64url");

export function passkeyEntry(signed: Intent, parts = {}): Uint8Array[] {
  const { flags = 0x05, length = 37, json = (text) => text, written = {}, ...options } = parts;
  const authenticatorData = new Uint8Array(length);
  authenticatorData.set(Uint8Array.of(...sha256("example.com"), flags).subarray(0, length));
  const usual = { type: "webauthn.get", challenge: challengeOf(signed), origin: "https://example.com" };
  const clientData = new Uint8Array(Buffer.from(json(JSON.stringify({ ...usual, crossOrigin: false }), usual)));
  const { r, s } = { ...ecdsa(p256, sha256(authenticatorData, sha256(clientData)), options), ...written };
  return [authenticatorData, clientData, Uint8Array.of(...word(r), ...word(s))];
}

export interface EntryCase {
  readonly name: string;
  /** It has one entry, and expects the signer's signature. */
  readonly intent: Intent;
  readonly signer: Uint8Array;
  readonly valid: boolean;
}

export function entryCases(chainId: string): EntryCase[] {
  const cases: EntryCase[] = [];
  const base = { chainId, expiry: 1000, salt: new Uint8Array(), authorizes: ["/a", "/b/c"] };
  const other = intent({ ...base, expects: all() });
  const adder =
    (scheme, holder) =>
    (name: string, valid: boolean, make: (signed: Intent) => Value, { entry = holder.name, ...parts } = {}) => {
      const unsigned = intent({ ...base, ...parts, expects: std.requireEd25519Signature(holder.signer) });
      const signed = withCalldata(unsigned, { [entry]: make(unsigned) });
      cases.push({ name: `${scheme}: ${name}`, intent: signed, signer: holder.signer, valid });
    };
  const scalars = ({ Point }) =>
    Object.entries({ 0: 0n, n: Point.Fn.ORDER, "2^256 - 1": 2n ** 256n - 1n }).flatMap(([name, value]) =>
      ["r", "s"].map((part) => [`${part} = ${name}`, { written: { [part]: value } }]),
    );

  const wallet = adder("ethereum", WALLET);
  const honest = (signed) => walletEntry(signed);
  wallet("honest", true, honest);
  wallet("no address authorized", true, honest, { authorizes: [] });
  wallet("a long address authorized", true, honest, { authorizes: ["/", `/${"a".repeat(60)}`.repeat(4)] });
  for (const [name, options] of [
    ["high s", { high: true }],
    ...[0, 2, 29, 37].map((v) => [`v from ${v}`, { v }]),
    ["another key", { secret: 5n }],
    ["r is the x of no point", { written: { r: 5n } }],
    ["another intent", { digest: typedHash(other) }],
    ...scalars(secp256k1),
  ]) {
    wallet(name, false, (signed) => walletEntry(signed, options));
  }
  for (const [name, digest] of Object.entries({
    "another chain shown": (signed) => typedHash(signed, { chainId: "other" }),
    "another expiry shown": (signed) => typedHash(signed, { expiry: 999 }),
    "fewer addresses shown": (signed) => typedHash(signed, { authorizes: ["/a"] }),
    "another version of the domain": (signed) => typedHash(signed, {}, { version: "2" }),
    "a domain with a chainId": (signed) => typedHash(signed, {}, { chainId: 1 }),
    "the bare id": (signed) => `0x${hex(intentId(signed))}`,
    "personal_sign of the id": (signed) => hashMessage({ raw: intentId(signed) }),
  })) {
    wallet(name, false, (signed) => walletEntry(signed, { digest: digest(signed) }));
  }
  wallet("the other v", false, (signed) => honest(signed).map((byte, i) => (i === 64 ? 55 - byte : byte)));
  wallet("no v", false, (signed) => honest(signed).subarray(0, 64));
  wallet("a byte more", false, (signed) => Uint8Array.of(...honest(signed), 0));
  wallet("in an array", false, (signed) => [honest(signed)]);
  wallet("65 bytes of text", false, () => "\x1b".repeat(65));
  wallet("nil", false, () => null);
  wallet("an address in capitals", false, honest, { entry: `ethereum:${hex(ADDRESS).toUpperCase()}` });
  wallet("an address with 0x", false, honest, { entry: `ethereum:0x${hex(ADDRESS)}` });
  wallet("no address", false, honest, { entry: "ethereum:" });
  wallet("the signer for the address", false, honest, { entry: `ethereum:${hex(WALLET.signer)}` });
  wallet("the signer as an Ed25519 key", false, honest, { entry: `ed25519:${hex(WALLET.signer)}` });
  wallet("a scheme in capitals", false, honest, { entry: `Ethereum:${hex(ADDRESS)}` });

  const passkey = adder("passkey", CREDENTIAL);
  const padded = (length) => (text) => `${text.slice(0, -1)},"x":"`.padEnd(length - 2, "x").concat('"}');
  const challenge = (change) => (text, usual) => text.replace(usual.challenge, change(usual.challenge));
  for (const [name, valid, parts] of [
    ["honest", true, {}],
    ["the user present, and not verified", true, { flags: 0x01 }],
    ["every flag", true, { flags: 0xff }],
    ["no flag", false, { flags: 0 }],
    ["every flag but the user's presence", false, { flags: 0xfe }],
    ["authenticatorData of 0 bytes", false, { length: 0 }],
    ["authenticatorData of 36 bytes", false, { length: 36 }],
    ["authenticatorData of 1024 bytes", true, { length: 1024 }],
    ["authenticatorData of 1025 bytes", false, { length: 1025 }],
    ["clientDataJSON of 2048 bytes", true, { json: padded(2048) }],
    ["clientDataJSON of 2049 bytes", false, { json: padded(2049) }],
    ["clientDataJSON of 0 bytes", false, { json: () => "" }],
    ["extra keys", true, { json: (text) => text.replace(/}$/, ',"other_keys_can_be_added_here":"é","a":{"b":[]}}') }],
    ["bytes that are no JSON after the challenge", true, { json: (text) => [...Buffer.from(text.slice(0, 80)), 255] }],
    ["the challenge left open", false, { json: (text) => text.slice(0, 79) }],
    ["the type of a registration", false, { json: (text) => text.replace("get", "create") }],
    ["the type of a payment", false, { json: (text) => text.replace("webauthn", "payment") }],
    ["the challenge before the type", false, { json: (_, { type, ...rest }) => JSON.stringify({ ...rest, type }) }],
    ["spaces", false, { json: (text) => text.replaceAll('":', '": ') }],
    ["a byte order mark", false, { json: (text) => `\ufeff${text}` }],
    ["a letter with its top bit set", false, { json: (text) => Buffer.from(text).fill(0xf4, 2, 3) }],
    ["another intent's challenge", false, { json: challenge(() => challengeOf(other)) }],
    ["a padded challenge", false, { json: challenge((text) => `${text}=`) }],
    ["a longer challenge", false, { json: challenge((text) => `${text}A`) }],
    [
      "a challenge with its spare bits set",
      false,
      { json: challenge((text) => text.slice(0, 42) + String.fromCharCode(text.charCodeAt(42) + 1)) },
    ],
    ["the right challenge second", false, { json: challenge((text) => `${challengeOf(other)}","challenge":"${text}`) }],
    ["the right JSON inside another", false, { json: (text) => `{"type":"webauthn.get","x":${text}}` }],
    ["high s", false, { high: true }],
    ["another key", false, { secret: 5n }],
    ...scalars(p256).map(([name, options]) => [name, false, options]),
  ]) {
    passkey(name, valid, (signed) => passkeyEntry(signed, parts));
  }
  const asserted = (signed) => passkeyEntry(signed);
  const changed = (at, change) => (signed) => asserted(signed).map((part, i) => (i === at ? change(part) : part));
  for (const [name, make] of Object.entries({
    "a flag changed afterwards": changed(0, (part) => part.with(32, 1)),
    "the origin changed afterwards": changed(1, (part) => part.with(100, 0x5a)),
    "clientDataJSON as text": changed(1, (part) => Buffer.from(part).toString()),
    "a signature in DER": changed(2, (part) => p256.Signature.fromBytes(part).toBytes("der")),
    "an empty signature": changed(2, () => new Uint8Array()),
    "two parts": (signed) => asserted(signed).slice(0, 2),
    "four parts": (signed) => [...asserted(signed), null],
    "a set of the parts": (signed) => new Set(asserted(signed)),
    "the signature alone": (signed) => asserted(signed)[2],
  })) {
    passkey(name, false, make);
  }
  passkey("a key in capitals", false, asserted, { entry: `passkey:${hex(PASSKEY).toUpperCase()}` });
  passkey("a key with its tag", false, asserted, { entry: `passkey:04${hex(PASSKEY)}` });
  for (const [name, key] of [
    ["a key off the curve", PASSKEY.with(63, PASSKEY[63] ^ 1)],
    ["a key of zeros", new Uint8Array(64)],
  ]) {
    const holder = { name: `passkey:${hex(key)}`, signer: sha256("proviso/signer/1/passkey:", key) };
    adder("passkey", holder)(name, false, asserted);
  }

  const key = keyPair(word(1n));
  const signed = sign(intent({ ...base, expects: std.requireEd25519Signature(key.publicKey) }), key);
  return [...cases, { name: "ed25519: honest", intent: signed, signer: key.publicKey, valid: true }];
}
