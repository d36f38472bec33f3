import { checkOptions } from "../../../host/options.js";
import { schemeOf, signerOf } from "../../../host/signatures/scheme.js";
import { isSignature, keyIn } from "../../../host/signatures/verify.js";
import { spentAddress } from "../../../host/spent.js";
import { protocolOf, type State } from "../../../host/state.js";
import { checkIntents } from "../../../host/validate/collect.js";
import { decodeCandidate } from "../../../host/validate/decode.js";
import { Meter } from "../../../host/validate/meter.js";
import { type ReceiptCode, Rejection } from "../../../host/validate/receipt.js";
import { EncodingError, Timestamp } from "../../../host/value/types.js";
import { checkNatural, decodeIntent, type Intent, intentId } from "../../../host/wire/intent.js";
import { LimitError } from "../../../host/wire/reader.js";
import { toHex } from "../../../runtime/bytes.js";
import { chosenProtocol, NEWEST, type Protocol } from "../../../runtime/protocol.js";
import type { Client } from "../../rpc/client.js";

/** A chain in memory. `height` is that of the block that would use the intent. */
interface LocalChain {
  readonly chainId: string;
  readonly state: State;
  readonly height: number;
}

export type Screening =
  | {
      readonly usable: true;
      /** In hex. */
      readonly id: string;
      /** Without the signatures that do not hold, which count for nothing and cost gas. */
      readonly intent: Intent;
      /** Those whose signatures hold, of any scheme, as guards see them. */
      readonly signers: readonly Uint8Array[];
    }
  | {
      readonly usable: false;
      /** What a validator would say of any transaction that held it. */
      readonly code: ReceiptCode;
      readonly message: string;
    };

/**
 * Says whether the next block could use a stranger's intent, and who signed it. It runs no tree.
 *
 * @example
 * const found = await screen(bytes, await connect());
 * if (found.usable) book.set(found.id, found.intent);
 * else console.log(found.code, found.message);
 */
export async function screen(input: Intent | Uint8Array, chain: Client | LocalChain): Promise<Screening> {
  if (typeof chain?.chainId !== "string") throw new TypeError("screen takes a client, or { chainId, state, height }");
  if (!(input instanceof Uint8Array) && input?.expects === undefined) {
    throw new TypeError("screen takes an intent, or its encoding as a Uint8Array");
  }
  try {
    const intent = input instanceof Uint8Array ? decodeIntent(input) : input;
    const id = intentId(intent);
    const { state, height, protocol } = await viewOf(chain, spentAddress(intent.expiry, id));
    const gasLimit = NEWEST.transactionLimits.transactionGas;
    const candidate = decodeCandidate({ intents: [intent], proposals: [], gasLimit }, protocol);
    if (candidate instanceof Rejection) throw candidate;
    const context = { protocol, chainId: chain.chainId, height, time: new Timestamp(0, 0) };
    checkIntents(candidate, context, new Meter(gasLimit, state, protocol));

    const signers = signatures(intent, protocol);
    const calldata = new Map([...intent.calldata].filter(([name]) => signers.has(name) || !schemeOf(name, protocol)));
    return { usable: true, id: toHex(id), intent: { ...intent, calldata }, signers: [...signers.values()] };
  } catch (error) {
    if (error instanceof Rejection) {
      return { usable: false, code: error.code, message: error.message.replace(/^intent 0/, "the intent") };
    }
    if (!(error instanceof EncodingError)) throw error;
    return { usable: false, code: error instanceof LimitError ? "too-large" : "malformed", message: error.message };
  }
}

async function viewOf(
  chain: Client | LocalChain,
  record: string,
): Promise<{ state: State; height: number; protocol: Protocol }> {
  if (!("status" in chain)) {
    checkOptions("screen", chain, ["chainId", "state", "height"]);
    return { state: chain.state, height: checkNatural(chain.height, "a height"), protocol: protocolOf(chain.state) };
  }
  // A record is removed when its intent expires, so the height must be read after it.
  const spent = await chain.account(record);
  const { height, protocol } = await chain.status();
  return { state: { get: () => spent?.stored }, height: height + 1, protocol: chosenProtocol(protocol) };
}

export function signersOf(intent: Intent, protocol: Protocol): Uint8Array[] {
  return [...signatures(intent, protocol).values()];
}

/** The signer of each calldata entry that is a valid signature. */
function signatures(intent: Intent, protocol: Protocol): Map<string, Uint8Array> {
  const id = intentId(intent);
  const signers = new Map<string, Uint8Array>();
  for (const [name, { bytes: value }] of intent.calldata) {
    const scheme = schemeOf(name, protocol);
    const key = scheme && keyIn(name, scheme);
    if (key && isSignature({ scheme, key, value }, intent, id, protocol)) signers.set(name, signerOf(scheme, key));
  }
  return signers;
}
