import { clip, printable } from "../../runtime/printable.js";
import type { Edit, Proposal } from "../proposal.js";
import type { Account } from "../state.js";
import { decode } from "../value/decode.js";
import { applyEdit } from "../value/edit.js";
import { canonicalIfValid } from "../value/field.js";
import { hasEdits } from "../wire/transaction.js";
import type { Meter } from "./meter.js";
import { Rejection } from "./receipt.js";

/** The creation or the replacement of state that a proposal's edits come to. No tree sees anything else of them. */
export function resolveEdits(proposal: Proposal, meter: Meter): Proposal {
  const { address, edits = [], orCreate } = proposal;
  const account = meter.read(address);
  const start = account ?? orCreate;
  if (start === undefined) {
    throw new Rejection("no-account", `${address} cannot be edited, since it does not exist: see orCreate`);
  }
  const state = editedState(address, start, edits, meter);
  return { address, change: account ? "state" : "create", state, predicates: account ? undefined : start.predicates };
}

/** For those who look ahead of validation, and leave it to say what is wrong. */
export function resolvedIfFitting(stated: readonly Proposal[], meter: Meter): readonly Proposal[] | undefined {
  if (!hasEdits(stated)) return stated;
  try {
    return stated.map((proposal) => (proposal.change === "edit" ? resolveEdits(proposal, meter) : proposal));
  } catch (error) {
    if (error instanceof Rejection) return undefined;
    throw error;
  }
}

function editedState(address: string, start: Account, edits: readonly Edit[], meter: Meter): Uint8Array {
  const { prices, protocol } = meter;
  const { stateBytes } = protocol.transactionLimits;
  meter.charge(start.state.length * prices.fieldByte);
  let state = canonicalIfValid(start.state, protocol);
  if (state === undefined) throw new Rejection("bad-edit", `${address} cannot be edited, since its state is no value`);
  for (const edit of edits) {
    meter.charge(prices.edit + state.length * prices.editByte * Math.max(1, edit.path.length));
    const result = applyEdit(state, edit, protocol);
    if (!(result instanceof Uint8Array)) {
      throw new Rejection(result.code, `${partName(address, edit.path.slice(0, result.depth))} ${result.problem}`);
    }
    if (result.length > stateBytes) {
      const message = `the limit on stateBytes is ${stateBytes}, and an edit takes ${address} to ${result.length}`;
      throw new Rejection("too-large", message);
    }
    state = result;
  }
  return state;
}

const LONGEST_KEY = 80;

/** Names a part of an account's state in a message, such as `/auction["bids"][0]`. */
export function partName(address: string, path: readonly Uint8Array[]): string {
  const keys = path.map((encoded) => {
    const key = encoded.length > LONGEST_KEY ? undefined : decode(encoded);
    if (typeof key === "string") return `[${printable(clip(JSON.stringify(key), LONGEST_KEY))}]`;
    return typeof key === "number" || typeof key === "bigint" ? `[${key}]` : "[…]";
  });
  return address + keys.join("");
}
