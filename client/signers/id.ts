import { keccak256 } from "#platform";
import { signerOf } from "../../host/signatures/scheme.js";
import { fromHex, toHex } from "../../runtime/bytes.js";
import { isP256Key } from "../../runtime/platform/curves.js";
import { quote } from "../../runtime/printable.js";

/**
 * The 32 bytes by which guards name an Ethereum wallet, given its address, or a passkey, given its public key.
 * @example std.multisig(1, [signerId({ ethereum: address }), signerId({ passkey: passkey.publicKey })])
 */
export function signerId(of: { readonly ethereum: string } | { readonly passkey: string }): Uint8Array {
  const { ethereum, passkey }: { ethereum?: string; passkey?: string } = of ?? {};
  if ((ethereum === undefined) === (passkey === undefined)) {
    throw new TypeError("signerId takes either { ethereum: address } or { passkey: publicKey }");
  }
  return ethereum === undefined
    ? signerOf("passkey", passkeyKey(passkey))
    : signerOf("ethereum", addressBytes(ethereum));
}

export function shown(given: unknown): string {
  return typeof given === "string" ? quote(given) : given === null ? "null" : typeof given;
}

/** A mistyped address would lock an account for good, so one in mixed case must have EIP-55's checksum. */
export function addressBytes(address: unknown): Uint8Array {
  if (typeof address !== "string" || !/^0x[\da-fA-F]{40}$/.test(address)) {
    // A longer one may be a private key, which no message should repeat.
    const found = typeof address === "string" && address.length > 44 ? `${address.length} characters` : shown(address);
    throw new TypeError(`an Ethereum address is 0x and 40 hex digits, not ${found}`);
  }
  const digits = address.slice(2);
  const lower = digits.toLowerCase();
  if (digits !== lower && digits !== digits.toUpperCase()) {
    const hash = toHex(keccak256(new TextEncoder().encode(lower)));
    if (Array.from(lower, (digit, i) => (hash[i] >= "8" ? digit.toUpperCase() : digit)).join("") !== digits) {
      throw new TypeError(`the capitals of ${address} do not match its checksum: look for a typing error`);
    }
  }
  return fromHex(lower) as Uint8Array;
}

export function passkeyKey(publicKey: unknown): Uint8Array {
  const key = typeof publicKey === "string" ? fromHex(publicKey.toLowerCase()) : undefined;
  if (key?.length !== 64) {
    throw new TypeError(`a passkey's public key is 128 hex digits, its x and then its y, not ${shown(publicKey)}`);
  }
  if (!isP256Key(key)) throw new TypeError("this public key is no point of P-256: look for a typing error");
  return key;
}
