/*
 * The solver's moves. Each changes a draft in one way, and most keep the sum of the balances, since a token's guard
 * would otherwise refuse the draft before any weaker check is reached.
 */
import { isAddress, PINNED, parentOf, ROOT } from "../../host/address.js";
import { VALIDATORS } from "../../host/chain/validators.js";
import { signValue } from "../../host/keys.js";
import type { Account } from "../../host/state.js";
import { encode } from "../../host/value/encode.js";
import { float, Raw, type Value } from "../../host/value/types.js";
import { toHex } from "../../runtime/bytes.js";
import { isInMap } from "./assets.js";
import type { Check } from "./checks.js";
import { type Calldata, type Draft, SOLVERS_GUARD } from "./draft.js";
import {
  addressOf,
  below,
  containerOf,
  covers,
  integerOf,
  type Place,
  partsAt,
  partsOf,
  pathOf,
  valueIn,
  withPart,
} from "./parts.js";
import type { Random } from "./random.js";
import type { Scope } from "./scope.js";
import type { Study } from "./study.js";

type Move = (draft: Draft) => void;

/** The name of the accounts and the entries that the solver makes. */
const SOLVER = "solver";
const HUGE = [2n ** 32n, 2n ** 63n, 2n ** 64n - 1n];
const NO_VALUE = Uint8Array.of(0xc1);
const size = (n: bigint): bigint => (n < 0n ? -n : n);
const child = (parent: string, name: string): string => `${parent === ROOT ? "" : parent}/${name}`;

export class Moves {
  private readonly weighted: Move[];
  private readonly moved: Place[];

  constructor(
    private readonly study: Study,
    private readonly scope: Scope,
    private readonly random: Random,
  ) {
    this.moved = [...study.honest.deltas.keys()];
    const hasCalldata = scope.calldataKeys.length > 0;
    const weights: [Move, number][] = [
      [this.take, scope.amounts.length > 0 ? 6 : 0],
      [this.skim, this.moved.length > 0 ? 5 : 0],
      [this.scale, this.moved.length > 0 ? 2 : 0],
      [this.setAmount, scope.amounts.length > 0 ? 3 : 0],
      [this.mint, scope.amounts.length > 0 ? 2 : 0],
      [this.undo, 3],
      [this.touch, 2],
      [this.remove, 3],
      [this.reguard, 3],
      [this.plant, 2],
      [this.rewrite, 4],
      [this.respell, 1],
      [this.dropIntent, study.signers.length > 0 ? 2 : 0],
      [this.strip, study.signers.length > 0 ? 1 : 0],
      [this.changeCalldata, hasCalldata ? 5 : 0],
      [this.impersonate, hasCalldata ? 1 : 0],
      [this.sign, 2],
      [this.restyle, 1],
    ];
    this.weighted = weights.flatMap(([move, weight]) => Array<Move>(weight).fill(move));
  }

  any(draft: Draft): void {
    this.random.pick(this.weighted).call(this, draft);
  }

  /** Gives a check that refused the draft something that it names: an amount, a proposal or a witness. */
  repair(draft: Draft, check: Check): void {
    const { random } = this;
    const stated = Array.from(check.reason.matchAll(/\b\d{1,78}\b/g), ([digits]) => BigInt(digits));
    const numbers = [...stated.reverse(), ...check.numbers];
    if (check.calldata.length > 0 && (check.proposals.length === 0 || random.chance(0.5))) {
      const amounts = [...check.proposals, ...this.moved].map((place) => size(draft.delta(place)));
      const value = random.pick([...numbers, ...amounts, this.number(0n)]);
      this.setCalldata(draft, random.pick(check.calldata), value);
      return;
    }
    const named = random.pick(check.proposals);
    if (named === undefined || named === ROOT) {
      this.any(draft);
      return;
    }
    const address = addressOf(named);
    const place = random.pick(this.scope.amounts.filter((at) => covers(named, at))) ?? named;
    const isToken = this.study.assets.isToken(address);
    if (isToken && random.chance(0.8))
      this.balance(
        draft,
        this.moved.filter((at) => parentOf(addressOf(at)) === address),
      );
    else if (numbers.length > 0 && random.chance(0.7)) {
      const n = random.prefer(numbers);
      const held = draft.amount(place) - draft.delta(place);
      const wanted = check.known === "loses_at_most" ? -n : random.prefer([n, n, n - held, -n]);
      this.shift(draft, place, wanted - draft.delta(place));
    } else if (random.chance(0.5)) this.restore(draft, address);
    else if (!draft.accounts.has(address)) draft.accounts.set(address, draft.current(address));
    else this.undoAt(draft, address);
  }

