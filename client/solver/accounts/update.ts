import { mergeEdits, setEntry } from "../../../host/edit.js";
import type { Proposal } from "../../../host/proposal.js";
import { isRecord, type Value } from "../../../host/value/types.js";
import { quote } from "../../text/index.js";
import { SolverError } from "../engine/goal.js";
import { same } from "../engine/identity.js";
import { entriesOf, fieldOf } from "../engine/kinds.js";
import { holdsTerm } from "../query/expression.js";
import { show } from "../query/show.js";
import { AccountNode } from "./node.js";

type Fields = Readonly<Record<string, Value | undefined>>;

/**
 * The proposals that write some fields of the selected accounts, and leave the rest of each state alone. An account
 * that has those values already gets none. They need protocol 2.
 *
 * @example
 * updates(select(item).where(item.state.get("stock").eq(0)), { listed: false });
 * updates(select([buyer, { spent: sum(item.state.get("price")) }]).where(buyer.linksTo(item)).groupBy(buyer));
 */
export function updates(selection: Iterable<AccountNode<unknown>>, fields: Fields): Proposal[];
export function updates(selection: Iterable<readonly [AccountNode<unknown>, Fields]>): Proposal[];
export function updates(selection: Iterable<unknown>, fields?: Fields): Proposal[] {
  const written = new Map<AccountNode, Map<string, Value>>();
  for (const answer of selection) {
    const [node, own] = fields === undefined && Array.isArray(answer) ? answer : [answer, fields];
    if (!(node instanceof AccountNode) || !isRecord(own) || holdsTerm(own)) {
      const help = "or the answers of select([account, { field: term }])";
      throw new SolverError(`updates takes accounts and a record of values, ${help}; it met ${show(answer)}`);
    }
    if (!entriesOf(node.state)) throw new SolverError(`${node.address} has no fields, since its state is no map`);
    const values = written.get(node) ?? new Map<string, Value>();
    written.set(node, values);
    for (const [key, value] of Object.entries(own as Fields)) {
      const where = `${quote(key)} of ${node.address}`;
      if (value === undefined) throw new SolverError(`the value for ${where} is missing: leave it out with isNil`);
      if (values.has(key) && !same(values.get(key), value)) {
        throw new SolverError(`${where} would be both ${show(values.get(key))} and ${show(value)}: aggregate them`);
      }
      values.set(key, value);
    }
  }
  return [...written].flatMap(([{ address, state }, values]) => {
    const changed = [...values].filter(([key, value]) => !same(fieldOf(state, key), value));
    return changed.length === 0 ? [] : mergeEdits(changed.map(([key, value]) => setEntry(address, [key], value)));
  });
}
