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
import { readProposal } from "../wire/proposal.js";
import { readWhole, WireReader } from "../wire/reader.js";

export interface Skimmed {
  readonly proposals: readonly Proposal[];
  readonly gasLimit: number;
  /** The addresses that running its intents' trees could read, beyond the proposals' own. Some may come twice. */
  readonly named: readonly string[];
}

const [CALL, NOT] = [TREE_KINDS.indexOf("call"), TREE_KINDS.indexOf("not")];
const [ACCOUNT, FIELD] = [PARAM_KINDS.indexOf("account"), PARAM_KINDS.indexOf("field")];
/** The items of an intent's body that come before its tree. */
const BEFORE_TREE = 5;

/** Undefined only for bytes that do not decode. */
export function skimTransaction(bytes: Uint8Array, protocol: Protocol): Skimmed | undefined {
  try {
    return readWhole(bytes, protocol, skim);
  } catch (error) {
    if (error instanceof EncodingError) return undefined;
    throw error;
  }
}

function skim(reader: WireReader): Skimmed {
  const named: string[] = [];
  reader.array("a transaction");
  skip(reader, 1);
  for (let left = reader.limit("intents", reader.array("intents")); left > 0; left--) {
    reader.array("an intent");
    reader.array("an intent's body");
    skip(reader, BEFORE_TREE);
    skimTree(reader, named);
    skip(reader, 1);
  }
  const proposals: Proposal[] = [];
  for (let left = reader.limit("proposals", reader.array("proposals")); left > 0; left--) {
    proposals.push(readProposal(reader, undefined, reader.protocol.edits > 0));
  }
  return { proposals, gasLimit: reader.limit("transactionGas", reader.natural("a gas limit")), named };
}

/** The addresses that running a guard could read. One that does not decode never runs. */
export function skimGuard(predicates: Uint8Array, protocol: Protocol): string[] {
  const named: string[] = [];
  try {
    const reader = new WireReader(withoutMark(predicates), protocol);
    reader.array("a stored tree");
    skip(reader, 1);
    skimTree(reader, named);
  } catch (error) {
    if (!(error instanceof EncodingError)) throw error;
  }
  return named;
}

/** Nodes and params each come before their parts, so a count of those still to come stands in for recursion. */
function skimTree(reader: WireReader, named: string[]): void {
  for (let nodes = 1; nodes > 0; nodes--) {
    reader.array("a tree");
    const kind = reader.natural("a tree's kind");
    if (kind !== CALL) {
      nodes += kind === NOT ? 1 : reader.array("a list of trees");
      continue;
    }
    if (reader.atString) {
      const code = reader.address();
      if (code !== named.at(-1)) named.push(code);
      if (!code.startsWith(LIBRARY)) named.push(PINNED);
    } else skip(reader, 1);
    skip(reader, 1);
    for (let params = reader.array("params"); params > 0; params--) {
      const items = reader.array("a param") - 1;
      const source = reader.natural("a param's kind");
      if (source === FIELD) params += items;
      else if (source === ACCOUNT) named.push(reader.address());
      else skip(reader, items);
    }
  }
}

/** For each tag from c0 to df: the bytes of its length or count, and the bytes that it takes beside those counted. */
const LENGTH_BYTES = [0, 0, 0, 0, 1, 2, 4, 1, 2, 4, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 4, 2, 4, 2, 4];
const FIXED_BYTES = [0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 4, 8, 1, 2, 4, 8, 1, 2, 4, 8, 2, 3, 5, 9, 17, 0, 0, 0, 0, 0, 0, 0];

/** Passes this many MessagePack items. */
function skip(reader: WireReader, count: number): void {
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
}
