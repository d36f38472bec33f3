import { isAtOrBelow } from "../../host/address.js";
import { schemeOf, signerOf } from "../../host/signatures/scheme.js";
import { isSignature, keyIn } from "../../host/signatures/verify.js";
import type { Account } from "../../host/state.js";
import { type Intent, intentId } from "../../host/wire/intent.js";
import type { Transaction } from "../../host/wire/transaction.js";
import { toHex } from "../../runtime/bytes.js";
import { NEWEST, PROTOCOLS, type Protocol } from "../../runtime/protocol.js";
import { printable } from "../text/index.js";
import { shortHex } from "./preview.js";

export type Signature = {
  /** The signer, in hex; or what the entry's name has in place of a key. */
  readonly key: string;
  readonly valid: boolean;
  /** A wallet's address. */
  readonly ethereum?: string;
  /** A passkey's public key. */
  readonly passkey?: string;
  /** The protocol that would check it, if the chain's does not. */
  readonly needs?: number;
};

/** Each signature entry of the intent, checked as a validator would check it. */
export function signaturesOf(intent: Intent): Signature[] {
  return signaturesUnder(intent, NEWEST);
}

export function signaturesUnder(intent: Intent, protocol: Protocol): Signature[] {
  const id = intentId(intent);
  return Array.from(intent.calldata).flatMap(([name, { bytes: value }]): Signature | [] => {
    const scheme = schemeOf(name, NEWEST);
    if (scheme === undefined) return [];
    const [key, written] = [keyIn(name, scheme), name.slice(scheme.length + 1)];
    const signer = {
      key: key ? toHex(signerOf(scheme, key)) : written,
      ...(key && scheme !== "ed25519" && { [scheme]: scheme === "ethereum" ? `0x${written}` : written }),
    };
    if (schemeOf(name, protocol))
      return { ...signer, valid: isSignature({ scheme, key, value }, intent, id, protocol) };
    return { ...signer, valid: false, needs: PROTOCOLS.find((each) => schemeOf(name, each))?.version };
  });
}

const MOST_KEYS = 256;

/**
 * For each signer that an account names, in its address, guard or state: that the signature counts for its guard, or a
 * change that the key did not authorize. Other signers are left out, since they would only mislead.
 */
export function previewConsent(
  guarded: string,
  { predicates, state }: Account,
  { intents, proposals }: Transaction,
  signatures: readonly Signature[][],
): string {
  const naming = `${guarded} ${toHex(predicates)} ${toHex(state.subarray(0, 64 << 10))}`;
  const keys = [...new Set(signatures.flat().flatMap(({ key, valid }) => (valid ? [key] : [])))].slice(0, MOST_KEYS);
  const changed = proposals.filter(({ address }) => isAtOrBelow(address, guarded));
  const noteOn = (signer: string): string => {
    const signed = intents.filter((_, i) => signatures[i].some(({ key, valid }) => valid && key === signer));
    const authorized = new Set(signed.flatMap(({ authorizes }) => authorizes));
    const missing = changed.find(({ address }) => !authorized.has(address));
    return `${shortHex(signer)} ${missing ? `did not authorize ${missing.address}` : "signed for this account"}`;
  };
  return keys
    .filter((key) => naming.includes(key))
    .map(noteOn)
    .join(" · ");
}

export function previewSignatures(signatures: readonly Signature[]): string {
  const listed = (lead: string, wanted: (signature: Signature) => boolean): string => {
    const names = signatures.filter(wanted).map(previewSigner).join(", ");
    return names && `${lead} ${names}`;
  };
  const needs = signatures.find((signature) => signature.needs)?.needs;
  return [
    listed("signed by", ({ valid }) => valid) || "unsigned",
    listed("bad signature for", (signature) => !signature.valid && !signature.needs),
    listed(`it takes protocol ${needs} to count`, (signature) => signature.needs !== undefined),
  ]
    .filter(Boolean)
    .join(" · ");
}

/** Guards show the signer, and people know the address, so a wallet is shown by both. */
function previewSigner({ key, ethereum, passkey }: Signature): string {
  return printable(shortHex(key)) + (ethereum ? ` (Ethereum ${ethereum})` : passkey ? " (passkey)" : "");
}
