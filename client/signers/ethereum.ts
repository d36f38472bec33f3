import { checkIntent, withCalldata } from "../../host/intent.js";
import { entryName, signerOf } from "../../host/signatures/scheme.js";
import { typedData } from "../../host/signatures/typed-data.js";
import { intentId } from "../../host/wire/intent.js";
import { fromHex } from "../../runtime/bytes.js";
import { hasLowS, recoveryBit, SECP256K1_ORDER, setWord, wordAt } from "../../runtime/platform/curves.js";
import { addressBytes, shown } from "./id.js";
import { type Signer, SignerError } from "./signer.js";

/** The part of EIP-1193 that is used. `window.ethereum` has it, and so does a wallet client of viem. */
export interface EthereumProvider {
  request(request: { method: "eth_signTypedData_v4"; params: [`0x${string}`, string] }): Promise<unknown>;
}

/**
 * An Ethereum wallet's account as a signer, under protocol 2. The wallet shows its user the intent's chain id, expiry
 * and authorized addresses. It may be on any network.
 * @example
 * const [address] = await window.ethereum.request({ method: "eth_requestAccounts" });
 * const signed = await ethereumSigner(window.ethereum, address).sign(intent);
 */
export function ethereumSigner(provider: EthereumProvider, address: string): Signer {
  if (typeof provider?.request !== "function") {
    throw new TypeError("ethereumSigner takes an EIP-1193 provider, such as window.ethereum, and then an address");
  }
  const key = addressBytes(address);
  return {
    id: signerOf("ethereum", key),
    async sign(intent) {
      const params: [`0x${string}`, string] = [
        address as `0x${string}`,
        typedData(intent, intentId(checkIntent(intent))),
      ];
      const answer = await provider.request({ method: "eth_signTypedData_v4", params });
      return withCalldata(intent, { [entryName("ethereum", key)]: ethereumSignature(answer) });
    },
  };
}

/** A wallet's answer in the one form that validators take: a low s, and a v of 27 or 28 where some give 0 or 1. */
export function ethereumSignature(answer: unknown): Uint8Array {
  const signature = typeof answer === "string" && /^0x/.test(answer) ? fromHex(answer.toLowerCase(), 2) : undefined;
  if (signature && signature.length > 65) {
    const message = `the wallet's signature has ${signature.length} bytes, as a contract's has; only a key's, of 65, can be checked`;
    throw new SignerError("unsupported", message);
  }
  let odd = signature && recoveryBit(signature);
  if (signature === undefined || odd === undefined) {
    throw new SignerError("bad-answer", `the wallet answered ${shown(answer)}, which is no signature (r, s, v) in hex`);
  }
  if (!hasLowS(signature, SECP256K1_ORDER)) {
    setWord(signature, 32, SECP256K1_ORDER - wordAt(signature, 32));
    odd ^= 1;
  }
  signature[64] = 27 + odd;
  return signature;
}
