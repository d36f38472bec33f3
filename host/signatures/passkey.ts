import { sha256, verifyP256 } from "#platform";
import { hasLowS, P256_ORDER } from "../../runtime/platform/curves.js";
import type { Protocol } from "../../runtime/protocol.js";
import { WireReader } from "../wire/reader.js";
import { assertionFault } from "./assertion.js";

/** `value` is the calldata entry's canonical encoding. */
export function isPasskeySignature(key: Uint8Array, value: Uint8Array, id: Uint8Array, protocol: Protocol): boolean {
  const parts = partsOf(new WireReader(value, protocol));
  if (parts === undefined) return false;
  const [authenticatorData, clientData, signature] = parts;
  if (signature.length !== 64 || !hasLowS(signature, P256_ORDER)) return false;
  if (assertionFault(authenticatorData, clientData, id) !== undefined) return false;
  const message = new Uint8Array(authenticatorData.length + 32);
  message.set(authenticatorData);
  message.set(sha256(clientData), authenticatorData.length);
  return verifyP256(key, message, signature);
}

function partsOf(reader: WireReader): Uint8Array[] | undefined {
  if (reader.next() !== "array" || reader.size !== 3) return undefined;
  const parts: Uint8Array[] = [];
  while (parts.length < 3) {
    if (reader.next() !== "bytes") return undefined;
    parts.push(reader.lastBytes());
  }
  return parts;
}
