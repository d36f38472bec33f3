import { verifyEd25519 } from "#platform";
import { isAtOrBelow } from "../../host/address.js";
import type { Account } from "../../host/state.js";
import { decode } from "../../host/value/decode.js";
import { type Intent, intentId, SIGNATURE_PREFIX } from "../../host/wire/intent.js";
import type { Transaction } from "../../host/wire/transaction.js";
import { fromHex, toHex } from "../../runtime/bytes.js";
import { printable } from "../text/index.js";
import { shortHex } from "./preview.js";

export type Signature = { readonly key: string; readonly valid: boolean };

/** Each calldata entry that claims to be a signature, checked as a validator would check it. */
export function signaturesOf(intent: Intent): Signature[] {
  const id = intentId(intent);
  return Array.from(intent.calldata)
    .filter(([name]) => name.startsWith(SIGNATURE_PREFIX))
    .map(([name, { bytes }]) => {
      const key = name.slice(SIGNATURE_PREFIX.length);
      const signature = decode(bytes);
      const publicKey = fromHex(key) ?? new Uint8Array();
      return { key, valid: signature instanceof Uint8Array && verifyEd25519(publicKey, id, signature) };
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
  const keys = (wanted: boolean): string =>
    signatures
      .filter(({ valid }) => valid === wanted)
      .map(({ key }) => printable(shortHex(key)))
      .join(", ");
  const [good, bad] = [keys(true), keys(false)];
  return [good ? `signed by ${good}` : "unsigned", bad && `bad signature for ${bad}`].filter(Boolean).join(" · ");
}
