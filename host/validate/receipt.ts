import { copyBytes } from "../../runtime/bytes.js";
import type { Verdict } from "../../runtime/instance.js";
import type { Protocol } from "../../runtime/protocol.js";
import { ROOT, sortByAddress } from "../address.js";
import type { Proposal } from "../proposal.js";
import { SPENT_RECORD } from "../spent.js";
import type { Account, State, Write } from "../state.js";
import { withMark } from "../wire/mark.js";

/** Every outcome of validation. A code's position is its number, so new ones go at the end. */
export const CODES = [
  "accepted",
  "malformed",
  "too-large",
  "out-of-gas",
  "wrong-chain",
  "expired",
  "expiry-too-far",
  "replayed",
  "account-exists",
  "no-account",
  "no-parent",
  "intent-refused",
  "guard-refused",
  "block-full",
  "out-of-range",
  "bad-edit",
  "overclaimed",
  "invalid-validators",
] as const;

export type ReceiptCode = (typeof CODES)[number];

/** Why a tree runs. */
export type Trigger =
  { readonly kind: "intent"; readonly index: number } | { readonly kind: "guard"; readonly address: string };

export function triggerName(trigger: Trigger): string {
  return trigger.kind === "intent" ? `intent ${trigger.index}` : `the guard of ${trigger.address}`;
}

/** The tree that was not true, and the first few calls that decided it. */
export interface Refusal {
  readonly trigger: Trigger;
  readonly calls: readonly {
    /** The account that holds the code; undefined for embedded code. */
    readonly address: string | undefined;
    readonly name: string;
    readonly verdict: Verdict;
    /** The guest's own text: escape it before showing it. */
    readonly reason: string | undefined;
  }[];
}

/** What evaluation decides. The diff follows from it and the transaction. */
export interface Judgement {
  readonly code: ReceiptCode;
  readonly gasUsed: number;
  /** For people, in one line of printable text. It may differ between machines and releases. */
  readonly message?: string;
  readonly refusal?: Refusal;
}

/** `code`, `gasUsed` and `diff` are the same on every validator. */
export interface Receipt extends Judgement {
  readonly accepted: boolean;
  /** Sorted by address, with the records of the spent intents. Empty unless accepted. */
  readonly diff: readonly Write[];
}

/** Thrown to end validation with a verdict. It is no `Error`, since errors are faults of the machine. */
export class Rejection {
  constructor(
    readonly code: ReceiptCode,
    readonly message: string,
    readonly refusal?: Refusal,
  ) {}

  judgement(gasUsed: number): Judgement {
    const { code, message, refusal } = this;
    return refusal ? { code, gasUsed, message, refusal } : { code, gasUsed, message };
  }
}

export function rejected(judgement: Judgement): Receipt {
  return { accepted: false, ...judgement, diff: [] };
}

export function accepted(gasUsed: number, diff: readonly Write[]): Receipt {
  return { accepted: true, code: "accepted", gasUsed, diff };
}

/**
 * What a transaction writes if it is accepted, given its proposals with their edits resolved. The bytes are copies, so
 * that no store keeps a whole transaction alive.
 */
export function diffOf(
  proposals: readonly Proposal[],
  records: readonly string[],
  state: State,
  protocol: Protocol,
): Write[] {
  const diff: Write[] = records.map((address) => ({ address, account: SPENT_RECORD }));
  // A root guard that lets proposals reach the records must still not let one unspend an intent.
  const recorded = proposals.some(({ address }) => address.startsWith("/spent/")) ? new Set(records) : undefined;
  for (const proposal of proposals) {
    if (!recorded?.has(proposal.address)) diff.push(writeOf(proposal, state.get(proposal.address), protocol));
  }
  return sortByAddress(diff);
}

/** What a resolved proposal writes, given the account as it is. */
export function writeOf(proposal: Proposal, current: Account | undefined, protocol: Protocol): Write {
  const { address, change } = proposal;
  const guard = proposal.predicates && address === ROOT ? withMark(proposal.predicates, protocol) : proposal.predicates;
  const state = proposal.state ? copyBytes(proposal.state) : current?.state;
  const predicates = guard ? copyBytes(guard) : current?.predicates;
  return { address, account: change !== "delete" && state && predicates ? { state, predicates } : undefined };
}
