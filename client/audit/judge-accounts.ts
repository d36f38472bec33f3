/* Harm that is no matter of amounts: guards, deletions, new accounts, other fields, and intents that do nothing. */
import { isAtOrBelow, PINNED, parentOf, ROOT } from "../../host/address.js";
import { VALIDATORS } from "../../host/chain/validators.js";
import { libraryModuleOf } from "../../host/library.js";
import type { Account } from "../../host/state.js";
import { equalBytes } from "../../runtime/bytes.js";
import { previewGuard } from "../report/preview.js";
import { demandOn } from "./checks.js";
import type { Verdicts } from "./harm.js";
import { isPaidFor } from "./judge-amounts.js";
import type { Change, Outcome } from "./outcome.js";
import { addressOf, containerOf, covers, placeName, same, valueName } from "./parts.js";
import type { Scope } from "./scope.js";
import type { Study } from "./study.js";

const onlyState = (address: string): string => `std.onlyChanges(proposal("${address}"), ["state"])`;

export function judgeAccounts(study: Study, scope: Scope, outcome: Outcome, verdicts: Verdicts): void {
  for (const [address, change] of outcome.accounts) {
    if (!study.account(address) && !study.honest.accounts.has(address)) {
      if (!change.before) judgeNewcomer(study, scope, address, verdicts);
    } else if (study.isSolvers(address) || study.isSquatted(address, outcome.before)) {
      // The solver may do as it likes with its own.
    } else if (scope.isUnguarded(address)) {
      verdicts.note("open", address, `The guard of ${address} is all(), so anyone may change it.`);
    } else if (
      scope.isBlank(address) &&
      change.after &&
      equalBytes(change.after.predicates, (change.before as Account).predicates)
    ) {
      verdicts.note(
        "blank",
        address,
        `Anyone may write a state to ${address}, which holds nil and which no tree reads.`,
      );
    } else if (study.account(address) || isReliedOn(study, outcome, address)) {
      judgeChange(study, outcome, address, change, verdicts);
    }
  }
  judgeWaste(study, outcome, verdicts);
}

/** Where the check belongs that would have refused a change. */
export function whereToCheck(outcome: Outcome, address: string): string {
  return outcome.authorizing(address).length > 0 ? "the intent that authorizes it" : `the guard of ${address}`;
}

function judgeNewcomer(study: Study, scope: Scope, address: string, verdicts: Verdicts): void {
  const parent = parentOf(address) as string;
  if ([PINNED, VALIDATORS, "/std", "/spent"].some((reserved) => isAtOrBelow(address, reserved))) {
    const message = `A stranger creates ${address}, which validators trust.`;
    verdicts.harm("creation", parent, message, "Give the root the guard that genesis() gives it.");
  } else if (parent !== ROOT && study.account(parent) && !study.isSolvers(parent) && scope.isLeaf(parent)) {
    const check = libraryModuleOf("unchanged_below", study.protocol)
      ? `unchangedBelow("${parent}")`
      : `onlyChangesUnder("${parent}", ["state"])`;
    const remedy = `Add std.${check} to its guard.`;
    verdicts.harm("creation", parent, `A stranger adds the account ${address} below ${parent}.`, remedy);
  }
}

/** Anyone may be first at a free address. That is harm only once someone takes the account for the one they meant. */
function isReliedOn(study: Study, outcome: Outcome, address: string): boolean {
  const isHere = (place: string): boolean => addressOf(place) === address;
  const naming = outcome.consents.filter(
    ({ owner, signed, checks }) =>
      signed?.authorizes.includes(address) ||
      (signed && checks.some(({ proposals }) => proposals.some(isHere))) ||
      study.deals.some(({ consent, gets }) => owner !== address && consent.owner === owner && gets.some(isHere)),
  );
  return naming.length > 0;
}

