import { verifyEd25519 } from "#platform";
import { BoundedCache } from "../../runtime/bounded-cache.js";
import { copyBytes, equalBytes, fromHex } from "../../runtime/bytes.js";
import { SIGNATURE_PREFIX } from "../wire/intent.js";
import type { Decoded } from "../wire/transaction.js";
import type { Candidate } from "./decode.js";
import type { Guard } from "./guard.js";
import type { Meter } from "./meter.js";
import { lowerBound } from "./resolve.js";

/** Valid claims, one for each key, sorted by key. */
export type Signers = readonly Claim[];

/** An entry of an intent's calldata that claims to be a signature. */
export interface Claim {
  readonly intent: number;
  /** The public key in hex; and as bytes, which are none unless it is lower-case hex. */
  readonly key: string;
  readonly publicKey: Uint8Array;
  /** The entry's value, still encoded. */
  readonly value: Uint8Array;
  /** Undefined until checked. It depends on the transaction alone, so it carries over to any other evaluation. */
  valid: boolean | undefined;
}

export function claimsOf({ intents }: Decoded): Claim[] {
  const claims: Claim[] = [];
  intents.forEach(({ calldata }, intent) => {
    for (const [name, { bytes }] of calldata) {
      if (!name.startsWith(SIGNATURE_PREFIX)) continue;
      const key = name.slice(SIGNATURE_PREFIX.length);
      claims.push({
        intent,
        key,
        publicKey: fromHex(name, SIGNATURE_PREFIX.length) ?? new Uint8Array(),
        value: bytes,
        valid: undefined,
      });
    }
  });
  return claims;
}

function isValid({ publicKey, value }: Claim, id: Uint8Array): boolean {
  const is64Bytes = value.length === 66 && value[0] === 0xc4;
  return is64Bytes && verifyEd25519(publicKey, id, value.subarray(2));
}

/** Each intent's signers. A claim that does not hold is paid for, and is no signature. */
export function intentSigners({ intents, ids }: Decoded, claims: readonly Claim[], meter: Meter): Signers[] {
  const signers = intents.map((): Claim[] => []);
  for (const claim of claims) {
    meter.charge(meter.prices.signature + intents[claim.intent].authorizes.length * meter.prices.authorization);
    claim.valid ??= isValid(claim, ids[claim.intent]);
    // Calldata is sorted, and valid keys have one length, so they come in order.
    if (claim.valid) signers[claim.intent].push(claim);
  }
  return signers;
}

const NOBODY: Signers = [];

/** For each proposal, the keys that signed an intent which authorizes it. */
export function consentOf({ intents, proposals }: Decoded, signers: readonly Signers[]): Signers[] {
  const consent = proposals.map((): Claim[] | undefined => undefined);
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
  return consent.map((keys = NOBODY as Claim[]) => (merged ? distinct(keys) : keys));
}

function distinct(claims: Signers): Signers {
  return [...new Map(claims.map((claim) => [claim.key, claim])).values()].sort((a, b) => (a.key < b.key ? -1 : 1));
}

/** The keys that consent to every one of a guard's changes; none if it has none. */
export function guardSigners({ changes }: Guard, consent: readonly Signers[]): Signers {
  let keys = changes.length > 0 ? consent[changes[0]] : NOBODY;
  for (let i = 1; i < changes.length && keys.length > 0; i++) keys = shared(keys, consent[changes[i]]);
  return keys;
}

function shared(a: Signers, b: Signers): Signers {
  let at = 0;
  return a.filter(({ key }) => {
    while (at < b.length && b[at].key < key) at++;
    return at < b.length && b[at].key === key;
  });
}

/** Signatures that were found valid, so that a block need not check again what the mempool did. */
export class SignatureCache {
  private readonly valid: BoundedCache<string, Uint8Array>;

  constructor(private readonly capacity: number) {
    this.valid = new BoundedCache(capacity);
  }

  get empty(): boolean {
    return this.valid.size === 0;
  }

  recall({ records }: Candidate, claims: readonly Claim[]): void {
    if (this.empty) return;
    for (const claim of claims) {
      const known = this.valid.get(records[claim.intent] + claim.key);
      if (known && equalBytes(known, claim.value)) claim.valid = true;
    }
  }

  remember({ records }: Candidate, claims: readonly Claim[]): void {
    if (this.capacity === 0) return;
    for (const { valid, intent, key, value } of claims)
      if (valid) this.valid.set(records[intent] + key, copyBytes(value));
  }
}
