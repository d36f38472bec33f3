import { clip, printable } from "../../runtime/printable.js";
import { isAtOrBelow } from "../address.js";
import type { Proposal } from "../proposal.js";
import type { Step } from "./evaluate.js";
import { type Refusal, Rejection, type Trigger, triggerName } from "./receipt.js";

const MOST_CALLS = 3;
/** In the message, where no gas pays for escaping it. The refusal holds the whole. */
const REASON_LENGTH = 300;

/**
 * The rejection for a tree that was not true. `forged` lists the intents with a signature that does not hold. `stated`
 * are the proposals as the transaction gives them, where edits could take their place.
 */
export function blame(trigger: Trigger, root: Step, forged: readonly number[], stated: readonly Proposal[]): Rejection {
  const named = new Set<string | undefined>();
  const calls: Refusal["calls"][number][] = [];
  const gather = ({ tree, verdict = "failed", children, outcome, params }: Step): void => {
    if (calls.length === MOST_CALLS) return;
    if (tree.kind === "call") {
      const address = typeof tree.code === "string" ? tree.code : undefined;
      calls.push({ address, name: tree.name, verdict, reason: outcome?.reason });
      if (verdict === "false") for (const param of params) if (param.change) named.add(param.address);
    }
    for (const child of children) {
      // An `any` that failed needed just one true child, so its false ones are as much to blame.
      if (tree.kind === "not" || child.verdict === verdict || (tree.kind === "any" && verdict !== "true"))
        gather(child);
    }
  };
  gather(root);
  const causes = calls.map(({ name, verdict, reason }) => {
    const what = verdict === "failed" ? "failed" : verdict === "true" ? "is true, under a not" : "is false";
    return `${name} ${what}${reason ? ` (${printable(clip(reason, REASON_LENGTH))})` : ""}`;
  });
  if (causes.length === 0) causes.push("its tree is never true");
  if (forged.length > 0) causes.push(`intent ${forged[0]} carries a signature that does not verify`);
  const isJudged = (address: string): boolean =>
    named.has(address) ||
    (trigger.kind === "guard" && root.verdict === "false" && isAtOrBelow(address, trigger.address));
  const replaced = stated.filter(({ address, change }) => change === "state" && isJudged(address));
  const message = `${triggerName(trigger)} refused: ${causes.join("; ")}${staleHint(replaced)}`;
  return new Rejection(`${trigger.kind}-refused`, message, { trigger, calls });
}

/** A transaction does not say which state it was built on, so no validator can be sure. */
function staleHint(replaced: readonly Proposal[]): string {
  if (replaced.length === 0) return "";
  const which = replaced.length === 1 ? replaced[0].address : `one of the ${replaced.length} states that it replaces`;
  return `. It may be that ${which} has changed since this transaction was built; adjust does not depend on that`;
}
