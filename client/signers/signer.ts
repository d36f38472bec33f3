import { sign } from "../../host/intent.js";
import type { KeyPair } from "../../host/keys.js";
import type { Intent } from "../../host/wire/intent.js";
import { copyBytes } from "../../runtime/bytes.js";

/** Whoever can sign intents: a key, an Ethereum wallet or a passkey. */
export interface Signer {
  /** The 32 bytes by which guards name it, as in `std.requireSignature(signer.id)`. */
  readonly id: Uint8Array;
  /** The same intent, with this signer's signature added to its calldata. */
  sign(intent: Intent): Promise<Intent>;
}

/**
 * - `unsupported`: there is no WebAuthn here, or the wallet or authenticator cannot sign in a way that Proviso checks.
 * - `bad-answer`: it answered with something that no validator would take for a signature.
 */
export type SignerErrorCode = "unsupported" | "bad-answer";

/** A wallet's or a browser's own errors, such as the user's refusal, are passed on as they are, and not as this. */
export class SignerError extends Error {
  override readonly name: string = "SignerError";

  constructor(
    readonly code: SignerErrorCode,
    message: string,
  ) {
    super(message);
  }
}

/**
 * An Ed25519 key as a signer. Its id is its public key.
 *
 * @example
 * const { intent } = payment({ chainId: "dev", expiry: 100, from: "/coin/ann", to: "/coin/ben", amount: 5 });
 * const signed = await keySigner(devKey("ann")).sign(intent);
 */
export function keySigner(key: KeyPair): Signer {
  if (key?.seed?.length !== 32) throw new TypeError("keySigner takes a key pair, as made by keyPair()");
  return { id: copyBytes(key.publicKey), sign: async (intent) => sign(intent, key) };
}