  /** Takes from any balance. */
  private take(draft: Draft): void {
    const place = this.random.prefer(this.scope.amounts);
    this.shift(draft, place, -this.number(draft.amount(place)));
  }

  /** Keeps all or part of what the honest transaction moves. */
  private skim(draft: Draft): void {
    const place = this.random.pick(this.moved);
    const delta = draft.delta(place);
    const amount = this.number(size(delta));
    const lowered = delta > 0n && this.random.chance(0.3) ? delta - amount : amount;
    this.shift(draft, place, delta < 0n && this.random.chance(0.5) ? lowered : -lowered);
    if (draft.delta(place) === 0n && this.random.chance(0.5)) draft.accounts.delete(addressOf(place));
  }

  /** The honest exchange at another size. */
  private scale(draft: Draft): void {
    const { honest } = this.study;
    const place = this.random.pick(this.moved);
    const unit = size(honest.delta(place)) || 1n;
    const times = this.random.pick([0n, 0n, 1n, unit / 2n, 2n * unit, this.study.held(place), this.number(unit)]);
    const scaled = (n: bigint): bigint => (n * times) / unit;
    for (const at of this.moved) draft.add(at, scaled(honest.delta(at)) - draft.delta(at));
    const sizes = this.moved.map((at) => size(honest.delta(at)));
    this.eachWitness(draft, (value) => (sizes.includes(value) ? scaled(value) : undefined));
  }

  private setAmount(draft: Draft): void {
    const place = this.random.prefer(this.scope.amounts);
    const [now, n] = [draft.amount(place), this.number(draft.amount(place))];
    draft.write(place, this.random.pick([0n, n, now + n, now + n, now - n]));
  }

  /** Raises a balance alone, or with the supply that its token records, or two by amounts whose sum wraps. */
  private mint(draft: Draft): void {
    const source = this.random.prefer(this.scope.amounts);
    const amount = this.random.chance(0.2) ? 2n ** 63n : this.number(1000n);
    const supply = parentOf(addressOf(source)) ?? ROOT;
    draft.add(this.random.chance(0.5) ? source : this.partner(draft, source), amount);
    if (amount === 2n ** 63n) draft.add(this.partner(draft, source), amount);
    else if (this.scope.amounts.includes(supply) && this.random.chance(0.7)) draft.add(supply, amount);
  }

  private undo(draft: Draft): void {
    const address = this.random.pick([...draft.accounts.keys()]);
    if (address !== undefined) this.undoAt(draft, address);
  }

  /** A proposal that changes nothing, or the honest one. */
  private touch(draft: Draft): void {
    const address = this.target();
    if (this.random.chance(0.3)) this.restore(draft, address);
    else if (!draft.accounts.has(address)) draft.accounts.set(address, draft.current(address));
  }

  private remove(draft: Draft): void {
    const address = this.target();
    this.keepingSums(draft, address, () => draft.accounts.set(address, undefined));
  }

  private reguard(draft: Draft): void {
    const address = this.target();
    const base = draft.current(address) ?? draft.result(address) ?? this.study.honest.accounts.get(address)?.after;
    const account = { state: base?.state ?? encode(0), predicates: SOLVERS_GUARD };
    this.keepingSums(draft, address, () => draft.accounts.set(address, account));
    // An empty account is the cheapest way to be first at an address.
    if (!draft.current(address) && this.random.chance(0.3)) {
      for (const place of this.amountsAt(address)) this.shift(draft, place, -draft.amount(place));
    }
  }

  /** A new account below another, or at an address that validators trust. */
  private plant(draft: Draft): void {
    const reserved = [PINNED, VALIDATORS, child("/std", SOLVER), child("/spent", SOLVER)];
    const parent = this.target();
    const address = this.random.chance(0.1) ? this.random.pick(reserved) : child(parent, SOLVER);
    if (!isAddress(address) || draft.current(address)) return;
    const alike = draft.current(parent)?.state ?? encode(null);
    const state =
      address === PINNED ? encode([1, []]) : this.random.prefer([encode(0), encode(0), encode(null), alike]);
    draft.accounts.set(address, { state, predicates: SOLVERS_GUARD });
    if (!draft.accounts.has(parent) && this.random.chance(0.5)) draft.accounts.set(parent, draft.current(parent));
  }