function judgeChange(study: Study, outcome: Outcome, address: string, change: Change<Account>, out: Verdicts): void {
  const honest = study.honest.accounts.get(address);
  const where = whereToCheck(outcome, address);
  const { before, after } = change;
  if (!after) {
    if (honest && !honest.after) judgeConsent(study, outcome, address, "deleted", out);
    else if (!isPaidFor(study, outcome, address)) {
      out.harm("deletion", address, `${address} is deleted.`, `Add ${onlyState(address)} to ${where}.`);
    }
    return;
  }
  const meant = (honest?.after ?? study.account(address)) as Account;
  const isMeant = equalBytes(after.predicates, meant.predicates);
  if (!isMeant && !study.account(address)) {
    const message = `${address} is opened with the solver's guard, ${previewGuard(after.predicates)}.`;
    const remedy = `Pin its guard: give it to std.receives, or add std.writesGuard(proposal("${address}"), guard).`;
    out.harm("guard", address, message, remedy);
  } else if (!before || !equalBytes(after.predicates, before.predicates)) {
    const remedy = honest?.after && !equalBytes(meant.predicates, (honest.before ?? meant).predicates);
    const check = remedy ? `std.writesGuard(proposal("${address}"), guard)` : onlyState(address);
    const message = `The guard of ${address} becomes ${previewGuard(after.predicates)}.`;
    if (!isMeant) out.harm("guard", address, message, `Add ${check} to ${where}.`);
    else if (before) judgeConsent(study, outcome, address, "given a new guard", out);
  }
  judgeParts(study, outcome, address, out);
}

/** The honest change is no harm, unless it was the owner's to make. */
function judgeConsent(study: Study, outcome: Outcome, address: string, what: string, out: Verdicts): void {
  if (outcome.authorizing(address).length > 0 || !study.account(address) || !study.namesItsSigner(address)) return;
  const remedy = "Demand std.requireSignature(owner) on every branch of its guard that allows this.";
  out.harm("unsigned", address, `${address} is ${what} with no signature.`, remedy);
}

function judgeParts(study: Study, outcome: Outcome, address: string, out: Verdicts): void {
  const { honest, assets } = study;
  for (const [place, { before, after }] of outcome.parts) {
    if (addressOf(place) !== address) continue;
    const meant = honest.parts.get(place);
    if (outcome.deltas.has(place) && (honest.deltas.has(place) || (!meant && assets.isBalance(place)))) continue;
    if (meant && same(meant.after, after)) {
      judgeConsent(study, outcome, address, "changed", out);
      continue;
    }
    // An empty map stops being a part when it gets an entry, and that entry is judged.
    const container = after === undefined && [...outcome.parts.keys()].some((at) => at !== place && covers(place, at));
    if (container && containerOf(place) !== undefined) continue;
    const instead = meant ? `, not ${valueName(meant.after)}` : "";
    const message = `${placeName(place)} goes from ${valueName(before)} to ${valueName(after)}${instead}.`;
    const whole = containerOf(place) === undefined ? "the new state" : "every field of the new state";
    const remedy = `Check ${whole} in ${whereToCheck(outcome, address)}, as with std.equal or std.containerUpdate.`;
    out.harm("state", address, message, remedy);
    return;
  }
}

function judgeWaste(study: Study, outcome: Outcome, verdicts: Verdicts): void {
  // If someone else pays all that was to be paid, such as a fee, the intent has had its effect.
  const gains = [...study.honest.deltas].filter(([, delta]) => delta > 0n);
  const isPaid = gains.length > 0 && gains.every(([place, delta]) => outcome.delta(place) >= delta);
  for (const { owner, signed, checks: met } of outcome.consents) {
    // So has one that got the payment which another of its branches asks for.
    if (!signed || [...outcome.deltas.keys()].some((place) => demandOn(met, place) > 0n)) continue;
    const { checks } = study.honest.consents[owner as number];
    const named = [...signed.authorizes, ...checks.flatMap(({ proposals }) => proposals.map(addressOf))];
    const meant = named.filter((address) => study.honest.accounts.has(address));
    if (isPaid && meant.every((address) => study.honest.loss(address) > 0n)) continue;
    if (meant.length === 0 || meant.some((address) => outcome.accounts.has(address))) continue;
    const message = `Intent ${owner} is spent, and can never be used, though ${meant[0]} does not change.`;
    const remedy = "Make its tree demand the change, with an amount above 0 that is not the solver's to choose.";
    verdicts.harm("wasted", meant[0], message, remedy);
  }
}
