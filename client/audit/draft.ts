/* A transaction that the solver is still changing. It holds the accounts that should result, and works out the proposals. */
import { byAddress } from "../../host/address.js";
import { adjust } from "../../host/edit.js";
import { sign } from "../../host/intent.js";
import type { Proposal } from "../../host/proposal.js";
import { type Account, readAccount, type State } from "../../host/state.js";
import { all, any } from "../../host/tree.js";
import { encode } from "../../host/value/encode.js";
import type { Raw, Value } from "../../host/value/types.js";
import type { Intent } from "../../host/wire/intent.js";
import type { Transaction } from "../../host/wire/transaction.js";
import { encodeTree } from "../../host/wire/tree.js";
import { equalBytes } from "../../runtime/bytes.js";
import { addressOf, bytesOf, integerOf, type Place, partsAt, pathOf, valueIn, withPart } from "./parts.js";
import type { Study } from "./study.js";

export type Calldata = ReadonlyMap<string, Raw>;

/** Stands for any guard of the solver's choosing. */
export const SOLVERS_GUARD: Uint8Array = encodeTree(any(all()));

export class Draft {
  /** The honest intents that it holds, by index, each with its calldata. */
  intents = new Map<number, Calldata>();
  /** The calldata of an intent of the solver's own, if it adds one. */
  own: Calldata | undefined;
  /** Whether the solver signs its own intent, which then authorizes every change, and the honest ones. */
  signs: "nothing" | "own" | "all" = "nothing";
  accounts = new Map<string, Account | undefined>();
  /** Whether a balance is written as an addition. */
  relative = false;

  constructor(
    private readonly study: Study,
    readonly before: State,
    public gasLimit: number,
    /** How many transactions of the solver's came before it. */
    readonly step = 0,
  ) {}

  copy(): Draft {
    const copy = Object.assign(new Draft(this.study, this.before, this.gasLimit), this);
    copy.intents = new Map(this.intents);
    copy.accounts = new Map(this.accounts);
    return copy;
  }

  current(address: string): Account | undefined {
    return readAccount(this.before, address);
  }

  /** The account as the draft leaves it. */
  result(address: string): Account | undefined {
    return this.accounts.has(address) ? this.accounts.get(address) : this.current(address);
  }

  amount(place: Place): bigint {
    return amountIn(this.result(addressOf(place)), place);
  }

  delta(place: Place): bigint {
    return this.amount(place) - amountIn(this.current(addressOf(place)), place);
  }

  /** A missing account is opened as the honest transaction opens it, or else for the solver. */
  write(place: Place, value: Value | undefined): void {
    const address = addressOf(place);
    const base = this.result(address) ?? this.current(address) ?? this.study.honest.accounts.get(address)?.after;
    const state = bytesOf(withPart(base && place !== address ? valueIn(base.state) : undefined, pathOf(place), value));
    this.accounts.set(address, { state, predicates: (this.current(address) ?? base)?.predicates ?? SOLVERS_GUARD });
  }

  add(place: Place, amount: bigint): void {
    if (amount !== 0n) this.write(place, this.amount(place) + amount);
  }

  /** Takes an entry off an honest intent's calldata. */
  strip(index: number, key: string): void {
    this.intents.set(index, new Map([...(this.intents.get(index) ?? [])].filter(([other]) => other !== key)));
  }

  /** Puts in the honest change. If a first step has changed the account, that is the same additions, unless `absolute`. */
  restore(address: string, absolute = false): void {
    const { honest } = this.study;
    const [change, current] = [honest.accounts.get(address), this.current(address)];
    if (!change?.after || !current || this.step === 0) {
      this.accounts.set(address, change ? change.after : current);
      return;
    }
    this.accounts.set(address, { state: change.after.state, predicates: current.predicates });
    for (const [place, delta] of absolute ? [] : honest.deltas) {
      if (addressOf(place) === address) this.add(place, delta - this.delta(place));
    }
  }

  transaction(): Transaction {
    const { run, setting } = this.study;
    const proposals = [...this.accounts].flatMap(([address, account]) => this.proposal(address, account) ?? []);
    const intents = [...this.intents]
      .sort(([a], [b]) => a - b)
      .map(([index, calldata]): Intent => ({ ...run.transaction.intents[index], calldata }))
      .map((held) => (this.signs === "all" ? sign(held, ...setting.keys) : held));
    proposals.sort(byAddress);
    if (this.own || this.signs !== "nothing") {
      const own: Intent = {
        chainId: setting.validator.chainId,
        expiry: setting.block.height,
        salt: encode(`audit ${this.step}`),
        authorizes: this.signs === "nothing" ? [] : proposals.map(({ address }) => address),
        expects: all(),
        calldata: this.own ?? new Map(),
      };
      intents.push(this.signs === "nothing" ? own : sign(own, ...setting.keys));
    }
    return { intents, proposals, gasLimit: this.gasLimit };
  }

  private proposal(address: string, account: Account | undefined): Proposal | undefined {
    const current = this.current(address);
    if (!account) return current && { address, change: "delete" };
    if (!current) return { address, change: "create", ...account };
    const { state, predicates } = account;
    if (!equalBytes(predicates, current.predicates)) return { address, change: "predicates", predicates };
    const isAddition = this.relative && [current, account].every((side) => (integerIn(side, address) ?? -1n) >= 0n);
    return isAddition ? adjust(address, this.delta(address)) : { address, change: "state", state };
  }
}

function integerIn(account: Account | undefined, place: Place): bigint | undefined {
  return integerOf(partsAt(addressOf(place), account?.state).get(place));
}

function amountIn(account: Account | undefined, place: Place): bigint {
  return integerIn(account, place) ?? 0n;
}
