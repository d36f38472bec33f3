/*
 * Two questions that no search among the honest intents can answer, since they concern payments yet to be made. Each
 * probe yields nothing before it turns to a place, so that its caller can stop it in time.
 */
import { field, type Param, proposal } from "../../host/param.js";
import type { Account } from "../../host/state.js";
import { std } from "../../host/std/index.js";
import { all, type Tree } from "../../host/tree.js";
import { encode } from "../../host/value/encode.js";
import type { Intent } from "../../host/wire/intent.js";
import { isAbove } from "./assets.js";
import type { Draft } from "./draft.js";
import type { Note } from "./harm.js";
import { claimRemedy, treeName } from "./judge-amounts.js";
import { after, type Change } from "./outcome.js";
import { addressOf, type Place, pathOf, placeName } from "./parts.js";
import type { Theft } from "./shrink.js";
import type { Study } from "./study.js";

function demanding({ setting }: Study, expects: Tree): Intent {
  const { validator, block } = setting;
  const salt = encode("audit rival");
  return { chainId: validator.chainId, expiry: block.height, salt, authorizes: [], expects, calldata: new Map() };
}

/**
 * Whether a payment that a tree relies on would also meet someone else's claim. The rival is an unsigned intent, and
 * stands for the next invoice that anyone writes: with the library's claim, or with the tree's own checks.
 */
export function* rivals(study: Study, honest: Draft): Generator<Theft | undefined> {
  const { transaction } = study.run;
  const calldata = new Map(study.witnesses.flatMap((witnesses) => [...witnesses]));
  for (const { consent, gets } of study.deals) {
    for (const place of gets) {
      yield undefined;
      if (isAbove(consent.owner, place) || !isPayment(study, place)) continue;
      const checks = consent.checks.filter((check) => !check.negated && check.names(place));
      const twin = { ...demanding(study, all(...checks.map(({ tree }) => tree))), calldata };
      const unpaid = honest.copy();
      unpaid.add(place, -unpaid.delta(place));
      const [{ trace }] = study.explain({ ...unpaid.transaction(), intents: [twin] }).explanation.trees;
      if (trace.verdict === "true") continue;
      const both = [demanding(study, claimOn(study, place)), twin]
        .map((rival) => ({ ...transaction, intents: [...transaction.intents, rival], gasLimit: study.gasLimit }))
        .find((each) => study.accepts(each));
      if (!both) continue;
      const payment = `One payment of ${study.honest.gain(place)} to ${placeName(place)}`;
      const message = `${payment} meets the claim of ${treeName(consent)}, and a second claim like it.`;
      const remedy = claimRemedy(study, place);
      yield { kind: "double-claim", address: addressOf(place), message, remedy, transactions: [both] };
    }
  }
}

function isPayment({ assets, deals, honest }: Study, place: Place): boolean {
  // What an account's own guard takes in exchange, as a pool's reserve does, is no payment that it is owed.
  const own = deals.find(({ consent }) => consent.owner === addressOf(place));
  if (own?.gets.includes(place) && own.pays.length + own.gets.length > 1) return false;
  return honest.gain(place) > 0n && assets.isPaid(assets.of(place));
}

function claimOn({ honest, protocol }: Study, place: Place): Tree {
  const address = addressOf(place);
  const balance = pathOf(place).reduce<Param>((base, key) => field(base, key), proposal(address));
  if (protocol.edits === 0) return std.gainsAtLeast(balance, honest.gain(place));
  const { before, after: written } = honest.accounts.get(address) as Change<Account>;
  return std.receives(balance, honest.gain(place), before ? null : (written as Account).predicates);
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
