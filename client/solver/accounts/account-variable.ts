import { type Plan, type Relation, SolverError } from "../engine/goal.js";
import { and, Condition, or } from "../query/condition.js";
import { Row } from "../query/domain.js";
import type { Root } from "../query/expression.js";
import { show } from "../query/show.js";
import { Term } from "../query/term.js";
import type { AccountNode } from "./node.js";
import type { Store } from "./store.js";

/** A variable that ranges over accounts. */
export class AccountVariable<T> extends Term<AccountNode<T>> {
  readonly address: Term<string> = this.field("address");
  readonly state: Term<T> = this.field("state");
  private readonly root: Root;
  private readonly store: Store;
  private readonly group: string | undefined;

  /** @internal */
  constructor(root: Root, store: Store, group: string | undefined) {
    super(root);
    this.root = root;
    this.store = store;
    this.group = group;
  }

  /**
   * An edge leads from this account to the other; either is found from the other by an index. `via` narrows it to one
   * field, to one group of edges, or to the edge that a variable stands for, whose attributes can then be read.
   */
  linksTo<U, E>(other: AccountVariable<U>, via?: string | AccountVariable<E>): Condition {
    if (!(other instanceof AccountVariable) || other.store !== this.store) {
      throw new SolverError(`a link takes a variable over the same accounts, not ${show(other)}`);
    }
    if (via instanceof AccountVariable) return via.joins(this.address, other.address);
    const roots = [this.root, other.root];
    const name = `${this.root.name} links to ${other.root.name}${via === undefined ? "" : ` via ${show(via)}`}`;
    const across = (end: "source" | "target", { value }: Row<AccountNode>): Set<string> => {
      const links = this.store.links(end, value.address).filter((link) => via === undefined || link.via === via);
      return new Set(links.map((link) => (end === "source" ? link.target : link.source)));
    };
    return new Condition(roots, (scope, negated) => {
      const check: Relation["check"] = (rows) => {
        const [from, to] = rows as Row<AccountNode>[];
        return across("source", from).has(to.value.address) !== negated;
      };
      if (negated) return scope.holds({ name: `not ${name}`, check }, roots);
      const plan = ([from, to]: readonly unknown[]): Plan | undefined => {
        if (!(from instanceof Row || to instanceof Row)) return undefined;
        const [addresses, unknown, group] =
          from instanceof Row
            ? [across("source", from), to, other.group]
            : [across("target", to as Row<AccountNode>), from, this.group];
        const rows = [...addresses].sort().flatMap((address) => this.store.find(address, group));
        return scope.run.binding(unknown, rows, rows.length, "links");
      };
      return scope.holds({ name, check, plan }, roots);
    });
  }

  /** An edge leads from either account to the other. */
  neighbours<U, E>(other: AccountVariable<U>, via?: string | AccountVariable<E>): Condition {
    return or(this.linksTo(other, via), other.linksTo(this, via));
  }

  private joins(source: Term<string>, target: Term<string>): Condition {
    const ends = this.store.edges.get(this.group as string);
    if (ends === undefined) {
      throw new SolverError(`${this.root.name} is no edge: name its group in the edges option of Accounts`);
    }
    const state = this.state as Term<unknown>;
    return and(state.get(ends[0]).eq(source), state.get(ends[1]).eq(target));
  }

  private field<F>(key: string): Term<F> {
    return new Term({ kind: "field", inputs: [this.expression], key });
  }
}
