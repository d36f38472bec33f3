/* What accepted transactions did: the accounts and parts that they changed, and the trees that let them. */
import { type Account, readAccount, type State, type Write } from "../../host/state.js";
import type { Explanation } from "../../host/validate/explanation.js";
import type { Value } from "../../host/value/types.js";
import type { Intent } from "../../host/wire/intent.js";
import type { Transaction } from "../../host/wire/transaction.js";
import { equalBytes } from "../../runtime/bytes.js";
import { type Check, checksOf } from "./checks.js";
import { integerOf, type Place, partsAt, same } from "./parts.js";

/** A transaction, the state that it was judged on, and its verdict. */
export interface Run {
  readonly before: State;
  readonly transaction: Transaction;
  readonly explanation: Explanation;
}

/** A tree that was true. */
export interface Consent {
  /** The address of the guard's account, or the intent's index in the honest transaction. -1 is the solver's own. */
  readonly owner: string | number;
  /** For an intent that still bears a signature of someone other than the solver. */
  readonly signed: Intent | undefined;
  readonly checks: readonly Check[];
}

export interface Change<T> {
  readonly before: T | undefined;
  readonly after: T | undefined;
}

/** Tells which honest intent, if any, an intent is, and whether it is still signed. */
export type Identify = (intent: Intent) => { readonly index: number; readonly signed: boolean };

export class Outcome {
  /** Those whose guard or value differs. */
  readonly accounts = new Map<string, Change<Account>>();
  readonly parts = new Map<Place, Change<Value>>();
  /** For each part that is an integer or absent on both sides, what was added to it. */
  readonly deltas = new Map<Place, bigint>();
  readonly consents: Consent[] = [];
  readonly before: State;

  constructor(runs: readonly Run[], identify: Identify) {
    this.before = runs[0].before;
    const written = new Map<string, Account | undefined>();
    for (const { transaction, explanation } of runs) {
      const proposed = new Set(transaction.proposals.map(({ address }) => address));
      for (const { address, account } of explanation.receipt.diff) {
        // An account that is deleted and made again is another account.
        const isGone = written.has(address) && !written.get(address);
        if (proposed.has(address) && !isGone) written.set(address, account);
      }
      for (const { trigger, trace } of explanation.trees) {
        const checks = checksOf(trace);
        if (trigger.kind === "guard") this.consents.push({ owner: trigger.address, signed: undefined, checks });
        else {
          const intent = transaction.intents[trigger.index];
          const { index, signed } = identify(intent);
          this.consents.push({ owner: index, signed: signed ? intent : undefined, checks });
        }
      }
    }
    for (const [address, after] of written) this.compare(address, readAccount(this.before, address), after);
  }

  delta(place: Place): bigint {
    return this.deltas.get(place) ?? 0n;
  }

  gain(place: Place): bigint {
    return this.delta(place) > 0n ? this.delta(place) : 0n;
  }

  loss(place: Place): bigint {
    return this.delta(place) < 0n ? -this.delta(place) : 0n;
  }

  /** The signed intents that authorize an account. */
  authorizing(address: string): Consent[] {
    return this.consents.filter(({ signed }) => signed?.authorizes.includes(address));
  }

  private compare(address: string, before: Account | undefined, after: Account | undefined): void {
    const [was, is] = [partsAt(address, before?.state), partsAt(address, after?.state)];
    let changed = !before || !after || !equalBytes(before.predicates, after.predicates);
    for (const place of new Set([...was.keys(), ...is.keys()])) {
      const sides = [was.get(place), is.get(place)];
      if (same(sides[0], sides[1])) continue;
      changed = true;
      this.parts.set(place, { before: sides[0], after: sides[1] });
      const [from, to] = sides.map((side) => (side === undefined ? 0n : integerOf(side)));
      if (from !== undefined && to !== undefined) this.deltas.set(place, to - from);
    }
    if (changed) this.accounts.set(address, { before, after });
  }
}

/** A state with a diff over it. */
export function after(state: State, diff: readonly Write[]): State {
  const written = new Map(diff.map(({ address, account }) => [address, account]));
  return { get: (address) => (written.has(address) ? written.get(address) : state.get(address)) };
}
