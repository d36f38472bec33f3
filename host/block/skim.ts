/*
 * What the block's thread must know of a transaction that a worker will judge, found without decoding its intents.
 * Little is checked here. For bytes that decode the result is exact, and for any others it is never used.
 */
import type { Protocol } from "../../runtime/protocol.js";
import { LIBRARY, PINNED } from "../address.js";
import { PARAM_KINDS } from "../param.js";
import type { Proposal } from "../proposal.js";
import { TREE_KINDS } from "../tree.js";
import { EncodingError } from "../value/types.js";
import { withoutMark } from "../wire/mark.js";
import { readChange } from "../wire/proposal.js";
import { checkLimitOf, WireReader } from "../wire/reader.js";
import type { Slot, Slots } from "./slots.js";

export interface Skimmed {
  readonly proposals: readonly Proposal[];
  /** Each proposal's slot. */
  readonly changed: readonly Slot[];
  readonly gasLimit: number;
  /** What running its intents' trees could read, beyond the proposals' own accounts. Some may come twice. */
  readonly named: readonly Slot[];
  /** Where each calldata value starts and ends. */
  readonly calldata: readonly number[];
}

const [CALL, NOT] = [TREE_KINDS.indexOf("call"), TREE_KINDS.indexOf("not")];
const [ACCOUNT, FIELD] = [PARAM_KINDS.indexOf("account"), PARAM_KINDS.indexOf("field")];
/** The items of an intent's body that come before its tree. */
const BEFORE_TREE = 5;
/** A stored tree is an array of its version and its root, and both heads take a byte. */
const BEFORE_ROOT = 2;
const [SHORT_ARRAY, SHORT_STRING, STRING_8, STRING_16] = [0x90, 0xa0, 0xd9, 0xda];

/** Undefined only for bytes that do not decode. */
export function skimTransaction(bytes: Uint8Array, protocol: Protocol, slots: Slots): Skimmed | undefined {
  try {
    checkLimitOf(protocol, "transactionBytes", bytes.length);
    return skim(new WireReader(bytes, protocol), slots);
  } catch (error) {
    if (error instanceof EncodingError) return undefined;
    throw error;
  }
}

function skim(reader: WireReader, slots: Slots): Skimmed {
  const named: Slot[] = [];
  const calldata: number[] = [];
  reader.array("a transaction");
  skip(reader, 1);
  for (let left = reader.limit("intents", reader.array("intents")); left > 0; left--) {
    reader.array("an intent");
    reader.array("an intent's body");
    skip(reader, BEFORE_TREE);
    skimTree(reader, slots, named);
    reader.expect("map", "calldata");
    for (let entries = reader.limit("calldataEntries", reader.size); entries > 0; entries--) {
      calldata.push(skip(reader, 1), skip(reader, 1));
    }
  }
  const count = reader.limit("proposals", reader.array("proposals"));
  const proposals = new Array<Proposal>(count);
  const changed = new Array<Slot>(count);
  for (let i = 0; i < count; i++) {
    const length = reader.array("a proposal");
    changed[i] = slotIn(reader, slots);
    // Guessed writes must be sorted, and to distinct addresses, whatever the bytes are.
    if (i > 0 && changed[i - 1].address >= changed[i].address) reader.fail("a proposal is out of order");
    proposals[i] = readChange(reader, changed[i].address, length, reader.protocol.edits > 0);
  }
  const gasLimit = reader.limit("transactionGas", reader.natural("a gas limit"));
  return { proposals, changed, gasLimit, named, calldata };
}

/** What running a guard could read. One that does not decode never runs. */
export function skimGuard(predicates: Uint8Array, protocol: Protocol, slots: Slots): Slot[] {
  const named: Slot[] = [];
  try {
    const reader = new WireReader(withoutMark(predicates), protocol);
    reader.at = BEFORE_ROOT;
    skimTree(reader, slots, named);
  } catch (error) {
    if (!(error instanceof EncodingError)) throw error;
  }
  return named;
}

/** Nodes and params each come before their parts, so a count of those still to come stands in for recursion. */
function skimTree(reader: WireReader, slots: Slots, named: Slot[]): void {
  const { bytes } = reader;
  for (let nodes = 1; nodes > 0; nodes--) {
    const kind = kindIn(reader);
    if (kind !== CALL) {
      nodes += kind === NOT ? 1 : reader.array("a list of trees");
      continue;
    }
    if (reader.atString) {
      const code = slotIn(reader, slots);
      named.push(code);
      if (!code.address.startsWith(LIBRARY)) named.push(slots.of(PINNED));
    } else skip(reader, 1);
    skip(reader, 1);
    for (let params = reader.array("params"); params > 0; params--) {
      const source = kindIn(reader);
      const items = bytes[reader.at - 2] - SHORT_ARRAY - 1;
      if (source === FIELD) params += 2;
      else if (source === ACCOUNT) named.push(slotIn(reader, slots));
      else skip(reader, items);
    }
  }
}

/** A node or a param is a short array that starts with its kind. */
function kindIn(reader: WireReader): number {
  reader.at += 2;
  return reader.at > reader.bytes.length ? reader.fail("the bytes end too soon") : reader.bytes[reader.at - 1];
}

function slotIn(reader: WireReader, slots: Slots): Slot {
  const { bytes, at } = reader;
  const tag = bytes[at];
  // Only the longest address needs two bytes for its length.
  const start = at + (tag === STRING_8 ? 2 : tag === STRING_16 ? 3 : 1);
  const size = tag === STRING_8 ? bytes[at + 1] : tag === STRING_16 ? 256 : tag - SHORT_STRING;
  reader.at = start + size;
  const slot = size > 0 && reader.at <= bytes.length ? slots.at(bytes, start, size) : undefined;
  return slot ?? reader.fail("there is no address");
}

/** For each tag from c0 to df: the bytes of its length or count, and the bytes that it takes beside those counted. */
const LENGTH_BYTES = [0, 0, 0, 0, 1, 2, 4, 1, 2, 4, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 4, 2, 4, 2, 4];
const FIXED_BYTES = [0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 4, 8, 1, 2, 4, 8, 1, 2, 4, 8, 2, 3, 5, 9, 17, 0, 0, 0, 0, 0, 0, 0];

/** Passes this many MessagePack items, and gives the offset after them. */
function skip(reader: WireReader, count: number): number {
  const { bytes } = reader;
  let { at } = reader;
  for (let left = count; left > 0; left--) {
    if (!(at < bytes.length)) reader.fail("the bytes end too soon");
    const tag = bytes[at++];
    if (tag < 0x80 || tag >= 0xe0) continue;
    if (tag < 0xa0) left += tag < 0x90 ? 2 * (tag & 15) : tag & 15;
    else if (tag < 0xc0) at += tag & 31;
    else {
      let size = 0;
      for (let i = LENGTH_BYTES[tag & 31]; i > 0; i--) size = size * 256 + (bytes[at++] ?? 0);
      if (tag >= 0xdc) left += tag >= 0xde ? 2 * size : size;
      else at += size + FIXED_BYTES[tag & 31];
    }
  }
  if (at > bytes.length) reader.fail("the bytes end too soon");
  reader.at = at;
  return at;
}
