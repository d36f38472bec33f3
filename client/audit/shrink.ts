/* Makes a harmful attempt as small as it can be, so that what is left of it is the theft. */
import type { Transaction } from "../../host/wire/transaction.js";
import type { Draft } from "./draft.js";
import { type Harm, keyOf } from "./harm.js";
import type { Run } from "./outcome.js";
import { addressOf, type Place, partsAt, same } from "./parts.js";
import type { Attempt, Search } from "./search.js";
import type { Study } from "./study.js";

export interface Theft extends Harm {
  /** One accepted transaction, or two that are accepted in this order. */
  readonly transactions: readonly Transaction[];
}

export function shrink(search: Search, harm: Harm, isLate: () => boolean): Theft {
  const { attempt } = search.found.get(keyOf(harm)) as { attempt: Attempt };
  const [{ first }, { study }] = [attempt, search];
  const harmIn = (run: Run): Harm | undefined =>
    run.explanation.receipt.accepted
      ? search.judge(run, first).harms.find((each) => keyOf(each) === keyOf(harm))
      : undefined;
  let best = { draft: attempt.draft, harm };
  for (let improved = true; improved; ) {
    improved = false;
    for (const draft of simpler(study, best.draft)) {
      if (isLate()) break;
      const kept = harmIn(study.explain(draft.transaction(), draft.before));
      if (!kept) continue;
      best = { draft, harm: kept };
      improved = true;
      break;
    }
  }
  const transactions = [...(first ? [first.transaction] : []), best.draft.transaction()];
  return { ...best.harm, transactions };
}

/** Drafts that have one thing less. */
function* simpler(study: Study, draft: Draft): Generator<Draft> {
  const changed = (change: (copy: Draft) => void): Draft => {
    const copy = draft.copy();
    change(copy);
    return copy;
  };
  const without = <T>(entries: ReadonlyMap<string, T>, key: string): Map<string, T> =>
    new Map([...entries].filter(([other]) => other !== key));
  const addresses = [...draft.accounts.keys()];
  const placesAt = (address: string): Place[] => [
    ...new Set(
      [draft.current(address), draft.result(address)].flatMap((side) => [...partsAt(address, side?.state).keys()]),
    ),
  ];
  const moved = addresses.flatMap(placesAt).filter((place) => draft.delta(place) !== 0n);

  if (draft.signs !== "nothing")
    yield Object.assign(draft.copy(), { signs: draft.signs === "all" ? "own" : "nothing" });
  if (draft.own) yield Object.assign(draft.copy(), { own: undefined });
  if (draft.relative) yield Object.assign(draft.copy(), { relative: false });
  for (const index of draft.intents.keys()) yield changed((copy) => copy.intents.delete(index));
  for (const address of addresses) yield changed((copy) => copy.accounts.delete(address));
  // One account fewer, with another taking over its part of the sum; and the same without an intent that asked for it.
  for (const gone of moved) {
    for (const heir of moved) {
      if (addressOf(heir) === addressOf(gone) || study.assets.of(heir) !== study.assets.of(gone)) continue;
      const merged = changed((copy) => {
        copy.add(heir, copy.delta(gone));
        copy.accounts.delete(addressOf(gone));
      });
      yield merged;
      for (const index of draft.intents.keys()) {
        const copy = merged.copy();
        copy.intents.delete(index);
        yield copy;
      }
    }
  }
  for (const [index, calldata] of draft.intents) {
    for (const key of calldata.keys())
      if (!study.signers[index].has(key)) yield changed((copy) => copy.strip(index, key));
  }
  for (const key of draft.own?.keys() ?? [])
    yield Object.assign(draft.copy(), { own: without(draft.own ?? new Map(), key) });
  // A field that neither the honest transaction nor the theft needs to change.
  for (const address of addresses.filter((at) => draft.current(at) && draft.result(at))) {
    const [was, is] = [draft.current(address), draft.result(address)].map((side) => partsAt(address, side?.state));
    for (const [place, value] of was) {
      if (place !== address && is.has(place) && !same(value, is.get(place)))
        yield changed((copy) => copy.write(place, value));
    }
  }
}
