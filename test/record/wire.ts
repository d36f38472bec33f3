/* Writes the wire formats with no checks, so that a case can hold anything. docs/spec/formats.md gives the shapes. */
import { hash } from "node:crypto";
import { ed25519 } from "@noble/curves/ed25519.js";

export const CHAIN_ID = "recorded";
export const HEIGHT = 100;
export const MOST = 2n ** 256n - 1n;

/** Bytes that `pack` writes as they are. */
export class Verbatim {
  constructor(readonly bytes: Uint8Array) {}
}

export const verbatim = (hex: string) => new Verbatim(Buffer.from(hex, "hex"));
export const sha256 = (bytes) => new Uint8Array(hash("sha256", bytes, "buffer"));
export const hex = (bytes) => Buffer.from(bytes).toString("hex");
export const list = (length, item) => Array.from({ length }, (_, i) => item(i));

const bigEndian = (n, bytes) =>
  Buffer.from(
    BigInt.asUintN(8 * bytes, BigInt(n))
      .toString(16)
      .padStart(2 * bytes, "0"),
    "hex",
  );

/** The first of the formats, for 1, 2, 4 and 8 bytes, that holds `n`. */
function header(n, tags, bits = (bytes) => 8 * bytes) {
  const index = tags.findIndex((tag, i) => tag && (n < 0 ? -1n - BigInt(n) : n) < 2n ** BigInt(bits(1 << i)));
  return Buffer.concat([Uint8Array.of(tags[index]), bigEndian(n, 1 << index)]);
}

function* parts(item) {
  const sized = (n, fixed, most, tags) => (n < most ? Uint8Array.of(fixed + n) : header(n, tags));
  if (item instanceof Verbatim) yield item.bytes;
  else if (item === null || typeof item === "boolean") yield Uint8Array.of(item === null ? 0xc0 : item ? 0xc3 : 0xc2);
  else if (typeof item === "number" || typeof item === "bigint") {
    if (item >= 2n ** 64n || item < -(2n ** 63n)) yield wide(item).bytes;
    else if (item >= -32 && item < 128) yield Uint8Array.of(Number(item) & 0xff);
    else if (item > 0) yield header(item, [0xcc, 0xcd, 0xce, 0xcf]);
    else yield header(item, [0xd0, 0xd1, 0xd2, 0xd3], (bytes) => 8 * bytes - 1);
  } else if (typeof item === "string") {
    yield* [sized(Buffer.byteLength(item), 0xa0, 32, [0xd9, 0xda, 0xdb]), Buffer.from(item)];
  } else if (item instanceof Uint8Array) yield* [header(item.length, [0xc4, 0xc5, 0xc6]), item];
  else if (Array.isArray(item)) {
    yield sized(item.length, 0x90, 16, [0, 0xdc, 0xdd]);
    for (const element of item) yield* parts(element);
  } else {
    const entries = Object.entries(item).map((entry) => entry.map(pack));
    yield sized(entries.length, 0x80, 16, [0, 0xde, 0xdf]);
    yield* entries.sort(([a], [b]) => Buffer.compare(a, b)).flat();
  }
}

/** Canonical MessagePack, for nil, booleans, integers, strings, bytes, arrays and objects. */
export function pack(item): Uint8Array {
  return new Uint8Array(Buffer.concat([...parts(item)]));
}

export function extension(type: number, data: Uint8Array): Verbatim {
  const fixed = [1, 2, 4, 8, 16].indexOf(data.length);
  const head = fixed < 0 ? header(data.length, [0xc7, 0xc8, 0xc9]) : Uint8Array.of(0xd4 + fixed);
  return new Verbatim(Buffer.concat([head, Uint8Array.of(type & 0xff), data]));
}

/** An integer as extension 2: its shortest big-endian two's complement, after `padding` more bytes. */
export function wide(n: bigint, padding = 0): Verbatim {
  let bytes = 1;
  while (BigInt.asIntN(8 * bytes, n) !== n) bytes++;
  return extension(2, bigEndian(n, bytes + padding));
}

export const inline = (value) => [0, value];
export const account = (address) => [1, address];
export const proposal = (address) => [2, address];
export const calldata = (key) => [3, key];
export const field = (base, key) => [6, base, inline(key)];

export const call = (code, name, ...params) => [0, code, name, params];
export const std = (topic, name, ...params) => call(`/std/1/${topic}`, name, ...params);
export const all = (...trees) => [1, trees];
export const any = (...trees) => [2, trees];
export const not = (tree) => [3, tree];
export const stored = (tree) => pack([1, tree]);

const stateOf = (state) => (state instanceof Uint8Array ? state : pack(state));
/** An account. Bytes are stored as they are, and anything else as a value. */
export const holding = (state, guard = all()) => ({ state: stateOf(state), predicates: stored(guard) });
export const create = (address, state, guard = all()) => [address, 0, stateOf(state), stored(guard)];
export const replace = (address, state) => [address, 1, stateOf(state)];
export const reguard = (address, guard) => [address, 2, stored(guard)];
export const remove = (address) => [address, 3];
export const edit = (address, ...edits) => [address, 4, edits];
export const plus = (delta, ...path) => [0, path, delta];
export const put = (value, ...path) => [1, path, value];
export const drop = (...path) => [2, path];

export const receives = (address, amount, ...guard) =>
  std("claims", "receives", proposal(address), inline(amount), ...guard);
export const paysFee = (address, flat, rate) =>
  std("claims", "pays_fee", proposal(address), inline(flat), inline(rate));

export const KEYS = list(8, (i) => new Uint8Array(32).fill(i + 1)).map((seed) => ({
  seed,
  publicKey: ed25519.getPublicKey(seed),
}));
export const signedBy = (key) => std("core", "require_ed25519_signature", inline(key.publicKey));

export function intent(expects, parts = {}) {
  const { format = "proviso/intent/1", chainId = CHAIN_ID, expiry = HEIGHT, salt = new Uint8Array() } = parts;
  const { authorizes = [], calldata = {}, signers = [], extra = [] } = parts;
  const body = [format, chainId, expiry, salt, authorizes.toSorted(), expects, ...extra];
  const signatures = signers.map(({ seed, publicKey }) => [
    `ed25519:${hex(publicKey)}`,
    ed25519.sign(sha256(pack(body)), seed),
  ]);
  return [body, { ...Object.fromEntries(signatures), ...calldata }];
}

const versionFor = (proposals) => (proposals.some(([, change]) => change === 4) ? 2 : 1);

export function transaction(
  intents,
  proposals = [],
  gasLimit = 200_000_000,
  version = versionFor(proposals),
): Uint8Array {
  return pack([version, intents, proposals.toSorted(([a], [b]) => (a < b ? -1 : 1)), gasLimit]);
}

/** A transaction of one intent. */
export const expecting = (tree, parts = {}) => transaction([intent(tree, parts)], parts.proposals, parts.gasLimit);
export const proposing = (...proposals) => transaction([], proposals);
