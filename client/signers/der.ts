/* The two DER structures that WebAuthn gives. */
import { toHex } from "../../runtime/bytes.js";
import { hasLowS, hasScalars, isP256Key, P256_ORDER, setWord, wordAt } from "../../runtime/platform/curves.js";

/** How the SubjectPublicKeyInfo of every uncompressed P-256 key begins. */
const KEY_HEAD = "3059301306072a8648ce3d020106082a8648ce3d03010703420004";

/** The key's x and y; undefined for any other kind of key. */
export function keyFromDer(der: Uint8Array): Uint8Array | undefined {
  const key = der.subarray(KEY_HEAD.length / 2);
  return toHex(der).startsWith(KEY_HEAD) && isP256Key(key) ? key : undefined;
}

/** The r and the low s of a sequence of two integers; undefined for anything else. */
export function signatureFromDer(der: Uint8Array): Uint8Array | undefined {
  if (der[0] !== 0x30 || der[1] !== der.length - 2) return undefined;
  const signature = new Uint8Array(64);
  let at = 2;
  for (const place of [32, 64]) {
    const end = at + 2 + der[at + 1];
    if (der[at] !== 0x02 || !(end <= der.length)) return undefined;
    at += 2;
    while (at < end && der[at] === 0) at++;
    if (end - at > 32) return undefined;
    signature.set(der.subarray(at, end), place - (end - at));
    at = end;
  }
  if (at !== der.length || !hasScalars(signature, P256_ORDER)) return undefined;
  if (!hasLowS(signature, P256_ORDER)) setWord(signature, 32, P256_ORDER - wordAt(signature, 32));
  return signature;
}
