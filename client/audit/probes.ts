/*
 * Two questions that no search among the honest intents can answer, since they concern payments yet to be made. Each
 * probe yields nothing before it turns to a place, so that its caller can stop it in time.
 */
import { all, type Tree } from "../../host/tree.js";
import { encode } from "../../host/value/encode.js";
import type { Intent } from "../../host/wire/intent.js";
import { isAbove } from "./assets.js";
import type { Draft } from "./draft.js";
import type { Note } from "./harm.js";
import { claimRemedy, treeName } from "./judge-amounts.js";
import { after } from "./outcome.js";
import { addressOf, type Place, placeName } from "./parts.js";
import type { Theft } from "./shrink.js";
import type { Study } from "./study.js";

function demanding({ setting }: Study, expects: Tree): Intent {
  const { validator, block } = setting;
  const salt = encode("audit twin");
  return { chainId: validator.chainId, expiry: block.height, salt, authorizes: [], expects, calldata: new Map() };
}

/**
 * Whether a payment would also meet a second claim like the first. The twin is an unsigned intent with the very checks
 * that name the payment, and stands for the next invoice that anyone writes in the same way.
 */
export function* twins(study: Study, honest: Draft): Generator<Theft | undefined> {
  const { transaction } = study.run;
  const calldata = new Map(study.witnesses.flatMap((witnesses) => [...witnesses]));
  for (const { consent, gets } of study.deals) {
    for (const place of gets) {
      yield undefined;
      if (isAbove(consent.owner, place) || !study.assets.isPaid(study.assets.of(place))) continue;
      // What an account's own guard takes in exchange, as a pool's reserve does, is no payment that it owes anyone.
      const own = study.deals.find(({ consent: { owner } }) => owner === addressOf(place));
      if (own?.gets.includes(place) && (own.pays.length > 0 || own.gets.length > 1)) continue;
      const checks = consent.checks.filter((check) => !check.negated && check.names(place));
      const twin = { ...demanding(study, all(...checks.map(({ tree }) => tree))), calldata };
      const unpaid = honest.copy();
      unpaid.add(place, -unpaid.delta(place));
      const [{ trace }] = study.explain({ ...unpaid.transaction(), intents: [twin] }).explanation.trees;
      const both = { ...transaction, intents: [...transaction.intents, twin], gasLimit: honest.gasLimit };
      if (trace.verdict === "true" || !study.accepts(both)) continue;
      const payment = `One payment of ${study.honest.gain(place)} to ${placeName(place)}`;
      const message = `${payment} meets the claim of ${treeName(consent)}, and a second claim like it.`;
      yield {
        kind: "double-claim",
        address: addressOf(place),
        message,
        remedy: claimRemedy(study, place),
        transactions: [both],
      };
    }
  }
}

/** Whether a signed intent fixes a balance and not its change, so that money which arrives first is the solver's. */
export function* pins(study: Study, honest: Draft): Generator<Note | undefined> {
  for (const { consent, pays, gets } of study.deals) {
    for (const place of consent.signed ? [...pays, ...gets] : []) {
      yield undefined;
      if (!study.assets.isBalance(place) || !isPinned(study, honest, consent.owner as number, place)) continue;
      const message = `${treeName(consent)} fixes what ${placeName(place)} ends with, and not how it changes.`;
      const advice = "A solver can keep whatever is paid in before the intent is used.";
      yield { address: addressOf(place), message: `The tree of ${message} ${advice}` };
    }
  }
}

function isPinned(study: Study, honest: Draft, index: number, place: Place): boolean {
  const address = addressOf(place);
  if (!study.account(address) || !study.assets.isPaid(study.assets.of(place))) return false;
  const verdict = (draft: Draft, arrived: bigint): string => {
    const richer = draft.copy();
    richer.accounts.clear();
    richer.add(place, arrived);
    const state = after(study.setting.state, [{ address, account: richer.result(address) }]);
    const { intents } = study.run.transaction;
    return study.explain({ ...draft.transaction(), intents: [intents[index]] }, state).explanation.trees[0].trace
      .verdict;
  };
  const poorer = honest.copy();
  poorer.add(place, -1n);
  // The tree minds one unit less at the end, and yet not a great deal more at the start.
  return verdict(poorer, 0n) === "false" && verdict(honest, 1_000_000n + 2n * study.held(place)) === "true";
}
