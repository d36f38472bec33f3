import type { Event, ExecTxResult } from "cosmjs-types/tendermint/abci/types";
import { CODES, type Receipt } from "../validate/receipt.js";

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

/** Lets a client search for, or subscribe to, the transactions that change an account or spend an intent. */
export function eventsOf({ diff }: Receipt): Event[] {
  const attributes = diff.map(({ address }) =>
    address.startsWith("/spent/")
      ? { key: "intent", value: address.slice(address.lastIndexOf("/") + 1), index: true }
      : { key: "address", value: address, index: true },
  );
  return attributes.length > 0 ? [{ type: "proviso", attributes }] : [];
}
