import { verifyEd25519 } from "#platform";
import { isAtOrBelow } from "../../../host/address.js";
import { valueMessage } from "../../../host/keys.js";
import type { Account, State } from "../../../host/state.js";
import { decode } from "../../../host/value/decode.js";
import { EncodingError, type Value } from "../../../host/value/types.js";
import { snapshot } from "../../podlog/empty.js";
import type { SignedRecord } from "../../signed-record.js";
import { indexBy } from "../engine/facts.js";
import { isKnown } from "../engine/index.js";
import { type Entry, entriesIn, looseKey } from "./entries.js";

/** Things that hold a value, indexed by each of its keys when a search first asks. */
export class Shelf<T extends { readonly value: Value }> {
  private readonly byKey = new Map<string | number, { holders: T[]; byValue: Map<string | number, T[]> }>();

  constructor(readonly items: readonly T[]) {}

  holding(key: unknown): readonly T[] {
    return this.index(key).holders;
  }

  /** The fewest items that are sure to include all with these entries. Entries that are not known yet do not count. */
  narrow(from: readonly T[], entries: readonly Entry[]): readonly T[] {
    let fewest = from;
    for (const [key, value] of entries) {
      if (!isKnown(key) || !isKnown(value)) continue;
      const matches = this.index(key).byValue.get(looseKey(value)) ?? [];
      if (matches.length < fewest.length) fewest = matches;
    }
    return fewest;
  }

  private index(key: unknown): { holders: T[]; byValue: Map<string | number, T[]> } {
    const name = looseKey(key);
    let index = this.byKey.get(name);
    if (index === undefined) {
      const holders = this.items.filter(({ value }) => entriesIn(value)?.has(name));
      index = { holders, byValue: new Map() };
      for (const item of holders) {
        const slot = looseKey(entriesIn(item.value)?.get(name)?.[1]);
        if (!index.byValue.get(slot)?.push(item)) index.byValue.set(slot, [item]);
      }
      this.byKey.set(name, index);
    }
    return index;
  }
}

/** Where a solver finds values that it cannot compute. */
export class Sources {
  readonly records: Shelf<SignedRecord>;
  readonly bySigner: ReadonlyMap<string | number, SignedRecord[]>;
  readonly byValue: ReadonlyMap<string | number, SignedRecord[]>;
  /** The places, from 1, of the records whose signature does not hold. */
  readonly forged: number[] = [];
  private known: Shelf<{ value: Value }> | undefined;

  constructor(
    given: Iterable<SignedRecord>,
    private readonly state: State | undefined,
  ) {
    const valid: SignedRecord[] = [];
    for (const [i, record] of [...given].entries()) {
      const { value, key, signature } = record ?? {};
      if (value === undefined || !(key instanceof Uint8Array) || !(signature instanceof Uint8Array)) {
        throw new TypeError(
          `record ${i + 1} is not { value, key, signature }, with the public key and the signature as bytes`,
        );
      }
      if (verifyEd25519(key, valueMessage(value), signature)) valid.push({ value: snapshot(value), key, signature });
      else this.forged.push(i + 1);
    }
    this.records = new Shelf(valid);
    this.bySigner = indexBy(valid, ({ key }) => key);
    this.byValue = indexBy(valid, ({ value }) => value);
  }

  /** The containers among the records and the accounts' states. */
  get containers(): Shelf<{ value: Value }> {
    this.known ??= new Shelf([...this.records.items, ...statesOf(this.state)].filter(({ value }) => entriesIn(value)));
    return this.known;
  }
}

function* statesOf(
  state: (State & { list?(): Iterable<readonly [string, Account]> }) | undefined,
): Generator<{ value: Value }> {
  const accounts: Iterable<readonly [string, Account]> = state instanceof Map ? state : (state?.list?.() ?? []);
  for (const [address, account] of accounts) {
    if (isAtOrBelow(address, "/std") || isAtOrBelow(address, "/spent")) continue;
    try {
      yield { value: decode(account.state) };
    } catch (error) {
      if (!(error instanceof EncodingError)) throw error;
    }
  }
}
