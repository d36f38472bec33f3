import type { Tree } from "../tree.js";
import { blame } from "./blame.js";
import { checkIntents, checkProposals, collectGuards, type Setting } from "./collect.js";
import { type Candidate, decodingGas } from "./decode.js";
import { Evaluator, Step } from "./evaluate.js";
import type { Meter } from "./meter.js";
import { accepted, diffOf, type Judgement, type Receipt, Rejection, rejected, type Trigger } from "./receipt.js";
import { Resolver } from "./resolve.js";
import { type Claim, consentOf, guardSigners, intentSigners } from "./signers.js";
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
  const judgement = judge(candidate, claims, setting, meter, duties);
  if (judgement.code !== "accepted") return rejected(judgement);
  return accepted(
    judgement.gasUsed,
    diffOf(candidate.transaction.proposals, candidate.records, meter.reads, meter.protocol),
  );
}

function decide(candidate: Candidate, claims: readonly Claim[], setting: Setting, meter: Meter, kept?: Duty[]): void {
  const { transaction } = candidate;
  const duties = kept ?? [];
  transaction.intents.forEach(({ expects }, index) => {
    duties.push({ trigger: { kind: "intent", index }, tree: expects });
  });
  meter.charge(decodingGas(transaction, meter.protocol));
  checkIntents(candidate, setting, meter);
  checkProposals(transaction.proposals, meter);
  const guards = collectGuards(transaction.proposals, meter);
  for (const { address, tree } of guards) duties.push({ trigger: { kind: "guard", address }, tree });

  const ofIntents = intentSigners(transaction, claims, meter);
  const consent = consentOf(transaction, ofIntents);
  const view = new View(transaction, ofIntents, meter);
  const evaluator = new Evaluator(meter, new Resolver(transaction, guards, setting, meter), view);
  for (let i = 0; i < duties.length; i++) {
    const duty = duties[i];
    const { trigger, tree } = duty;
    const signers = i < ofIntents.length ? ofIntents[i] : guardSigners(guards[i - ofIntents.length], consent);
    const step = new Step(tree);
    if (kept) duty.step = step;
    if (evaluator.run(step, trigger, signers) !== "true") {
      const forged = claims.filter(({ valid }) => !valid).map(({ intent }) => intent);
      throw blame(trigger, step, forged);
    }
  }
}
