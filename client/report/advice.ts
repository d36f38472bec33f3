import { LIBRARY } from "../../host/address.js";
import { libraryModuleOf } from "../../host/library.js";
import { protocolOf, type State } from "../../host/state.js";
import type { Receipt } from "../../host/validate/receipt.js";
import { canonicalIfValid } from "../../host/value/field.js";
import type { Transaction } from "../../host/wire/transaction.js";
import { NEWEST } from "../../runtime/protocol.js";

/** For a transaction that a tree refused: what it uses that the state's protocol lacks, as a sentence. */
export function needOfNewerProtocol(
  { refusal }: Receipt,
  { proposals }: Transaction,
  state: State,
): string | undefined {
  const protocol = protocolOf(state);
  if (protocol === NEWEST || !refusal) return undefined;
  const isNewer = (name: string): boolean => !libraryModuleOf(name, protocol) && libraryModuleOf(name) !== undefined;
  const isWide = (bytes?: Uint8Array): boolean =>
    bytes !== undefined && !canonicalIfValid(bytes, protocol) && canonicalIfValid(bytes, NEWEST) !== undefined;
  const call = refusal.calls.find(({ address, name }) => address?.startsWith(LIBRARY) && isNewer(name));
  const wide = proposals.find((proposal) => isWide(proposal.state) || isWide(state.get(proposal.address)?.state));
  const what = call?.name ?? (wide && `the integer beyond 64 bits in ${wide.address}`);
  return what && `This state follows protocol ${protocol.version}, and ${what} needs protocol ${NEWEST.version}.`;
}
