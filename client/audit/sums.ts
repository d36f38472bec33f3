/*
 * Moves money within a draft so that each asset's sum stays. A token's guard would otherwise refuse the draft before
 * any weaker check is reached.
 */
import { isAddress, parentOf, ROOT } from "../../host/address.js";
import { isInMap } from "./assets.js";
import { Draft, SOLVERS_GUARD } from "./draft.js";
import { addressOf, below, containerOf, type Place, partsAt } from "./parts.js";
import type { Random } from "./random.js";
import type { Scope } from "./scope.js";
import { SOLVER, type Study, solversBelow } from "./study.js";

export class Sums {
  /** While it is set, the likeliest partner is always taken, and no sum is left to differ. */
  plain = false;
  private readonly opens = new Map<Place, boolean>();

  constructor(
    private readonly study: Study,
    private readonly scope: Scope,
    private readonly random: Random,
  ) {}

  /** Adds to one amount, and takes as much from another of its asset. */
  shift(draft: Draft, place: Place, amount: bigint): void {
    draft.add(place, amount);
    this.offset(draft, place, amount);
  }

  /** Makes a change to an account, and has others make up what its balances gain or lose by it. */
  keeping(draft: Draft, address: string, change: () => void): void {
    const places = this.scope.amountsAt(address);
    const amounts = places.map((place) => draft.amount(place));
    change();
    for (const [i, place] of places.entries()) this.offset(draft, place, draft.amount(place) - amounts[i]);
  }

  /** Takes an account's change out of the draft. */
  undo(draft: Draft, address: string): void {
    this.keeping(draft, address, () => draft.accounts.delete(address));
  }

  /** Has a partner make up whatever the sums of these places' assets are off by. */
  balance(draft: Draft, places: readonly Place[]): void {
    const { assets } = this.study;
    const sides = [...draft.accounts].flatMap(([at, account]) =>
      [account, draft.current(at)].map((side) => partsAt(at, side?.state)),
    );
    const changed = [...new Set(sides.flatMap((parts) => [...parts.keys()]))];
    for (const [asset, place] of new Map(places.map((at) => [assets.of(at), at]))) {
      const sum = changed.reduce((n, at) => (assets.of(at) === asset ? n + draft.delta(at) : n), 0n);
      const { gained, lost } = assets.flow(asset);
      if (sum !== gained - lost) this.offset(draft, place, sum);
    }
  }

  /** Another place of the same asset: one that can give, or else one that can take, such as a new one of the solver's. */
  partner(draft: Draft, place: Place, gives = false): Place {
    const { study, scope, random } = this;
    const asset = study.assets.of(place);
    const fresh = isInMap(asset) ? below(containerOf(place) as Place, SOLVER) : this.sibling(place);
    const others = scope.amounts.filter((other) => other !== place && study.assets.of(other) === asset);
    const own = others.filter((other) => study.isSolvers(other));
    const idle = others.filter((other) => draft.delta(other) === 0n && draft.result(addressOf(other)));
    const busy = others.filter((other) => draft.delta(other) !== 0n);
    const options = gives
      ? [fresh, ...own, ...busy, ...others].filter((other) => draft.amount(other) > 0n)
      : [...own, ...(this.canOpen(place, fresh) ? [fresh] : []), ...idle, ...busy];
    const chosen = (this.plain || random.chance(0.5) ? options[0] : random.pick([...options, fresh])) ?? fresh;
    this.open(draft, place, chosen);
    return chosen;
  }

  private offset(draft: Draft, place: Place, added: bigint): void {
    if (added === 0n || !this.study.assets.isBalance(place) || (!this.plain && this.random.chance(0.07))) return;
    draft.add(this.partner(draft, place, added > 0n), -added);
  }

  private sibling(place: Place): Place {
    const address = addressOf(place);
    const sibling = solversBelow(parentOf(address) ?? ROOT);
    return (isAddress(sibling) ? sibling : solversBelow(ROOT)) + place.slice(address.length);
  }

  /** A record with one field would not pass for one of its kind, so a new one starts as a copy. */
  private open(draft: Draft, model: Place, place: Place): void {
    const [home, account] = [addressOf(place), draft.current(addressOf(model)) ?? draft.result(addressOf(model))];
    if (place === home || !account || draft.result(home)) return;
    draft.accounts.set(home, { state: account.state, predicates: SOLVERS_GUARD });
    draft.write(place, 0);
  }

  /** Whether a stranger can start an empty balance there. */
  private canOpen(model: Place, place: Place): boolean {
    const { study } = this;
    if (!this.opens.has(place)) {
      const draft = new Draft(study, study.setting.state, study.gasLimit);
      this.open(draft, model, place);
      draft.write(place, draft.amount(place));
      this.opens.set(place, study.accepts(draft.transaction()));
    }
    return this.opens.get(place) === true;
  }
}
