import { checkIntent, withCalldata } from "../../host/intent.js";
import { checkOptions } from "../../host/options.js";
import { assertionFault } from "../../host/signatures/assertion.js";
import { entryName, signerOf } from "../../host/signatures/scheme.js";
import { intentId } from "../../host/wire/intent.js";
import { copyBytes, fromHex, toHex } from "../../runtime/bytes.js";
import { keyFromDer, signatureFromDer } from "./der.js";
import { passkeyKey, shown } from "./id.js";
import { type Signer, SignerError } from "./signer.js";

/** What it takes to use a passkey again. It holds no secret. Keep it, as JSON: a browser gives the key only once. */
export interface Passkey {
  /** The authenticator's name for it, in hex. */
  readonly credentialId: string;
  /** Its P-256 key's x and y, in 128 hex digits. */
  readonly publicKey: string;
  /** The domain that it belongs to, if one was given. */
  readonly rpId?: string;
}

export interface Credentials {
  create(options: object): Promise<unknown>;
  get(options: object): Promise<unknown>;
}

export interface PasskeyOptions {
  /** Whether the authenticator must ask for a PIN or a fingerprint: "preferred" unless given. */
  readonly userVerification?: "required" | "preferred" | "discouraged";
  /** Closes the browser's prompt. */
  readonly signal?: AbortSignal;
  /** What stands in for `navigator.credentials`, in a test or in an app that is no web page. */
  readonly credentials?: Credentials;
}

export interface NewPasskeyOptions extends PasskeyOptions {
  /** What the user sees in their list of passkeys. */
  readonly name: string;
  /** The domain whose pages may use it: the page's own unless given. */
  readonly rpId?: string;
}

/** ECDSA on P-256 with SHA-256, in COSE's numbering. */
const ES256 = -7;

/**
 * Asks the browser for a new passkey. Use it for nothing else: whoever chooses its challenges, as a login server does,
 * can have it sign any intent.
 * @example localStorage.passkey = JSON.stringify(await createPasskey({ name: "ann" }));
 */
export async function createPasskey(options: NewPasskeyOptions): Promise<Passkey> {
  checkOptions("createPasskey", options, ["name", "rpId", "userVerification", "signal", "credentials"]);
  if (typeof options?.name !== "string" || options.name === "") {
    throw new TypeError('createPasskey needs a name to show the user, such as { name: "ann" }');
  }
  const { name, rpId, userVerification = "preferred", signal } = options;
  const random = (): Uint8Array<ArrayBuffer> => crypto.getRandomValues(new Uint8Array(32));
  const credential = (await credentialsOf(options).create({
    signal,
    publicKey: {
      rp: { id: rpId, name: rpId ?? globalThis.location?.hostname ?? "Proviso" },
      // An authenticator replaces the passkey of a user id that it knows, and what that one guarded would be lost.
      user: { id: random(), name, displayName: name },
      challenge: random(),
      pubKeyCredParams: [{ type: "public-key", alg: ES256 }],
      authenticatorSelection: { residentKey: "preferred", userVerification },
    },
  })) as PublicKeyCredential | null;
  const der = (credential?.response as AuthenticatorAttestationResponse | undefined)?.getPublicKey?.();
  const key = der && keyFromDer(new Uint8Array(der));
  if (!credential || !key) throw new SignerError("unsupported", "the browser gave no P-256 key for the new passkey");
  return { credentialId: toHex(new Uint8Array(credential.rawId)), publicKey: toHex(key), ...(rpId && { rpId }) };
}

/**
 * A passkey as a signer, under protocol 2. The browser's prompt shows nothing of the intent, so the page must.
 * @example const signed = await passkeySigner(JSON.parse(localStorage.passkey)).sign(intent);
 */
export function passkeySigner(passkey: Passkey, options: PasskeyOptions = {}): Signer {
  checkOptions("passkeySigner", options, ["userVerification", "signal", "credentials"]);
  const credentialId = typeof passkey?.credentialId === "string" && fromHex(passkey.credentialId.toLowerCase());
  if (!credentialId || credentialId.length === 0) {
    const found = shown(passkey?.credentialId);
    throw new TypeError(`passkeySigner takes what createPasskey gave, whose credentialId is hex, not ${found}`);
  }
  const key = passkeyKey(passkey.publicKey);
  const { rpId } = passkey;
  const { userVerification = "preferred", signal } = options;
  return {
    id: signerOf("passkey", key),
    async sign(intent) {
      const id = intentId(checkIntent(intent));
      const allowCredentials = [{ type: "public-key", id: copyBytes(credentialId) } as const];
      const publicKey = { challenge: copyBytes(id), rpId, allowCredentials, userVerification };
      const credential = (await credentialsOf(options).get({ signal, publicKey })) as PublicKeyCredential | null;
      if (!credential) throw new SignerError("bad-answer", "the browser gave no assertion");
      const value = assertionValue(credential.response as AuthenticatorAssertionResponse, id);
      return withCalldata(intent, { [entryName("passkey", key)]: value });
    },
  };
}

function assertionValue(response: AuthenticatorAssertionResponse, id: Uint8Array): Uint8Array[] {
  const authenticatorData = new Uint8Array(response.authenticatorData);
  const clientData = new Uint8Array(response.clientDataJSON);
  const signature = signatureFromDer(new Uint8Array(response.signature));
  const fault = signature ? assertionFault(authenticatorData, clientData, id) : "its signature is not one of P-256";
  if (!signature || fault) throw new SignerError("bad-answer", `no validator would take this assertion: ${fault}`);
  return [authenticatorData, clientData, signature];
}

function credentialsOf({ credentials }: PasskeyOptions): CredentialsContainer {
  const found = (credentials as CredentialsContainer | undefined) ?? globalThis.navigator?.credentials;
  if (found) return found;
  throw new SignerError("unsupported", "passkeys need a browser, and a page served over HTTPS or from localhost");
}
