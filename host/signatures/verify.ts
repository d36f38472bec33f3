import { verifyEd25519 } from "#platform";
import { fromHex } from "../../runtime/bytes.js";
import type { Protocol, Scheme } from "../../runtime/protocol.js";
import type { Intent } from "../wire/intent.js";
import { isEthereumSignature } from "./ethereum.js";
import { isPasskeySignature } from "./passkey.js";
import { KEY_BYTES } from "./scheme.js";

/** A calldata entry that stands where a signature does. */
export interface Entry {
  readonly scheme: Scheme;
  /** Undefined unless the entry's name gives one of the scheme's length, in lower-case hex. */
  readonly key: Uint8Array | undefined;
  /** In its canonical encoding. */
  readonly value: Uint8Array;
}

export function keyIn(name: string, scheme: Scheme): Uint8Array | undefined {
  const start = scheme.length + 1;
  return name.length === start + 2 * KEY_BYTES[scheme] ? fromHex(name, start) : undefined;
}

export function isSignature(
  { scheme, key, value }: Entry,
  intent: Intent,
  id: Uint8Array,
  protocol: Protocol,
): boolean {
  if (key === undefined) return false;
  switch (scheme) {
    case "ed25519":
      return value.length === 66 && value[0] === 0xc4 && verifyEd25519(key, id, value.subarray(2));
    case "ethereum":
      return isEthereumSignature(key, value, intent, id);
    case "passkey":
      return isPasskeySignature(key, value, id, protocol);
  }
}
