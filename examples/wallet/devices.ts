/* Stand-ins for what a user has in a browser, so that the story runs under Node. A page needs none of this file. */
import { createHash, generateKeyPairSync, randomBytes, sign } from "node:crypto";
import { createPasskey, ethereumSigner, passkeySigner, type Signer } from "proviso/client";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";

const sha256 = (data: string | Uint8Array): Buffer => createHash("sha256").update(data).digest();

/** A new passkey, in an authenticator whose user always says yes. */
export async function newPasskey(name: string): Promise<Signer> {
  const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const credentials = {
    async create() {
      const getPublicKey = (): Buffer => publicKey.export({ format: "der", type: "spki" });
      return { rawId: randomBytes(16), response: { getPublicKey } };
    },
    async get(request: { publicKey: { challenge: Uint8Array } }) {
      const challenge = Buffer.from(request.publicKey.challenge).toString("base64url");
      const clientDataJSON = Buffer.from(
        JSON.stringify({ type: "webauthn.get", challenge, origin: "https://example.com" }),
      );
      const [userPresent, counter] = [Buffer.of(1), Buffer.alloc(4)];
      const authenticatorData = Buffer.concat([sha256("example.com"), userPresent, counter]);
      const signature = sign("sha256", Buffer.concat([authenticatorData, sha256(clientDataJSON)]), privateKey);
      return { response: { authenticatorData, clientDataJSON, signature } };
    },
  };
  return passkeySigner(await createPasskey({ name, credentials }), { credentials });
}

/** A new account of an Ethereum wallet. */
export function newEthereumWallet(): Signer {
  const account = privateKeyToAccount(generatePrivateKey());
  return ethereumSigner({ request: ({ params }) => account.signTypedData(JSON.parse(params[1])) }, account.address);
}
