import { checkAddress } from "../../../host/address.js";
import type { Account } from "../../../host/state.js";
import { SolverError } from "../engine/goal.js";
import { Row, type Source } from "../query/domain.js";
import { AccountNode, type EdgeGroups, type Link, linksOf } from "./node.js";
import { type AccountRow, Table } from "./table.js";

/** A decoded copy of a state. A group is named by its parent's address, and `undefined` names all accounts. */
export class Store {
  private readonly byAddress = new Map<string, AccountRow>();
  private readonly tables = new Map<string | undefined, Table>();
  /** The links of accounts that hold many, which would otherwise be read again for each of them. */
  private readonly hubs = new WeakMap<AccountRow, Link[]>();
  private nextId = 0;

  constructor(readonly edges: EdgeGroups) {}

  write(address: string, account: Account | undefined): void {
    const before = this.byAddress.get(checkAddress(address));
    const after = account && new Row(new AccountNode(address, account), this.nextId++);
    const { parent } = (before ?? after)?.value ?? {};
    if (after) this.byAddress.set(address, after);
    else if (!this.byAddress.delete(address)) return;
    this.table(undefined).replace(before, after);
    if (parent !== undefined) this.tables.get(parent)?.replace(before, after);
  }

  /** A group gets a table when it is first asked for, so the many that no one queries cost nothing. */
  table(group: string | undefined): Table {
    const known = this.tables.get(group);
    if (known) return known;
    const table = new Table();
    const members = group === undefined ? [] : this.table(undefined).rows;
    for (const row of members) if (row.value.parent === group) table.replace(undefined, row);
    this.tables.set(group, table);
    return table;
  }

  find(address: unknown, group: string | undefined): AccountRow[] {
    const row = this.byAddress.get(address as string);
    return row && (group === undefined || row.value.parent === group) ? [row] : [];
  }

  source(group: string | undefined): Source {
    const table = this.table(group);
    const { rows, version } = table;
    return {
      rows,
      size: rows.length,
      index: (keys) => {
        if (keys.length === 1 && keys[0] === "address") return (address) => this.find(address, group);
        const index = table.fieldIndex(keys);
        return index && ((value) => index.get(value));
      },
      checkUnchanged() {
        if (table.version === version) return;
        throw new SolverError("the accounts changed while a query was reading them; take all() of its answers first");
      },
    };
  }

  /** The accounts that hold a link with this address at one end. */
  holders(end: "source" | "target", address: string): readonly AccountRow[] {
    const index = this.table(undefined).index(end, (node) => linksOf(node, this.edges).map((link) => link[end]));
    return index.get(address);
  }

  links(end: "source" | "target", address: string): Link[] {
    return this.holders(end, address).flatMap((holder) => {
      const links = this.hubs.get(holder) ?? linksOf(holder.value, this.edges);
      if (links.length > 8) this.hubs.set(holder, links);
      return links.filter((link) => link[end] === address);
    });
  }
}
