/* The kinds of check, told apart without running code. Each has its own allowance, so a flood of one does not shut the rest. */
import type { Protocol } from "../../runtime/protocol.js";
import { childrenOf, type Tree } from "../tree.js";
import type { Transaction } from "../wire/transaction.js";

export const LANES = ["small", "ordinary", "own-code", "costly"] as const;
export type Lane = (typeof LANES)[number];

const SMALL_GAS = 1_000_000;
/** The builders' default gas limit. */
export const ORDINARY_GAS = 10_000_000;

export function laneOf({ gasLimit, intents }: Transaction): Lane {
  const lane = laneOfGas(gasLimit);
  // Code of one's own is the only way to use up a limit with a few bytes and nothing stored.
  return lane !== "costly" && intents.some(({ expects }) => embedsCode(expects)) ? "own-code" : lane;
}

/** The lane that pays for decoding, before anything else is known. */
export function laneOfSize({ length }: Uint8Array, protocol: Protocol): Lane {
  return laneOfGas(length * protocol.transactionPrices.byte);
}

function laneOfGas(gas: number): Lane {
  return gas <= SMALL_GAS ? "small" : gas <= ORDINARY_GAS ? "ordinary" : "costly";
}

function embedsCode(tree: Tree): boolean {
  return tree.kind === "call" ? typeof tree.code !== "string" : childrenOf(tree).some(embedsCode);
}
