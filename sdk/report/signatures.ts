import { verifyEd25519 } from "#platform";
import { decode } from "../../host/value/decode.js";
import { type Intent, intentId, SIGNATURE_PREFIX } from "../../host/wire/intent.js";
import { fromHex } from "../../runtime/bytes.js";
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

export function previewSignatures(signatures: readonly Signature[]): string {
  const keys = (wanted: boolean): string =>
    signatures
      .filter(({ valid }) => valid === wanted)
      .map(({ key }) => printable(shortHex(key)))
      .join(", ");
  const [good, bad] = [keys(true), keys(false)];
  return [good ? `signed by ${good}` : "unsigned", bad && `bad signature for ${bad}`].filter(Boolean).join(" · ");
}
