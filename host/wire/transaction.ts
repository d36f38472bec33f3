import { sha256 } from "#platform";
import { NEWEST, type Protocol } from "../../runtime/protocol.js";
import type { Proposal } from "../proposal.js";
import { written } from "../value/writer.js";
import { checkNatural, type Intent, readIntent, writeIntent } from "./intent.js";
import { readProposal, writeProposal } from "./proposal.js";
import { ownCopy, readWhole, type WireReader } from "./reader.js";

const VERSION = 1;
/** The format of the transactions that hold an edit, and of no others. */
const VERSION_WITH_EDITS = 2;

export interface Transaction {
  readonly intents: readonly Intent[];
  /** Sorted by address, with at most one for each. */
  readonly proposals: readonly Proposal[];
  readonly gasLimit: number;
}

/** A transaction as it came off the wire. Its parts are views of `bytes`. */
export interface Decoded extends Transaction {
  readonly bytes: Uint8Array;
  /** Each intent's id. */
  readonly ids: readonly Uint8Array[];
  /** How many nodes, params, calldata entries, edits and keys it holds, with those of the guards that it proposes. */
  readonly items: number;
}

/** A transaction's only encoding. Throws `EncodingError` for one that validators would not decode. */
export function encodeTransaction(transaction: Transaction): Uint8Array {
  const bytes = writeTransaction(transaction, NEWEST);
  readWhole(bytes, NEWEST, (reader) => read(reader, []));
  return bytes;
}

export function decodeTransaction(bytes: Uint8Array): Transaction {
  return readWhole(ownCopy(bytes), NEWEST, (reader) => read(reader, []));
}

export function writeTransaction({ intents, proposals, gasLimit }: Transaction, protocol: Protocol): Uint8Array {
  return written((writer) => {
    writer.array(4);
    writer.integer(hasEdits(proposals) ? VERSION_WITH_EDITS : VERSION);
    writer.array(intents.length);
    for (const intent of intents) writeIntent(writer, intent, protocol);
    writer.array(proposals.length);
    for (const proposal of proposals) writeProposal(writer, proposal);
    writer.integer(checkNatural(gasLimit, "a gas limit"));
  });
}

export function readTransaction(input: Uint8Array, protocol: Protocol): Decoded {
  // Views of a Node `Buffer` are slower to make, and their `slice` does not copy.
  const bytes = input.constructor === Uint8Array ? input : new Uint8Array(input.buffer, input.byteOffset, input.length);
  const bodies: Uint8Array[] = [];
  let items = 0;
  const { intents, proposals, gasLimit } = readWhole(bytes, protocol, (reader) => {
    const transaction = read(reader, bodies);
    items = reader.items;
    return transaction;
  });
  return { intents, proposals, gasLimit, bytes, ids: bodies.map((body) => sha256(body)), items };
}

function read(reader: WireReader, bodies: Uint8Array[]): Transaction {
  const mayEdit = readVersion(reader) === VERSION_WITH_EDITS;
  const intents: Intent[] = [];
  for (let left = reader.limit("intents", reader.array("intents")); left > 0; left--) {
    intents.push(readIntent(reader, bodies));
  }
  const proposals: Proposal[] = [];
  for (let left = reader.limit("proposals", reader.array("proposals")); left > 0; left--) {
    proposals.push(readProposal(reader, proposals.at(-1)?.address, mayEdit));
  }
  if (mayEdit && !hasEdits(proposals)) reader.fail(`a transaction with no edit must have format version ${VERSION}`);
  if (intents.length + proposals.length === 0) reader.fail("a transaction must hold an intent or a proposal");
  return { intents, proposals, gasLimit: reader.limit("transactionGas", reader.natural("a gas limit")) };
}

function readVersion(reader: WireReader): number {
  const { edits, version } = reader.protocol;
  const found = reader.bytes[1] === VERSION_WITH_EDITS ? VERSION_WITH_EDITS : VERSION;
  reader.versioned("a transaction", found, 4);
  if (found === VERSION || edits > 0) return found;
  return reader.fail(
    `format version 2, for edits such as adjust makes, needs protocol 2, and this is protocol ${version}`,
  );
}

export function hasEdits(proposals: readonly Proposal[]): boolean {
  return proposals.some(({ change }) => change === "edit");
}
