/* How an intent's calldata names signatures, and the 32 bytes that stand for each signer: docs/spec/signatures.md. */
import { sha256 } from "#platform";
import { toHex } from "../../runtime/bytes.js";
import type { Protocol, Scheme } from "../../runtime/protocol.js";

export const KEY_BYTES: Readonly<Record<Scheme, number>> = { ed25519: 32, ethereum: 20, passkey: 64 };

/** The calldata key under which a key's signature stands. */
export function entryName(scheme: Scheme, key: Uint8Array): string {
  return `${scheme}:${toHex(key)}`;
}

/** The scheme that a calldata entry holds a signature of, valid or not; undefined for any other entry. */
export function schemeOf(name: string, { signatureSchemes }: Protocol): Scheme | undefined {
  for (let i = 0; i < signatureSchemes.length; i++) {
    const scheme = signatureSchemes[i];
    if (name.startsWith(scheme) && name[scheme.length] === ":") return scheme;
  }
  return undefined;
}

/** What guests see of a key. */
export function signerOf(scheme: Scheme, key: Uint8Array): Uint8Array {
  if (scheme === "ed25519") return key;
  const domain = `proviso/signer/1/${scheme}:`;
  const named = new Uint8Array(domain.length + key.length);
  for (let i = 0; i < domain.length; i++) named[i] = domain.charCodeAt(i);
  named.set(key, domain.length);
  return sha256(named);
}
