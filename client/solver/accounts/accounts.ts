import type { MultiDirectedGraph } from "graphology";
import { byAddress, checkAddress } from "../../../host/address.js";
import type { Account, Write } from "../../../host/state.js";
import type { Value } from "../../../host/value/types.js";
import { SolverError } from "../engine/goal.js";
import { DOMAIN, type Rows } from "../query/domain.js";
import { rootNamed } from "../query/term.js";
import { AccountVariable } from "./account-variable.js";
import { graphOf } from "./graph.js";
import type { AccountNode } from "./node.js";
import { type Overview, overviewOf } from "./overview.js";
import { Store } from "./store.js";

type Path<T> = readonly [unknown extends T ? string | number : T extends unknown ? keyof T : never, ...Value[]] | [];

/** The accounts that have one parent, sorted by address. It follows the diffs of the `Accounts` that it came from. */
export class Group<T = Value> implements Iterable<AccountNode<T>> {
  /** @internal */
  readonly [DOMAIN]: Rows;
  /** @internal */
  protected readonly store: Store;
  private readonly parent: string | undefined;

  /** @internal */
  constructor(store: Store, parent: string | undefined) {
    this.store = store;
    this.parent = parent;
    this[DOMAIN] = { kind: "rows", open: () => store.source(parent) };
  }

  [Symbol.iterator](): Iterator<AccountNode<T>> {
    const { rows } = this.store.table(this.parent);
    return rows.map(({ value }) => value as AccountNode<T>).values();
  }

  get(address: string): AccountNode<T> | undefined {
    return this.store.find(address, this.parent)[0]?.value as AccountNode<T> | undefined;
  }

  variable(name: string): AccountVariable<T> {
    return new AccountVariable(rootNamed(name, this[DOMAIN]), this.store, this.parent);
  }

  /** Keeps an index on the field of the state at these keys, for this group's variables. Addresses always have one. */
  index(...path: Path<T>): this {
    this.store.table(this.parent).addFieldIndex(["state", ...path]);
    return this;
  }

  dropIndex(...path: Path<T>): this {
    this.store.table(this.parent).dropFieldIndex(["state", ...path]);
    return this;
  }
}

export interface AccountsOptions {
  /** The groups whose accounts are edges, each with the fields that hold the source's and the target's address. */
  readonly edges?: Readonly<Record<string, readonly [source: string, target: string]>>;
}

/**
 * A decoded copy of some accounts, such as `state.list()`, to query.
 *
 * @example
 * const wallet = new Accounts(state.list()).group<number>("/coin").variable("wallet");
 * select(wallet.address).where(wallet.state.gt(100)).all();
 */
export class Accounts extends Group<unknown> {
  constructor(accounts: Iterable<readonly [string, Account]>, options: AccountsOptions = {}) {
    super(new Store(new Map(Object.entries(options.edges ?? {}))), undefined);
    if (typeof accounts?.[Symbol.iterator] !== "function") {
      throw new SolverError("Accounts takes pairs of an address and an account, such as state.list()");
    }
    this.apply(Array.from(accounts, ([address, account]) => ({ address, account })).sort(byAddress));
    for (const [group, ends] of this.store.edges) {
      if (!Array.isArray(ends) || ends.length !== 2) {
        throw new SolverError(`the edges of ${checkAddress(group)} need two fields, as in ["from", "to"]`);
      }
      this.group<unknown>(group).index(ends[0]).index(ends[1]);
    }
  }

  /** The accounts directly below an address. `T` is the type that the caller expects of their states. */
  group<T = unknown>(parent: string): Group<T> {
    return new Group(this.store, checkAddress(parent));
  }

  /** Follows the diff of a receipt or a block, in every group and index. */
  apply(diff: readonly Write[]): void {
    for (const { address, account } of diff) this.store.write(address, account);
  }

  /** Each group's fields and the references between groups, without `/std` and `/spent`. */
  overview(): Overview {
    return overviewOf(this.store);
  }

  /** A new graph of the selected accounts, or of all, with the edges among them. A selected edge brings its ends. */
  toGraph(selection: Iterable<AccountNode<unknown>> = this): MultiDirectedGraph {
    return graphOf(selection, this.store);
  }
}