  /** Changes, adds or removes a part of a state. */
  private rewrite(draft: Draft): void {
    const address = this.target();
    const account = draft.result(address);
    if (!account) return;
    const [place, value] = this.random.pick([...partsAt(address, account.state)]);
    const container = containerOf(place) ?? place;
    const roll = this.random.next();
    if (roll < 0.7) draft.write(place, this.other(value));
    else if (roll < 0.8) draft.write(place, undefined);
    else if (roll < 0.95) draft.write(below(container, SOLVER), this.random.chance(0.5) ? value : this.other(value));
    else draft.write(container, this.other(value));
  }

  /** The same value in another encoding, or bytes that are no value. */
  private respell(draft: Draft): void {
    const address = this.target();
    const account = draft.result(address);
    if (!account) return;
    const state = this.random.chance(0.5) ? longForm(account.state) : Uint8Array.of(...NO_VALUE);
    draft.accounts.set(address, { ...account, state });
  }

  /** Leaves an intent out, perhaps with the changes that it authorizes, and perhaps keeps its witnesses. */
  private dropIntent(draft: Draft): void {
    const index = this.random.pick([...draft.intents.keys()]);
    if (index === undefined) return;
    const witnesses = [...(draft.intents.get(index) ?? [])].filter(([key]) => !this.study.signers[index].has(key));
    draft.intents.delete(index);
    if (witnesses.length > 0 && this.random.chance(0.7)) draft.own = new Map([...(draft.own ?? []), ...witnesses]);
    if (this.random.chance(0.5)) {
      for (const address of this.study.run.transaction.intents[index].authorizes) this.undoAt(draft, address);
    }
  }

  /** Takes a signature or a witness off an intent. */
  private strip(draft: Draft): void {
    const [index, calldata] = this.random.pick([...draft.intents]) ?? [];
    const key = calldata && this.random.pick([...calldata.keys()]);
    if (key !== undefined) draft.intents.set(index, new Map([...calldata].filter(([other]) => other !== key)));
  }

  private changeCalldata(draft: Draft): void {
    const key = this.random.pick(this.scope.calldataKeys);
    const bytes = [...draft.intents.values(), draft.own].find((calldata) => calldata?.has(key))?.get(key)?.bytes;
    const whole = bytes ? valueIn(bytes) : 0;
    const [place, part] = this.random.pick([...partsOf(whole)]);
    this.setCalldata(draft, key, withPart(whole, pathOf(place), this.other(part)));
  }

  /** Puts the solver's key where the calldata has another, and signs the calldata's values with it. */
  private impersonate(draft: Draft): void {
    const [key] = this.study.setting.keys;
    const witnesses = new Map([...draft.intents.values(), draft.own ?? []].flatMap((calldata) => [...calldata]));
    const values = [...witnesses].filter(([name]) => this.scope.calldataKeys.includes(name));
    const forged = values.map(([name, { bytes }]): [string, Value] => {
      let whole = valueIn(bytes);
      for (const [place, part] of partsOf(whole)) {
        const isKey = part instanceof Uint8Array && part.length === 32;
        if (isKey && this.random.chance(0.7)) whole = withPart(whole, pathOf(place), key.publicKey);
      }
      return [name, whole];
    });
    for (const [name, value] of forged) {
      const isSignature = value instanceof Uint8Array && value.length === 64;
      const signed = forged.find(([other]) => name === `${other}.signature`) ?? this.random.pick(forged);
      this.setCalldata(draft, name, isSignature && this.random.chance(0.8) ? signValue(signed[1], key) : value);
    }
    if (draft.signs === "nothing") draft.signs = "own";
  }

  private sign(draft: Draft): void {
    draft.signs = this.random.chance(0.8) ? "own" : "all";
  }

