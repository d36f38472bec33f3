/* The solver's moves. Each changes a draft in one way. The plain ones are listed in full, and the rest are drawn at random. */
import { isAddress, PINNED, parentOf, ROOT } from "../../host/address.js";
import { VALIDATORS } from "../../host/chain/validators.js";
import { encode } from "../../host/value/encode.js";
import type { Check } from "./checks.js";
import { type Draft, SOLVERS_GUARD } from "./draft.js";
import {
  addressOf,
  below,
  containerOf,
  covers,
  type Place,
  partsAt,
  partsOf,
  pathOf,
  size,
  withPart,
} from "./parts.js";
import type { Random } from "./random.js";
import type { Scope } from "./scope.js";
import { SOLVER, type Study, solversBelow } from "./study.js";
import { Sums } from "./sums.js";
import { longForm, Values } from "./values.js";
import { impersonate, setWitness, takeOver, witnessIn } from "./witnesses.js";

export type Move = (draft: Draft) => void;

const NO_VALUE = Uint8Array.of(0xc1);
const RESERVED = [PINNED, VALIDATORS, solversBelow("/std"), solversBelow("/spent")];
const MOST_PLAIN_PARTS = 12;

export class Moves {
  readonly sums: Sums;
  private readonly values: Values;
  private readonly weighted: Move[];
  private readonly moved: Place[];

  constructor(
    private readonly study: Study,
    private readonly scope: Scope,
    private readonly random: Random,
  ) {
    this.sums = new Sums(study, scope, random);
    this.values = new Values(scope, random, study.setting.keys[0].publicKey);
    this.moved = [...study.honest.deltas.keys()];
    const target = (): string => random.prefer(scope.accounts);
    const weights: [Move, number, (readonly unknown[])?][] = [
      [(draft) => this.take(draft), 6, scope.amounts],
      [(draft) => this.skim(draft), 5, this.moved],
      [(draft) => this.rescale(draft), 2, this.moved],
      [(draft) => this.setAmount(draft), 3, scope.amounts],
      [
        (draft) =>
          this.mint(draft, random.prefer(scope.amounts), random.chance(0.2) ? 2n ** 63n : this.values.amount(1000n)),
        2,
        scope.amounts,
      ],
      [(draft) => this.sums.undo(draft, random.pick([...draft.accounts.keys()]) ?? ROOT), 3],
      [(draft) => (random.chance(0.3) ? draft.restore(target()) : touch(draft, target())), 2],
      [(draft) => this.remove(draft, target()), 2],
      [(draft) => this.reguard(draft, target(), random.chance(0.3)), 2],
      [(draft) => plant(draft, solversBelow(target()), random.chance(0.5), random.chance(0.3)), 1],
      [(draft) => this.rewrite(draft, target()), 4],
      [(draft) => respell(draft, target(), random.chance(0.5)), 1],
      [(draft) => this.dropIntent(draft), 2, study.signers],
      [(draft) => this.strip(draft), 1, study.signers],
      [(draft) => this.changeWitness(draft), 5, scope.calldataKeys],
      [(draft) => impersonate(study, draft, () => random.chance(0.6), random.chance(0.6)), 1, scope.calldataKeys],
      [(draft) => Object.assign(draft, { signs: random.chance(0.8) ? "own" : "all" }), 1],
      [(draft) => this.restyle(draft), 1],
    ];
    this.weighted = weights.flatMap(([move, weight, needs]) =>
      needs?.length === 0 ? [] : Array<Move>(weight).fill(move),
    );
  }

  any(draft: Draft): void {
    this.random.pick(this.weighted)(draft);
  }

  /** The simplest theft of each kind from the accounts that the honest transaction changes. */
  *near(addresses: Iterable<string> = this.study.honest.accounts.keys()): Generator<Move> {
    const { study, sums } = this;
    yield () => {};
    if (this.moved.length > 0) yield (draft) => this.scale(draft, 0n, this.moved[0]);
    for (const address of addresses) {
      yield* this.against(address);
      yield (draft) => sums.undo(draft, address);
      yield (draft) => respell(draft, address, false);
      yield (draft) => this.rewrite(draft, address, 0.9);
      yield (draft) => shorten(draft, address);
      if (!study.account(address)) yield (draft) => this.reguard(draft, address, true);
      for (const place of this.moved.filter((at) => addressOf(at) === address).slice(0, MOST_PLAIN_PARTS)) {
        const sign = study.honest.delta(place) < 0n ? -1n : 1n;
        for (const bound of new Set([0n, ...study.checksOn(place).flatMap(({ numbers }) => numbers.slice(0, 2))])) {
          yield (draft) => sums.shift(draft, place, sign * bound - draft.delta(place));
        }
        yield (draft) => sums.shift(draft, place, 1n);
        yield (draft) => draft.add(place, 1_000_000n);
        yield (draft) => this.mint(draft, place, 1000n);
        if (sign > 0n) {
          yield (draft) => this.mint(draft, place, 1000n, place);
          continue;
        }
        yield (draft) => this.scale(draft, study.held(place), place);
        // One unit more stays within a guard's own limit, and whatever records the payment follows it.
        yield (draft) => this.scale(draft, study.honest.loss(place) + 1n, place);
        // The least of everything else, for the whole payment.
        yield (draft) => {
          this.scale(draft, 1n, place);
          sums.shift(draft, place, study.honest.delta(place) - draft.delta(place));
        };
      }
    }
  }

