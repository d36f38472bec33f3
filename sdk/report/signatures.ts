import { verifyEd25519 } from "#platform";
import { isAtOrBelow } from "../../host/address.js";
import { decode } from "../../host/value/decode.js";
import { type Intent, intentId, SIGNATURE_PREFIX } from "../../host/wire/intent.js";
import type { Transaction } from "../../host/wire/transaction.js";
import { fromHex } from "../../runtime/bytes.js";
import { printable } from "../text/index.js";
import { shortHex } from "./preview.js";
import { counted } from "./table.js";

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

const MOST_KEYS = 4;

/** Which signatures count for a guard, and for one that does not, a change that its key did not authorize. */
export function previewConsent(guard: string, transaction: Transaction, signatures: readonly Signature[][]): string {
  const authorized = new Map<string, Set<string>>();
  for (const [i, { authorizes }] of transaction.intents.entries()) {
    for (const { key, valid } of signatures[i]) {
      if (valid)
        authorized.set(
          key,
          authorizes.reduce((set, a) => set.add(a), authorized.get(key) ?? new Set<string>()),
        );
    }
  }
  const changed = transaction.proposals.filter(({ address }) => isAtOrBelow(address, guard));
  const notes = [...authorized].slice(0, MOST_KEYS).map(([key, addresses]) => {
    const missing = changed.find(({ address }) => !addresses.has(address));
    return `${shortHex(key)} ${missing ? `did not authorize ${missing.address}` : "signed for this account"}`;
  });
  if (authorized.size > MOST_KEYS) notes.push(counted(authorized.size - MOST_KEYS, "more key"));
  return notes.join(" · ") || "no key signed";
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
