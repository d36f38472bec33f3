import type { Proposal } from "../proposal.js";
import type { Tree } from "../tree.js";
import { blame } from "./blame.js";
import { type BlockContext, checkIntents, checkProposals, collectGuards } from "./collect.js";
import { type Candidate, decodingGas } from "./decode.js";
import { Evaluator, Step } from "./evaluate.js";
import type { Meter } from "./meter.js";
import { accepted, diffOf, type Judgement, type Receipt, Rejection, rejected, type Trigger } from "./receipt.js";
import { Resolver } from "./resolve.js";
import { consentOf, guardSigners, intentSigners, type SignatureEntry } from "./signers.js";
import { checkValidatorSet } from "./validator-set.js";
import { View } from "./view.js";

/** A tree that the transaction must make true, and what happened if it ran. */
export interface TriggeredTree {
  readonly trigger: Trigger;
  readonly tree: Tree;
  step?: Step;
}

/** Decides a decoded transaction. If `trees` is given, it is left holding every tree with its record. */
export function judge(
  candidate: Candidate,
  entries: readonly SignatureEntry[],
  context: BlockContext,
  meter: Meter,
  trees?: TriggeredTree[],
): Judgement {
  try {
    decide(candidate, entries, context, meter, trees);
    return { code: "accepted", gasUsed: meter.used };
  } catch (error) {
    if (error instanceof Rejection) return error.judgement(meter.used);
    throw error;
  }
}

/** The same, with the diff. */
export function receiptFor(
  candidate: Candidate,
  entries: readonly SignatureEntry[],
  context: BlockContext,
  meter: Meter,
  trees?: TriggeredTree[],
): Receipt {
  try {
    const proposals = decide(candidate, entries, context, meter, trees);
    return accepted(meter.used, diffOf(proposals, candidate.records, meter.reads, meter.protocol));
  } catch (error) {
    if (error instanceof Rejection) return rejected(error.judgement(meter.used));
    throw error;
  }
}

/** Throws a `Rejection`, or gives the proposals with their edits resolved. */
function decide(
  candidate: Candidate,
  entries: readonly SignatureEntry[],
  context: BlockContext,
  meter: Meter,
  kept?: TriggeredTree[],
): readonly Proposal[] {
  const { transaction } = candidate;
  const { intents } = transaction;
  kept?.push(
    ...intents.map(({ expects }, index): TriggeredTree => ({ trigger: { kind: "intent", index }, tree: expects })),
  );
  meter.charge(decodingGas(transaction, meter.protocol));
  checkIntents(candidate, context, meter);
  const proposals = checkProposals(transaction.proposals, meter);
  checkValidatorSet(proposals, meter);
  const resolved = proposals === transaction.proposals ? transaction : { ...transaction, proposals };
  const guards = collectGuards(proposals, meter);
  if (kept) for (const { address, tree } of guards) kept.push({ trigger: { kind: "guard", address }, tree });

  const ofIntents = intentSigners(transaction, entries, meter);
  const consent = consentOf(transaction, ofIntents);
  const view = new View(resolved, ofIntents, meter);
  const evaluator = new Evaluator(meter, new Resolver(resolved, guards, context, meter), view);
  for (let i = 0; i < intents.length + guards.length; i++) {
    const guard = i < intents.length ? undefined : guards[i - intents.length];
    const trigger: Trigger = guard ? { kind: "guard", address: guard.address } : { kind: "intent", index: i };
    const signers = guard ? guardSigners(guard, consent) : ofIntents[i];
    const step = new Step(guard ? guard.tree : intents[i].expects);
    if (kept) kept[i].step = step;
    if (evaluator.run(step, trigger, signers) !== "true") {
      const forged = entries.filter(({ valid }) => !valid).map(({ intent }) => intent);
      throw blame(trigger, step, forged, meter.protocol.edits > 0 ? transaction.proposals : []);
    }
  }
  view.claimant.settle();
  return proposals;
}
