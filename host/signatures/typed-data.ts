/* What an Ethereum wallet shows and signs for an intent, as EIP-712 typed data. */
import { toHex } from "../../runtime/bytes.js";
import type { Intent } from "../wire/intent.js";

/** It has no `chainId`: a wallet would refuse any but that of its active Ethereum network. */
export const DOMAIN = { name: "Proviso", version: "1" } as const;

export const TYPES = {
  EIP712Domain: [
    { name: "name", type: "string" },
    { name: "version", type: "string" },
  ],
  Intent: [
    { name: "chainId", type: "string" },
    { name: "expiry", type: "uint64" },
    { name: "authorizes", type: "string[]" },
    { name: "id", type: "bytes32" },
  ],
} as const;

/** The JSON that `eth_signTypedData_v4` takes. */
export function typedData({ chainId, expiry, authorizes }: Intent, id: Uint8Array): string {
  const message = { chainId, expiry, authorizes, id: `0x${toHex(id)}` };
  return JSON.stringify({ types: TYPES, primaryType: "Intent", domain: DOMAIN, message });
}
