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
import { eventValue, NODE_CODESPACE, NodeCode, underValues } from "./messages.js";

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
  const addresses = diff.map(({ address }) => address);
  const isRecord = (address: string): boolean => address.startsWith("/spent/");
  const changed = addresses.filter((address) => !isRecord(address));
  const readable = addresses.map((address) =>
    isRecord(address) ? indexed("intent", address.slice(address.lastIndexOf("/") + 1)) : indexed("address", address),
  );
  const searchable = [
    ...changed.map((address) => indexed("account", eventValue(address))),
    ...Array.from(new Set(changed.flatMap(underValues)), (value) => indexed("under", value)),
  ];
  return [readable, searchable].flatMap((attributes) => (attributes.length > 0 ? { type: "proviso", attributes } : []));
}

function indexed(key: string, value: string): EventAttribute {
  return { key, value, index: true };
}

export function validatorUpdateOf({ publicKey, power }: ValidatorPower): ValidatorUpdate {
  return { pubKey: { ed25519: publicKey }, power: BigInt(power) };
}
