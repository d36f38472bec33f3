import type { Proposal } from "../proposal.js";
import type { Tree } from "../tree.js";
import { blame } from "./blame.js";
import { checkIntents, checkProposals, collectGuards, type Setting } from "./collect.js";
import { type Candidate, decodingGas } from "./decode.js";
import { Evaluator, Step } from "./evaluate.js";
import type { Meter } from "./meter.js";
import { accepted, diffOf, type Judgement, type Receipt, Rejection, rejected, type Trigger } from "./receipt.js";
import { Resolver } from "./resolve.js";
import { type Claim, consentOf, guardSigners, intentSigners } from "./signers.js";
import { checkValidatorSet } from "./validator-set.js";
import { View } from "./view.js";

/** A tree that the transaction must make true, and what happened if it ran. */
export interface Duty {
  readonly trigger: Trigger;
  readonly tree: Tree;
  step?: Step;
}

/** Decides a decoded transaction. If `duties` is given, it is left holding every tree with its record. */
export function judge(
  candidate: Candidate,
  claims: readonly Claim[],
  setting: Setting,
  meter: Meter,
  duties?: Duty[],
): Judgement {
  try {
    decide(candidate, claims, setting, meter, duties);
    return { code: "accepted", gasUsed: meter.used };
  } catch (error) {
    if (error instanceof Rejection) return error.judgement(meter.used);
    throw error;
  }
}

/** The same, with the diff. */
export function receiptFor(
  candidate: Candidate,
  claims: readonly Claim[],
  setting: Setting,
  meter: Meter,
  duties?: Duty[],
): Receipt {
  try {
    const proposals = decide(candidate, claims, setting, meter, duties);
    return accepted(meter.used, diffOf(proposals, candidate.records, meter.reads, meter.protocol));
  } catch (error) {
    if (error instanceof Rejection) return rejected(error.judgement(meter.used));
    throw error;
  }
}

/** Throws a `Rejection`, or gives the proposals with their edits resolved. */
function decide(
  candidate: Candidate,
  claims: readonly Claim[],
  setting: Setting,
  meter: Meter,
  kept?: Duty[],
): readonly Proposal[] {
  const { transaction } = candidate;
  const duties = kept ?? [];
  transaction.intents.forEach(({ expects }, index) => {
    duties.push({ trigger: { kind: "intent", index }, tree: expects });
  });
  meter.charge(decodingGas(transaction, meter.protocol));
  checkIntents(candidate, setting, meter);
  const proposals = checkProposals(transaction.proposals, meter);
  checkValidatorSet(proposals, meter);
  const resolved = proposals === transaction.proposals ? transaction : { ...transaction, proposals };
  const guards = collectGuards(proposals, meter);
  for (const { address, tree } of guards) duties.push({ trigger: { kind: "guard", address }, tree });

  const ofIntents = intentSigners(transaction, claims, meter);
  const consent = consentOf(transaction, ofIntents);
  const view = new View(resolved, ofIntents, meter);
  const evaluator = new Evaluator(meter, new Resolver(resolved, guards, setting, meter), view);
  for (let i = 0; i < duties.length; i++) {
    const duty = duties[i];
    const { trigger, tree } = duty;
    const signers = i < ofIntents.length ? ofIntents[i] : guardSigners(guards[i - ofIntents.length], consent);
    const step = new Step(tree);
    if (kept) duty.step = step;
    if (evaluator.run(step, trigger, signers) !== "true") {
      const forged = claims.filter(({ valid }) => !valid).map(({ intent }) => intent);
      throw blame(trigger, step, forged, meter.protocol.edits > 0 ? transaction.proposals : []);
    }
  }
  view.claimant.settle();
  return proposals;
}