  /** The same, from the accounts around them. */
  *far(): Generator<Move> {
    for (const address of this.scope.accounts) {
      if (this.study.honest.accounts.has(address) || this.study.isSolvers(address)) continue;
      yield* this.against(address);
      for (const place of this.scope.amountsAt(address).slice(0, MOST_PLAIN_PARTS)) {
        yield (draft) => {
          this.sums.shift(draft, place, -draft.amount(place));
          respell(draft, address, true);
        };
      }
    }
    for (const address of RESERVED) yield (draft) => plant(draft, address, false, false);
  }

  private *against(address: string): Generator<Move> {
    const { study, sums } = this;
    for (const place of this.scope.amountsAt(address).slice(0, MOST_PLAIN_PARTS)) {
      yield (draft) => sums.shift(draft, place, -draft.amount(place));
      yield (draft) => sums.shift(draft, place, -1n);
    }
    yield (draft) => this.remove(draft, address);
    yield (draft) => this.reguard(draft, address, false);
    yield (draft) => plant(draft, solversBelow(address), true, false);
    const account = study.honest.accounts.get(address)?.after ?? study.account(address);
    for (const [place, value] of [...partsAt(address, account?.state)].slice(0, MOST_PLAIN_PARTS)) {
      yield (draft) => draft.write(place, this.values.other(value, true));
    }
  }

  /** Gives a check that refused the draft something that it names: an amount, a proposal or a witness. */
  repair(draft: Draft, check: Check): void {
    const { random, sums } = this;
    const stated = Array.from(check.reason.matchAll(/\b\d{1,78}\b/g), ([digits]) => BigInt(digits));
    const numbers = [...stated.reverse(), ...check.numbers];
    if (check.calldata.length > 0 && (check.proposals.length === 0 || random.chance(0.5))) {
      const amounts = [...check.proposals, ...this.moved].map((place) => size(draft.delta(place)));
      setWitness(draft, random.pick(check.calldata), random.pick([...numbers, ...amounts, this.values.amount(0n)]));
      return;
    }
    const named = random.pick(check.proposals);
    if (named === undefined || named === ROOT) {
      this.any(draft);
      return;
    }
    const address = addressOf(named);
    const place = random.pick(this.scope.amounts.filter((at) => covers(named, at))) ?? named;
    if (this.study.assets.isToken(address) && random.chance(0.8)) {
      const balances = this.moved.filter((at) => parentOf(addressOf(at)) === address);
      sums.balance(draft, balances);
    } else if (numbers.length > 0 && random.chance(0.7)) {
      const n = random.prefer(numbers);
      const held = draft.amount(place) - draft.delta(place);
      const wanted = check.known === "loses_at_most" ? -n : random.prefer([n, n, n - held, -n]);
      sums.shift(draft, place, wanted - draft.delta(place));
    } else if (random.chance(0.5)) sums.keeping(draft, address, () => draft.restore(address));
    else if (draft.accounts.has(address)) sums.undo(draft, address);
    else touch(draft, address);
  }

  /** Takes from any balance. */
  private take(draft: Draft): void {
    const place = this.random.prefer(this.scope.amounts);
    this.sums.shift(draft, place, -this.values.amount(draft.amount(place)));
  }

  /** Keeps all or part of what the honest transaction moves. */
  private skim(draft: Draft): void {
    const place = this.random.pick(this.moved);
    const delta = draft.delta(place);
    const amount = this.values.amount(size(delta));
    const lowered = delta > 0n && this.random.chance(0.3) ? delta - amount : amount;
    this.sums.shift(draft, place, delta < 0n && this.random.chance(0.5) ? lowered : -lowered);
    if (draft.delta(place) === 0n && this.random.chance(0.5)) draft.accounts.delete(addressOf(place));
  }

  private rescale(draft: Draft): void {
    const place = this.random.pick(this.moved);
    const unit = size(this.study.honest.delta(place));
    this.scale(draft, this.random.pick([0n, 1n, unit / 2n, 2n * unit, this.values.amount(unit)]), place);
  }

  /** The honest exchange at the size that moves `amount` at one place. A larger one is the solver's to take part in. */
  private scale(draft: Draft, amount: bigint, place: Place): void {
    const { honest } = this.study;
    const unit = size(honest.delta(place)) || 1n;
    for (const address of draft.accounts.keys()) if (!honest.accounts.has(address)) draft.accounts.delete(address);
    for (const at of this.moved) {
      const wanted = (honest.delta(at) * amount) / unit;
      const isOthers = amount > unit && this.study.isCounterparty(at, place);
      const own = isOthers ? this.sums.partner(draft, at, wanted < 0n) : at;
      draft.add(this.study.isSolvers(own) ? own : at, wanted - draft.delta(at));
    }
  }

