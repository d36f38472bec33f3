import { createHash, hash } from "node:crypto";
import { createRequire } from "node:module";

export { keccak256, recoverSecp256k1, verifyP256 } from "./node-ecdsa.js";

interface Sodium {
  crypto_sign_detached(signature: Uint8Array, message: Uint8Array, secret: Uint8Array): void;
  crypto_sign_seed_keypair(key: Uint8Array, secret: Uint8Array, seed: Uint8Array): void;
}

type Range = [buffer: ArrayBufferLike, offset: number, length: number];

/** The add-on inside sodium-native, whose version is pinned. */
interface Addon {
  crypto_sign_verify_detached(...ranges: [...signature: Range, ...message: Range, ...key: Range]): boolean;
}

/** Each instance reserves 10 GiB of address space, which has room for about 13,000 among all the threads. */
export const LIVE_INSTANCES = 128;

let loaded: Sodium | undefined;

/** Loaded on first use, so that programs which check no signature start sooner. */
function sodium(): Sodium {
  loaded ??= createRequire(import.meta.url)("sodium-native") as Sodium;
  return loaded;
}

let addon: Addon | undefined;

/** The package takes several times as long to find and wrap its add-on as that takes to load, in every thread. */
function loadAddon(): Addon {
  const require = createRequire(import.meta.url);
  try {
    return require(`sodium-native/prebuilds/${process.platform}-${process.arch}/sodium-native.node`);
  } catch {
    return require("sodium-native/binding.js");
  }
}

export function sha256(data: Uint8Array): Uint8Array {
  // Node takes twice as long to give a buffer as a string.
  const text = hash("sha256", data, "binary");
  const digest = new Uint8Array(32);
  for (let i = 0; i < 32; i++) digest[i] = text.charCodeAt(i);
  return digest;
}

/** Every `Buffer` has these, and they work on any `Uint8Array`. They are several times quicker than a loop. */
const { latin1Slice, utf8Write } = Buffer.prototype;

export function asciiText(bytes: Uint8Array, start: number, end: number): string {
  return latin1Slice.call(bytes, start, end);
}

/** Writes as many whole characters as fit, and gives the number of bytes. */
export function writeUtf8(text: string, bytes: Uint8Array, at: number): number {
  return utf8Write.call(bytes, text, at, bytes.length - at);
}

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && Buffer.compare(a, b) === 0;
}

/**
 * Handing a small array to native code would make the engine allocate a buffer for it, so these stand in. Copies also
 * keep shared memory from sodium-native, which on Node 20 takes it without a word and does nothing.
 */
const [SIGNATURE_AT, KEY_AT, DIGEST_AT] = [0, 64, 96];
const copies = new ArrayBuffer(128);
const copiedBytes = new Uint8Array(copies);

function unshared(bytes: Uint8Array): Uint8Array {
  return bytes.buffer instanceof ArrayBuffer ? bytes : new Uint8Array(bytes);
}

export function verifyEd25519(key: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean {
  if (key.length !== 32 || signature.length !== 64) return false;
  copiedBytes.set(signature, SIGNATURE_AT);
  copiedBytes.set(key, KEY_AT);
  const { length } = message;
  if (length === 32) copiedBytes.set(message, DIGEST_AT);
  const own = length === 32 ? undefined : unshared(message);
  const [buffer, at] = own ? [own.buffer, own.byteOffset] : [copies, DIGEST_AT];
  addon ??= loadAddon();
  const valid = addon.crypto_sign_verify_detached(copies, SIGNATURE_AT, 64, buffer, at, length, copies, KEY_AT, 32);
  if (typeof valid !== "boolean") throw new Error("libsodium gave no verdict on a signature");
  return valid;
}

function expand(seed: Uint8Array): { key: Uint8Array; secret: Uint8Array } {
  const pair = { key: new Uint8Array(32), secret: new Uint8Array(64) };
  sodium().crypto_sign_seed_keypair(pair.key, pair.secret, unshared(seed));
  return pair;
}

export function publicKeyOf(seed: Uint8Array): Uint8Array {
  return expand(seed).key;
}

export function signEd25519(seed: Uint8Array, message: Uint8Array): Uint8Array {
  const signature = new Uint8Array(64);
  sodium().crypto_sign_detached(signature, unshared(message), expand(seed).secret);
  return signature;
}

/** The hash of the parts joined, which are never all in memory. */
export function sha256OfParts(parts: Iterable<Uint8Array>): Uint8Array {
  const hasher = createHash("sha256");
  for (const part of parts) hasher.update(part);
  return hasher.digest();
}