  /** Relative changes for absolute ones, or another gas limit, which a fee may depend on. */
  private restyle(draft: Draft): void {
    const { protocol, run } = this.study;
    if (protocol.edits > 0 && this.random.chance(0.5)) draft.relative = !draft.relative;
    else
      draft.gasLimit = this.random.pick([run.explanation.receipt.gasUsed, protocol.transactionLimits.transactionGas]);
  }

  /** Makes the witnesses that told an honest amount tell the draft's. */
  followAmounts(draft: Draft): void {
    const { honest } = this.study;
    this.eachWitness(draft, (value) => {
      const moved = this.random.pick(this.moved.filter((place) => size(honest.delta(place)) === value));
      if (moved) return size(draft.delta(moved));
      const reached = this.moved.find((place) => this.study.held(place) + honest.delta(place) === value);
      return reached === undefined ? undefined : draft.amount(reached);
    });
  }

  /** Puts the honest change into the draft, as the same additions if the account has changed since. */
  restore(draft: Draft, address: string, absolute = false): void {
    const change = this.study.honest.accounts.get(address);
    const current = draft.current(address);
    if (!change?.after || !current || current === change.before) {
      draft.accounts.set(address, change ? change.after : current);
      return;
    }
    draft.accounts.set(address, { state: change.after.state, predicates: current.predicates });
    for (const place of absolute ? [] : this.moved.filter((at) => addressOf(at) === address)) {
      draft.add(place, this.study.honest.delta(place) - draft.delta(place));
    }
  }

  /** Has a partner make up whatever the sums of these places' assets are off by. */
  balance(draft: Draft, places: readonly Place[]): void {
    const { assets } = this.study;
    const changed = [...draft.accounts].flatMap(([address, account]) => [
      ...new Set([
        ...partsAt(address, account?.state).keys(),
        ...partsAt(address, draft.current(address)?.state).keys(),
      ]),
    ]);
    for (const place of new Map(places.map((at) => [assets.of(at), at])).values()) {
      const sum = changed.reduce((n, at) => (assets.of(at) === assets.of(place) ? n + draft.delta(at) : n), 0n);
      const { gained, lost } = assets.flow(assets.of(place));
      if (sum !== gained - lost) draft.add(this.partner(draft, place, sum > 0n), -sum);
    }
  }

  /** Adds to one amount, and takes as much from another of its asset. */
  private shift(draft: Draft, place: Place, amount: bigint): void {
    if (amount === 0n) return;
    draft.add(place, amount);
    if (this.study.assets.isBalance(place) && this.random.chance(0.93)) {
      draft.add(this.partner(draft, place, amount > 0n), -amount);
    }
  }

  private keepingSums(draft: Draft, address: string, change: () => void): void {
    const places = this.amountsAt(address).filter((place) => this.study.assets.isBalance(place));
    const amounts = places.map((place) => draft.amount(place));
    change();
    places.forEach((place, i) => {
      const freed = amounts[i] - draft.amount(place);
      if (freed !== 0n && this.random.chance(0.93)) draft.add(this.partner(draft, place, freed < 0n), freed);
    });
  }

  private undoAt(draft: Draft, address: string): void {
    this.keepingSums(draft, address, () => draft.accounts.delete(address));
  }

  private amountsAt(address: string): Place[] {
    return this.scope.amounts.filter((place) => addressOf(place) === address);
  }

  /** Another place of the same asset: one that can give, or else one that can take, such as a new one of the solver's. */
  private partner(draft: Draft, place: Place, gives = false): Place {
    const { study, scope, random } = this;
    const asset = study.assets.of(place);
    const address = addressOf(place);
    const fresh = isInMap(asset)
      ? below(containerOf(place) as Place, SOLVER)
      : child(parentOf(address) ?? ROOT, SOLVER) + place.slice(address.length);
    const others = scope.amounts.filter((other) => other !== place && study.assets.of(other) === asset);
    const own = [fresh, ...others].filter((other) => study.isSolvers(other) || other === fresh);
    if (gives) {
      const funded = [...own, ...others].filter((other) => draft.amount(other) > 0n);
      const active = funded.filter((other) => draft.delta(other) !== 0n || own.includes(other));
      return random.prefer(active.length > 0 && random.chance(0.85) ? active : funded) ?? fresh;
    }
    const chosen = others.length > 0 && random.chance(0.5) ? random.pick(others) : random.pick(own);
    const model = draft.current(address) ?? draft.result(address);
    const home = addressOf(chosen);
    if (chosen !== home && model && !draft.result(home)) {
      // A record with one field would not pass for one of its kind.
      draft.accounts.set(home, { state: model.state, predicates: SOLVERS_GUARD } as Account);
      draft.write(chosen, 0);
    }
    return chosen;
  }

