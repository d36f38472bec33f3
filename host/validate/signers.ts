import { toHex } from "../../runtime/bytes.js";
import type { Protocol, Scheme } from "../../runtime/protocol.js";
import { schemeOf, signerOf } from "../signatures/scheme.js";
import { type Entry, isSignature, keyIn } from "../signatures/verify.js";
import type { Decoded } from "../wire/transaction.js";
import type { Guard } from "./guard.js";
import type { Meter } from "./meter.js";
import { lowerBound } from "./resolve.js";

export interface Signer {
  /** The 32 bytes that guests see, and the same in hex. */
  readonly publicKey: Uint8Array;
  readonly key: string;
}

/** Sorted, without repeats. */
export type Signers = readonly Signer[];

/** A signature entry of one of a transaction's intents. */
export interface SignatureEntry extends Entry {
  readonly intent: number;
  /** Its key in the calldata. */
  readonly name: string;
  /** Undefined until checked. It depends on the transaction alone, so it carries over to any other evaluation. */
  valid: boolean | undefined;
}

export function signatureEntriesOf({ intents }: Decoded, protocol: Protocol): SignatureEntry[] {
  const entries: SignatureEntry[] = [];
  intents.forEach(({ calldata }, intent) => {
    for (const [name, { bytes }] of calldata) {
      const scheme = schemeOf(name, protocol);
      if (scheme) entries.push({ intent, name, scheme, key: keyIn(name, scheme), value: bytes, valid: undefined });
    }
  });
  return entries;
}

function priceOf(scheme: Scheme, addresses: number, { transactionPrices, cryptoPrices }: Protocol): number {
  const consent = addresses * transactionPrices.authorization;
  switch (scheme) {
    case "ed25519":
      return consent + transactionPrices.signature;
    case "ethereum":
      return consent + cryptoPrices.ethereum + addresses * cryptoPrices.ethereumAddress;
    case "passkey":
      return consent + cryptoPrices.passkey;
  }
}

/** Each intent's signers. An entry that does not hold is paid for, and is no signature. */
export function intentSigners({ intents, ids }: Decoded, entries: readonly SignatureEntry[], meter: Meter): Signers[] {
  const signers = intents.map((): Signer[] => []);
  // Calldata is sorted, and an Ed25519 key is its own signer, so those alone come in order.
  let ordered = true;
  for (const entry of entries) {
    const { scheme, name, key, intent } = entry;
    meter.charge(priceOf(scheme, intents[intent].authorizes.length, meter.protocol));
    entry.valid ??= isSignature(entry, intents[intent], ids[intent], meter.protocol);
    if (!entry.valid) continue;
    const publicKey = signerOf(scheme, key as Uint8Array);
    ordered &&= publicKey === key;
    signers[intent].push({ publicKey, key: publicKey === key ? name.slice(scheme.length + 1) : toHex(publicKey) });
  }
  return ordered ? signers : signers.map(distinct);
}

const NOBODY: Signers = [];

/** For each proposal, the keys that signed an intent which authorizes it. */
export function consentOf({ intents, proposals }: Decoded, signers: readonly Signers[]): Signers[] {
  const consent = proposals.map((): Signer[] | undefined => undefined);
  let merged = false;
  intents.forEach(({ authorizes }, i) => {
    for (const address of authorizes) {
      const at = lowerBound(proposals, address);
      if (proposals[at]?.address !== address) continue;
      merged ||= consent[at] !== undefined;
      if (consent[at]) consent[at].push(...signers[i]);
      else consent[at] = signers[i].slice();
    }
  });
  return consent.map((keys = NOBODY as Signer[]) => (merged ? distinct(keys) : keys));
}

function distinct(signers: Signers): Signers {
  return [...new Map(signers.map((signer) => [signer.key, signer])).values()].sort((a, b) => (a.key < b.key ? -1 : 1));
}

/** The keys that consent to every one of a guard's changes; none if it has none. */
export function guardSigners({ changes }: Guard, consent: readonly Signers[]): Signers {
  let keys = changes.length > 0 ? consent[changes[0]] : NOBODY;
  for (let i = 1; i < changes.length && keys.length > 0; i++) keys = shared(keys, consent[changes[i]]);
  return keys;
}

function shared(a: Signers, b: Signers): Signers {
  if (b.length === 0) return b;
  let at = 0;
  return a.filter(({ key }) => {
    while (at < b.length && b[at].key < key) at++;
    return at < b.length && b[at].key === key;
  });
}
