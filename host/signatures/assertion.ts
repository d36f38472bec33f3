/* What a WebAuthn assertion must say to count for an intent, apart from its signature. */
import { asciiText } from "#platform";

/** The hash of the site's name, the flags and a counter. Extensions may follow. */
const LEAST_AUTHENTICATOR_BYTES = 37;
const MOST_AUTHENTICATOR_BYTES = 1024;
const MOST_CLIENT_BYTES = 2048;
const FLAGS = 32;
const USER_PRESENT = 1;

/** Says what is wrong with an assertion, or gives undefined. */
export function assertionFault(
  authenticatorData: Uint8Array,
  clientData: Uint8Array,
  id: Uint8Array,
): string | undefined {
  const { length } = authenticatorData;
  if (length < LEAST_AUTHENTICATOR_BYTES || length > MOST_AUTHENTICATOR_BYTES) {
    return `its authenticatorData has ${length} bytes, not ${LEAST_AUTHENTICATOR_BYTES} to ${MOST_AUTHENTICATOR_BYTES}`;
  }
  if ((authenticatorData[FLAGS] & USER_PRESENT) === 0) return "it does not say that the user was present";
  if (clientData.length > MOST_CLIENT_BYTES) {
    return `its clientDataJSON has ${clientData.length} bytes, and the limit is ${MOST_CLIENT_BYTES}`;
  }
  // WebAuthn fixes how the JSON begins, so that a verifier needs no parser. Browsers add keys after that.
  const start = `{"type":"webauthn.get","challenge":"${base64Url(id)}"`;
  const found = asciiText(clientData, 0, Math.min(start.length, clientData.length));
  return found === start ? undefined : `its clientDataJSON does not begin with ${start}`;
}

function base64Url(bytes: Uint8Array): string {
  return btoa(String.fromCharCode(...bytes))
    .replaceAll("+", "-")
    .replaceAll("/", "_")
    .replaceAll("=", "");
}
