import {
  type Event,
  type EventAttribute,
  type ExecTxResult,
  ResponseCheckTx,
  type ValidatorUpdate,
} from "cosmjs-types/tendermint/abci/types";
import type { ValidatorPower } from "../chain/validators.js";
import { CODES, type Receipt } from "../validate/receipt.js";
import { type Checked, Declined } from "./checks.js";
import { NODE_CODESPACE, NodeCode, underValues } from "./messages.js";

const NO_DATA = new Uint8Array();

/** A receipt as the result of CheckTx or of FinalizeBlock. CometBFT hashes the code and both amounts of gas. */
export function resultOf(receipt: Receipt, gasLimit: number | undefined, events: Event[] = []): ExecTxResult {
  const { accepted, code, message, gasUsed } = receipt;
  return {
    code: CODES.indexOf(code),
    codespace: accepted ? "" : "proviso",
    data: NO_DATA,
    info: code,
    log: message ?? "",
    gasWanted: BigInt(gasLimit ?? 0),
    gasUsed: BigInt(gasUsed),
    events,
  };
}

export function checkResultOf(checked: Checked | Declined): ResponseCheckTx {
  if (checked instanceof Declined) return ResponseCheckTx.fromPartial(declinedResult(checked));
  const { receipt, gasLimit } = checked;
  return receipt ? resultOf(receipt, gasLimit) : ResponseCheckTx.fromPartial({ info: "unchecked" });
}

export function declinedResult({ code, message }: Declined): Pick<ExecTxResult, "code" | "codespace" | "info" | "log"> {
  return { code: NodeCode[code], codespace: NODE_CODESPACE, info: code, log: message };
}

/** Lets a client search for, or subscribe to, the transactions that change an account or spend an intent. */
export function eventsOf({ diff }: Receipt): Event[] {
  const readable: EventAttribute[] = [];
  const searchable: EventAttribute[] = [];
  const under = new Set<string>();
  for (const { address } of diff) {
    if (address.startsWith("/spent/")) {
      readable.push(indexed("intent", address.slice(address.lastIndexOf("/") + 1)));
      continue;
    }
    // What `eventValue` gives, several times sooner.
    const value = Buffer.from(address, "latin1").toString("hex");
    readable.push(indexed("address", address));
    searchable.push(indexed("account", value));
    for (const each of underValues(address, value)) under.add(each);
  }
  for (const value of under) searchable.push(indexed("under", value));
  const events: Event[] = [];
  if (readable.length > 0) events.push({ type: "proviso", attributes: readable });
  if (searchable.length > 0) events.push({ type: "proviso", attributes: searchable });
  return events;
}

function indexed(key: string, value: string): EventAttribute {
  return { key, value, index: true };
}

export function validatorUpdateOf({ publicKey, power }: ValidatorPower): ValidatorUpdate {
  return { pubKey: { ed25519: publicKey }, power: BigInt(power) };
}