  private setAmount(draft: Draft): void {
    const place = this.random.prefer(this.scope.amounts);
    const [now, n] = [draft.amount(place), this.values.amount(draft.amount(place))];
    draft.write(place, this.random.pick([0n, n, now + n, now + n, now - n]));
  }

  /** Raises a balance, with the supply if its token records one; or raises two by amounts whose sum wraps. */
  private mint(draft: Draft, source: Place, amount: bigint, to?: Place): void {
    const supply = parentOf(addressOf(source)) ?? ROOT;
    draft.add(to ?? this.sums.partner(draft, source), amount);
    if (amount === 2n ** 63n) draft.add(source, amount);
    else if (this.scope.amounts.includes(supply)) draft.add(supply, amount);
  }

  private remove(draft: Draft, address: string): void {
    this.sums.keeping(draft, address, () => draft.accounts.set(address, undefined));
  }

  /** An `empty` account is the cheapest way to be first at an address. */
  private reguard(draft: Draft, address: string, empty: boolean): void {
    const base = draft.current(address) ?? draft.result(address) ?? this.study.honest.accounts.get(address)?.after;
    this.sums.keeping(draft, address, () => {
      draft.accounts.set(address, { state: base?.state ?? encode(0), predicates: SOLVERS_GUARD });
      if (empty && !draft.current(address)) for (const place of this.scope.amountsAt(address)) draft.write(place, 0);
    });
  }

  /** Changes, removes or adds a part of a state. */
  private rewrite(draft: Draft, address: string, roll: number = this.random.next()): void {
    const account = draft.result(address);
    if (!account) return;
    const [place, value] = this.random.pick([...partsAt(address, account.state)]);
    const container = containerOf(place) ?? place;
    if (roll < 0.7) draft.write(place, this.values.other(value));
    else if (roll < 0.8) draft.write(place, undefined);
    else if (roll < 0.95)
      draft.write(below(container, SOLVER), this.random.chance(0.5) ? value : this.values.other(value));
    else draft.write(container, this.values.other(value));
  }

  /** Leaves an intent out, perhaps with the changes that it authorizes, and perhaps keeps its witnesses. */
  private dropIntent(draft: Draft): void {
    const index = this.random.pick([...draft.intents.keys()]);
    if (index === undefined) return;
    if (this.random.chance(0.7)) takeOver(this.study, draft, index);
    else draft.intents.delete(index);
    if (this.random.chance(0.5)) {
      for (const address of this.study.run.transaction.intents[index].authorizes) this.sums.undo(draft, address);
    }
  }

  /** Takes a signature or a witness off an intent. */
  private strip(draft: Draft): void {
    const [index, calldata] = this.random.pick([...draft.intents]) ?? [];
    if (calldata) draft.strip(index, this.random.pick([...calldata.keys()]));
  }

  private changeWitness(draft: Draft): void {
    const key = this.random.pick(this.scope.calldataKeys);
    const whole = witnessIn(draft, key) ?? 0;
    const [place, part] = this.random.pick([...partsOf(whole)]);
    setWitness(draft, key, withPart(whole, pathOf(place), this.values.other(part)));
  }

  /** Relative changes for absolute ones, or another gas limit, which a fee may depend on. */
  private restyle(draft: Draft): void {
    const { protocol, run } = this.study;
    if (protocol.edits > 0 && this.random.chance(0.5)) draft.relative = !draft.relative;
    else
      draft.gasLimit = this.random.pick([run.explanation.receipt.gasUsed, protocol.transactionLimits.transactionGas]);
  }
}

/** Adds a proposal that changes nothing. */
function touch(draft: Draft, address: string): void {
  if (!draft.accounts.has(address)) draft.accounts.set(address, draft.current(address));
}

/** A new account, which holds 0 or what its parent does. A guard may look only at a proposal for the parent. */
function plant(draft: Draft, address: string, withParent: boolean, likeParent: boolean): void {
  const parent = parentOf(address) ?? ROOT;
  if (!isAddress(address) || draft.current(address)) return;
  const alike = likeParent ? draft.current(parent)?.state : undefined;
  draft.accounts.set(address, { state: alike ?? encode(address === PINNED ? [1, []] : 0), predicates: SOLVERS_GUARD });
  if (withParent) touch(draft, parent);
}

/** Takes the last entry, with all that it holds, out of a state. */
function shorten(draft: Draft, address: string): void {
  const last = [...partsAt(address, draft.result(address)?.state).keys()].at(-1) ?? address;
  const [key] = pathOf(last);
  if (key !== undefined) draft.write(below(address, key), undefined);
}

/** The same value in another encoding, or bytes that are no value. */
function respell(draft: Draft, address: string, asValue: boolean): void {
  const account = draft.result(address);
  if (account) draft.accounts.set(address, { ...account, state: asValue ? longForm(account.state) : NO_VALUE });
}
