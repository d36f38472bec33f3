/* Carries the signatures that the thread for costly checks found valid to the node's validator, so that no block checks them. */
import type { Protocol } from "../../runtime/protocol.js";
import type { Candidate } from "../validate/decode.js";
import { signatureEntriesOf } from "../validate/signers.js";
import type { Validator } from "../validator.js";

export function knownSignatures({ signatures }: Validator, candidate: Candidate, protocol: Protocol): boolean[] {
  const entries = signatureEntriesOf(candidate.transaction, protocol);
  signatures.recall(candidate, entries);
  return entries.map(({ valid }) => valid === true);
}

export function rememberSignatures(
  { signatures }: Validator,
  candidate: Candidate,
  protocol: Protocol,
  known: readonly boolean[],
): void {
  const entries = signatureEntriesOf(candidate.transaction, protocol);
  for (const [i, entry] of entries.entries()) entry.valid = known[i];
  signatures.remember(candidate, entries);
}
