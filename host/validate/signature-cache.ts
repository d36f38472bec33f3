import { BoundedCache } from "../../runtime/bounded-cache.js";
import type { Candidate } from "./decode.js";
import type { SignatureEntry } from "./signers.js";

/** A signature longer than this counts as several, so that the cache's capacity bounds its memory. */
const USUAL_BYTES = 512;
/** No valid signature is shorter, and a longer one is not worth keeping. */
const [SHORTEST, LONGEST] = [64, 4096];

/** Bytes as a string of one character each. */
function keyOf(value: Uint8Array): string | undefined {
  if (value.length < SHORTEST || value.length > LONGEST) return undefined;
  return String.fromCharCode.apply(null, value as unknown as number[]);
}

/**
 * Signatures that were found valid, so that a block need not check again what the mempool did. Each is found by its
 * bytes, which a block's thread has without hashing the intent. With it stands what it is valid for: the intent's record,
 * and the entry's whole name, since one scheme's signer, offered as an Ed25519 key, must not find its signature.
 */
export class SignatureCache {
  private readonly valid: BoundedCache<string, string>;

  constructor(private readonly capacity: number) {
    this.valid = new BoundedCache(capacity);
  }

  /** A cache of just what `lend` put in a list. */
  static borrowing(lent: readonly string[]): SignatureCache {
    const cache = new SignatureCache(lent.length);
    for (let i = 0; i < lent.length; i += 2) cache.valid.set(lent[i], lent[i + 1]);
    return cache;
  }

  get empty(): boolean {
    return this.valid.size === 0;
  }

  /** Adds to a list, for another thread, whatever is known of a calldata value. */
  lend(value: Uint8Array, lent: string[]): void {
    const key = keyOf(value);
    const validFor = key && this.valid.get(key);
    if (validFor) lent.push(key, validFor);
  }

  recall({ records }: Candidate, entries: readonly SignatureEntry[]): void {
    if (this.empty) return;
    for (const entry of entries) {
      const key = keyOf(entry.value);
      if (key && this.valid.get(key) === records[entry.intent] + entry.name) entry.valid = true;
    }
  }

  remember({ records }: Candidate, entries: readonly SignatureEntry[]): void {
    if (this.capacity === 0) return;
    for (const { valid, intent, name, value } of entries) {
      const key = valid && keyOf(value);
      if (key) this.valid.set(key, records[intent] + name, Math.ceil(value.length / USUAL_BYTES));
    }
  }
}
