import { checkAddress } from "../../host/address.js";
import { verifyProof } from "../../host/chain/root/proof.js";
import type { Account } from "../../host/state.js";
import { any, type Tree } from "../../host/tree.js";
import { decode } from "../../host/value/decode.js";
import { EncodingError, Raw, type Value } from "../../host/value/types.js";
import { equalBytes, fromHex } from "../../runtime/bytes.js";
import { guardOf } from "../json/tree.js";
import { RpcError } from "./error.js";

/** An account as it was after the block `height`. */
export interface ChainAccount {
  readonly address: string;
  /** A `Raw` for bytes that are no value, such as a module. */
  readonly state: Value;
  /** Its guard. */
  readonly predicates: Tree;
  /** Both as the chain stores them, which a `MemoryState` takes. */
  readonly stored: Account;
  readonly height: number;
}

/** What a proof needs of a CometBFT header. It holds the application hash after the block before it. */
export interface Header {
  readonly height: number;
  /** As bytes, or in hex. */
  readonly appHash: Uint8Array | string;
}

/** A node's word on an account after the block `height`, with what should prove it. */
export interface ProvenAnswer {
  readonly address: string;
  readonly height: number;
  /** Undefined if the node says that there is no such account. */
  readonly account: Account | undefined;
  /** An ICS-23 `CommitmentProof`. */
  readonly proof: Uint8Array;
}

export function chainAccount(address: string, { state, predicates }: Account, height: number): ChainAccount {
  // A guard that is no tree refuses every change, as the empty `any` does.
  return {
    address,
    state: stateOf(state),
    predicates: guardOf(predicates) ?? any(),
    stored: { state, predicates },
    height,
  };
}

function stateOf(bytes: Uint8Array): Value {
  try {
    return decode(bytes);
  } catch (error) {
    if (error instanceof EncodingError) return new Raw(bytes);
    throw error;
  }
}

/**
 * The account of an answer, or undefined for none, if the trusted header of the next block proves it. Otherwise it
 * throws an `RpcError` with the code `bad-proof`.
 */
export function verifyAnswer(
  { address, height, account, proof }: ProvenAnswer,
  header: Header,
): ChainAccount | undefined {
  checkAddress(address);
  const root = typeof header?.appHash === "string" ? fromHex(header.appHash.toLowerCase()) : header?.appHash;
  if (!(root instanceof Uint8Array) || root.length !== 32) {
    throw new TypeError("a trusted header needs a height, and an appHash of 32 bytes");
  }
  const refuse = (reason: string, cause?: unknown): never => {
    throw new RpcError("bad-proof", `the answer for ${address} is not proven: ${reason}`, { cause });
  };
  if (header.height !== height + 1) {
    refuse(`the state at height ${height} needs the header of block ${height + 1}, not ${header.height}`);
  }
  if (proof.length === 0) refuse("the node gave no proof, and a chain of protocol 1 has none");
  let proven: Account | undefined;
  try {
    proven = verifyProof(root, address, proof);
  } catch (cause) {
    refuse((cause as Error).message, cause);
  }
  const same =
    proven && account
      ? equalBytes(proven.state, account.state) && equalBytes(proven.predicates, account.predicates)
      : proven === account;
  if (!same) refuse("it differs from what its proof holds");
  return proven && chainAccount(address, proven, height);
}
