/* What the solver's moves draw on: the accounts near the honest transaction, and the values that their trees mention. */
import { isAtOrBelow, LIBRARY, parentOf, ROOT } from "../../host/address.js";
import type { State } from "../../host/state.js";
import type { Value } from "../../host/value/types.js";
import { ancestorsOf } from "./assets.js";
import { Mentions } from "./checks.js";
import { addressOf, integerOf, type Place, partsAt, partsOf, size, valueIn } from "./parts.js";
import type { Study } from "./study.js";

const MOST_NEIGHBOURS = 6;
const MOST_LISTED = 10_000;
const MOST_PARTS = 24;

export class Scope {
  /** Those that the honest transaction changes come first. Some may not exist. */
  readonly accounts: string[];
  /** The places of integers that may be money. Those that the honest transaction moves come first. */
  readonly amounts: Place[];
  readonly numbers: bigint[];
  readonly values: Value[];
  readonly calldataKeys: string[];
  /** The accounts that some tree reads or takes its code from. */
  private readonly trusted = new Set<string>();
  private readonly children = new Map<string, string[]>();

  constructor(private readonly study: Study) {
    const { transaction } = study.run;
    const changed = transaction.proposals.map(({ address }) => address);
    const above = changed.flatMap(ancestorsOf);
    const mentions = new Mentions();
    const code = transaction.intents.flatMap(({ expects }) => mentions.addTree(expects));
    const addGuards = (addresses: readonly string[]): void => {
      for (const guard of addresses.map((address) => study.guard(address)))
        if (guard) code.push(...mentions.addTree(guard));
    };
    addGuards(distinct([...changed, ...above, ROOT]));
    const authorized = transaction.intents.flatMap(({ authorizes }) => authorizes);
    const named = distinct([...authorized, ...[...mentions.proposals, ...mentions.accounts].map(addressOf)]);
    const neighbours = distinct([...changed.map((address) => parentOf(address) ?? ROOT), ...changed]).flatMap(
      (parent) =>
        this.childrenOf(parent)
          .filter((child) => !changed.includes(child) && child !== "/std" && child !== "/spent")
          .slice(0, MOST_NEIGHBOURS),
    );
    addGuards([...named, ...neighbours]);
    for (const address of [...code, ...mentions.accounts.map(addressOf)]) this.trusted.add(address);

    const own = study.setting.own.flatMap((address) => [
      address,
      ...this.childrenOf(address).slice(0, MOST_NEIGHBOURS),
    ]);
    const library = code.filter((address) => address.startsWith(LIBRARY));
    const further = [...above, ...code.filter((address) => !library.includes(address)), ...library.slice(0, 1), ROOT];
    this.accounts = distinct([...changed, ...named, ...own, ...neighbours, ...further]);

    const stored = this.accounts.flatMap((at) => [...partsAt(at, study.account(at)?.state)].slice(0, MOST_PARTS));
    const integers = stored.filter(([, value]) => integerOf(value) !== undefined).map(([place]) => place);
    this.amounts = distinct([...study.honest.deltas.keys(), ...integers]);

    const given = study.witnesses.flatMap((calldata) => [...calldata]);
    const written = [...study.honest.parts.values()].flatMap(({ after }) => (after === undefined ? [] : [after]));
    const witnesses = given.flatMap(([, { bytes }]) => [...partsOf(valueIn(bytes)).values()]);
    const values = [...mentions.values, ...witnesses, ...written, ...stored.map(([, value]) => value)];
    this.values = distinct(values).filter((value) => integerOf(value) === undefined);
    const moved = [...study.honest.deltas.values()].map(size);
    this.numbers = distinct([...moved, ...values.flatMap((value) => integerOf(value) ?? [])]);
    this.calldataKeys = distinct([...given.map(([key]) => key), ...mentions.calldata]);
  }

  amountsAt(address: string): Place[] {
    return this.amounts.filter((place) => addressOf(place) === address);
  }

  /** Whether its owner plainly lets anyone change it, and nothing under study depends on it. */
  isUnguarded(address: string): boolean {
    const { study } = this;
    const parent = parentOf(address) ?? ROOT;
    // What lies below a wallet may be left to the wallet's guard.
    const isSheltered = study.honest.accounts.has(parent) && !study.assets.isToken(parent) && !study.isOpen(parent);
    return study.isOpen(address) && !isSheltered && !study.honest.accounts.has(address) && !this.trusted.has(address);
  }

  /** Whether it holds nil, and is there only to guard the accounts below it. */
  isBlank(address: string): boolean {
    const holdsNil = partsAt(address, this.study.account(address)?.state).get(address) === null;
    return (
      holdsNil &&
      !this.study.honest.accounts.has(address) &&
      !this.trusted.has(address) &&
      this.childrenOf(address).length > 0
    );
  }

  /** Whether an account is a thing of its own, and not a place where accounts are opened. */
  isLeaf(address: string): boolean {
    const { study } = this;
    const isFolder =
      study.changesBelow(address) || study.assets.isToken(address) || this.childrenOf(address).length > 0;
    const isStudied = study.honest.accounts.has(address) || study.honest.authorizing(address).length > 0;
    return isStudied && !isFolder;
  }

  private childrenOf(parent: string): string[] {
    const known = this.children.get(parent) ?? [];
    if (this.children.has(parent)) return known;
    let left = MOST_LISTED;
    for (const [address] of listed(this.study.setting.state, parent)) {
      if (parentOf(address) === parent) known.push(address);
      if (--left === 0 || known.length > 4 * MOST_NEIGHBOURS + this.study.honest.accounts.size) break;
    }
    this.children.set(parent, known);
    return known;
  }
}

/** A state that cannot list its accounts shows only those that the trees name. */
export function listed(state: State, prefix: string): Iterable<readonly [string, unknown]> {
  if (state instanceof Map) return [...state].filter(([address]) => isAtOrBelow(address, prefix));
  return (state as { list?(prefix: string): Iterable<[string, unknown]> }).list?.(prefix) ?? [];
}

export function distinct<T>(items: readonly T[]): T[] {
  return [...new Set(items)];
}
