import { keccak256, recoverSecp256k1 } from "#platform";
import { equalBytes } from "../../runtime/bytes.js";
import { hasLowS, SECP256K1_ORDER, setWord } from "../../runtime/platform/curves.js";
import type { Intent } from "../wire/intent.js";
import { DOMAIN, TYPES } from "./typed-data.js";

const encoder = new TextEncoder();

function hashText(text: string): Uint8Array {
  return keccak256(encoder.encode(text));
}

function hashWords(words: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(32 * words.length);
  for (let i = 0; i < words.length; i++) joined.set(words[i], 32 * i);
  return keccak256(joined);
}

function hashType(name: keyof typeof TYPES): Uint8Array {
  return hashText(`${name}(${TYPES[name].map((member) => `${member.type} ${member.name}`).join(",")})`);
}

let fixed: { readonly domain: Uint8Array; readonly type: Uint8Array } | undefined;

/** EIP-712's hash of the typed data. */
function digestOf({ chainId, expiry, authorizes }: Intent, id: Uint8Array): Uint8Array {
  fixed ??= {
    domain: hashWords([hashType("EIP712Domain"), hashText(DOMAIN.name), hashText(DOMAIN.version)]),
    type: hashType("Intent"),
  };
  const height = new Uint8Array(32);
  setWord(height, 0, BigInt(expiry));
  const signed = new Uint8Array(66);
  signed.set([0x19, 0x01]);
  signed.set(fixed.domain, 2);
  signed.set(hashWords([fixed.type, hashText(chainId), height, hashWords(authorizes.map(hashText)), id]), 34);
  return keccak256(signed);
}

/** `value` is the calldata entry's canonical encoding. */
export function isEthereumSignature(address: Uint8Array, value: Uint8Array, intent: Intent, id: Uint8Array): boolean {
  if (value.length !== 67 || value[0] !== 0xc4) return false;
  const signature = value.subarray(2);
  if ((signature[64] !== 27 && signature[64] !== 28) || !hasLowS(signature, SECP256K1_ORDER)) return false;
  const key = recoverSecp256k1(digestOf(intent, id), signature);
  return key !== undefined && equalBytes(keccak256(key).subarray(12), address);
}