  private target(): string {
    return this.random.prefer(this.scope.accounts);
  }

  /** An amount at a boundary: all that there is, a number that a tree or a state mentions, or one beside it. */
  private number(whole: bigint): bigint {
    const { random, scope } = this;
    const mentioned = random.prefer(scope.numbers) ?? 0n;
    const near = [mentioned, mentioned + 1n, mentioned - 1n, size(whole - mentioned)];
    return random.prefer([whole, whole, 1n, ...near, whole / 2n, whole - 1n, 0n, random.pick(HUGE)]);
  }

  /** A value to put in another's place, most often of the same kind. */
  private other(value: Value): Value {
    const { random, scope } = this;
    const [{ publicKey }] = this.study.setting.keys;
    const integer = integerOf(value);
    if (random.chance(0.2))
      return random.pick([null, true, false, 0, -1, 0.5, "", [], random.pick(scope.values) ?? {}]);
    if (integer !== undefined) {
      const n = this.number(integer);
      return random.pick([0, n, n, integer + 1n, integer - 1n, integer + n, float(Number(integer))]);
    }
    if (typeof value === "boolean") return !value;
    if (typeof value === "number") return random.pick([0, -value, 2 * value, Number.NaN, Infinity]);
    if (value instanceof Date) return new Date(random.pick([0, 2 * value.getTime() + 1]) % 8e15);
    if (value instanceof Set) return new Set(random.chance(0.5) ? [...value].slice(1) : [...value, SOLVER]);
    // An empty custom section leaves a module valid.
    if (value instanceof Raw) return new Raw(Uint8Array.from([...value.bytes, 0, 1, 0]));
    const alike = scope.values.filter((other) => other?.constructor === value?.constructor);
    if (alike.length > 0 && random.chance(0.3)) return random.pick(alike);
    if (value instanceof Uint8Array) return value.length === 32 ? publicKey : new Uint8Array(value.length || 1);
    if (isAddress(value)) return child(parentOf(value) ?? ROOT, SOLVER);
    return typeof value === "string" && /^[0-9a-f]{64}$/.test(value) ? toHex(publicKey) : SOLVER;
  }

  /** Sets an entry in every intent that has it, since a guard sees none on which two intents differ. */
  private setCalldata(draft: Draft, key: string, value: Value): void {
    const entry = new Raw(encode(value));
    const set = (calldata: Calldata | undefined): Calldata => new Map(calldata).set(key, entry);
    const holders = [...draft.intents].filter(([, calldata]) => calldata.has(key));
    for (const [index, calldata] of holders.length > 0 ? holders : draft.intents)
      draft.intents.set(index, set(calldata));
    if (draft.intents.size === 0 || draft.own?.has(key)) draft.own = set(draft.own);
  }

  /** Replaces the integers that the honest calldata held. */
  private eachWitness(draft: Draft, replace: (honest: bigint) => bigint | undefined): void {
    for (const { calldata } of this.study.run.transaction.intents) {
      for (const [key, { bytes }] of calldata) {
        const value = bytes.length < 40 ? integerOf(valueIn(bytes)) : undefined;
        const replaced = value === undefined ? undefined : replace(value);
        if (replaced !== undefined && replaced !== value) this.setCalldata(draft, key, replaced);
      }
    }
  }
}

/** The same item with a longer header, if its header is of one byte. */
function longForm(bytes: Uint8Array): Uint8Array {
  const [tag] = bytes;
  const rest = bytes.subarray(1);
  const headed = (...header: number[]): Uint8Array => Uint8Array.from([...header, ...rest]);
  if (tag < 0x80) return headed(0xcc, tag);
  if (tag < 0xa0) return headed(tag < 0x90 ? 0xde : 0xdc, 0, tag & 0x0f);
  if (tag < 0xc0) return headed(0xd9, tag & 0x1f);
  if (tag < 0xcc || tag > 0xce) return bytes;
  return headed(tag + 1, ...new Uint8Array(rest.length));
}
