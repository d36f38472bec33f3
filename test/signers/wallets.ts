import { p256 } from "@noble/curves/nist.js";
import { passkeySigner } from "proviso/client";
import { privateKeyToAccount } from "viem/accounts";
import { expect } from "vitest";
import { word } from "../conformance/ecdsa.js";
import { hex } from "../values.js";

/** An EIP-1193 provider with viem's account behind it. `change` may alter each answer. */
export function wallet(secret = 1n, change = (signature) => signature) {
  const account = privateKeyToAccount(`0x${hex(word(secret))}`);
  const shown = [];
  const provider = {
    async request({ method, params: [address, json] }) {
      expect([method, address.toLowerCase()]).toEqual(["eth_signTypedData_v4", account.address.toLowerCase()]);
      shown.push(JSON.parse(json));
      return change(await account.signTypedData(JSON.parse(json)));
    },
  };
  return { account, address: account.address, provider, shown };
}

/** What a browser's `navigator` does for one passkey, with noble as the authenticator. `change` may alter each answer. */
export function authenticator(secret = 1n, change = (response) => response) {
  const passkey = { credentialId: "c0ffee", publicKey: hex(p256.getPublicKey(word(secret), false).subarray(1)) };
  const digest = async (bytes) => new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
  async function get({ publicKey: { challenge, allowCredentials } }) {
    expect(allowCredentials.map(({ id }) => hex(id))).toEqual([passkey.credentialId]);
    const client = { type: "webauthn.get", challenge: Buffer.from(challenge).toString("base64url"), origin: "o" };
    const [authenticatorData, clientDataJSON] = [new Uint8Array(37).fill(1), Buffer.from(JSON.stringify(client))];
    const message = Uint8Array.of(...authenticatorData, ...(await digest(clientDataJSON)));
    const signature = p256.sign(message, word(secret), { format: "der", lowS: false });
    return { response: change({ authenticatorData, clientDataJSON, signature }) };
  }
  return { passkey, signer: passkeySigner(passkey), navigator: { credentials: { get } } };
}
