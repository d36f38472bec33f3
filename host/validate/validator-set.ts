import { decodeValidators, powersIn, VALIDATORS } from "../chain/validators.js";
import type { Proposal } from "../proposal.js";
import { EncodingError } from "../value/types.js";
import type { Meter } from "./meter.js";
import { Rejection } from "./receipt.js";

/** Rejects a change to `/validators` that would halt the consensus engine. The proposals are resolved, and paid for. */
export function checkValidatorSet(proposals: readonly Proposal[], meter: Meter): void {
  const { protocol } = meter;
  if (!protocol.validatorSet) return;
  for (const { address, change, state } of proposals) {
    if (address !== VALIDATORS) continue;
    const deleted = change === "delete" ? meter.read(address) : undefined;
    // A set that is written has paid for its bytes. One that is only read has not.
    if (deleted) meter.charge(deleted.state.length * meter.prices.fieldByte);
    if (powersIn(deleted, protocol).size > 0) {
      throw new Rejection("invalid-validators", `${VALIDATORS} cannot be deleted, since a chain needs a validator`);
    }
    try {
      if (state) decodeValidators(state, protocol);
    } catch (error) {
      throw error instanceof EncodingError ? new Rejection("invalid-validators", error.message) : error;
    }
  }
}
