import { sha256 } from "#platform";
import { NEWEST, type Protocol } from "../../runtime/protocol.js";
import { PINNED } from "../address.js";
import { CHANGES, type Proposal } from "../proposal.js";
import { written } from "../value/writer.js";
import { checkNatural, type Intent, readIntent, writeIntent } from "./intent.js";
import { readPins } from "./pins.js";
import { ownCopy, readWhole, type WireReader } from "./reader.js";
import { readVersionedTree } from "./tree.js";

const VERSION = 1;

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
  /** How many nodes, params and calldata entries it holds, with those of the guards that it proposes. */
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
    writer.integer(VERSION);
    writer.array(intents.length);
    for (const intent of intents) writeIntent(writer, intent, protocol);
    writer.array(proposals.length);
    for (const { address, change, state, predicates } of proposals) {
      writer.array(2 + (state ? 1 : 0) + (predicates ? 1 : 0));
      writer.string(address);
      writer.integer(CHANGES.indexOf(change));
      if (state) writer.binary(state);
      if (predicates) writer.binary(predicates);
    }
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
  reader.versioned("a transaction", VERSION, 4);
  const intents: Intent[] = [];
  for (let left = reader.limit("intents", reader.array("intents")); left > 0; left--) {
    intents.push(readIntent(reader, bodies));
  }
  const proposals: Proposal[] = [];
  for (let left = reader.limit("proposals", reader.array("proposals")); left > 0; left--) {
    proposals.push(readProposal(reader, proposals.at(-1)?.address));
  }
  if (intents.length + proposals.length === 0) reader.fail("a transaction must hold an intent or a proposal");
  return { intents, proposals, gasLimit: reader.limit("transactionGas", reader.natural("a gas limit")) };
}

function readProposal(reader: WireReader, previous: string | undefined): Proposal {
  const length = reader.array("a proposal");
  const address = reader.addressAfter(previous);
  const change = reader.choice(CHANGES, "a kind of change");
  reader.arity(length, change === "create" ? 4 : change === "delete" ? 2 : 3, "this proposal");
  const state = change === "create" || change === "state" ? reader.binary("a state", "stateBytes") : undefined;
  // What later transactions will read must decode.
  if (state && address === PINNED) reader.within(readPins);
  const predicates =
    change === "create" || change === "predicates" ? reader.binary("a guard", "guardBytes") : undefined;
  if (predicates) reader.within(readVersionedTree);
  return { address, change, state, predicates };
}
