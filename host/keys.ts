import { publicKeyOf, sha256, signEd25519 } from "#platform";
import { copyBytes } from "../runtime/bytes.js";
import { encode } from "./value/encode.js";
import { NO_VALUE, type Value } from "./value/types.js";

/** An Ed25519 key. The seed is its secret. */
export interface KeyPair {
  readonly publicKey: Uint8Array;
  readonly seed: Uint8Array;
}

/** A plain object would be encoded as a map wherever it stood for its public key, and so publish the seed. */
class SecretKeyPair implements KeyPair {
  constructor(
    readonly publicKey: Uint8Array,
    readonly seed: Uint8Array,
  ) {}

  get [NO_VALUE](): string {
    return "a key pair is not a value, since it holds a secret; use its publicKey";
  }
}

/**
 * The key for a 32-byte seed, or a new random one.
 *
 * @example
 * const guard = std.requireSignature(keyPair().publicKey);
 */
export function keyPair(seed: Uint8Array = crypto.getRandomValues(new Uint8Array(32))): KeyPair {
  if (!(seed instanceof Uint8Array) || seed.length !== 32) throw new TypeError("a seed must be 32 bytes");
  return new SecretKeyPair(publicKeyOf(seed), copyBytes(seed));
}

const VALUE_DOMAIN = new TextEncoder().encode("proviso/value/1");

/** What a value's signature covers. It is longer than an intent's id, so neither signature can pass for the other. */
export function valueMessage(value: Value): Uint8Array {
  return Uint8Array.of(...VALUE_DOMAIN, ...sha256(encode(value)));
}

/**
 * A signature that says "this key vouches for this value", on any chain and for ever.
 *
 * @example
 * const price = { chainId: "demo", pair: "EUR/USD", cents: 108, until: 100 };
 * signValue(price, keyPair()).length; // 64
 */
export function signValue(value: Value, key: KeyPair): Uint8Array {
  return signEd25519(key.seed, valueMessage(value));
}
