import { MultiDirectedGraph } from "graphology";
import type { Value } from "../../../host/value/types.js";
import { printLine } from "../../json/print.js";
import { writeValue } from "../../json/value.js";
import { SolverError } from "../engine/goal.js";
import { entriesOf, numberOf } from "../engine/kinds.js";
import { show } from "../query/show.js";
import { AccountNode, isEdge, linksOf } from "./node.js";
import type { Store } from "./store.js";

type Attributes = Record<string, string | number | boolean>;

export function graphOf(selection: Iterable<AccountNode<unknown>>, store: Store): MultiDirectedGraph {
  const graph = new MultiDirectedGraph();
  for (const node of selection) {
    if (!(node instanceof AccountNode)) throw new SolverError(`toGraph takes accounts, not ${show(node)}`);
    for (const end of isEdge(node, store.edges) ? endsOf(node, store) : [node]) {
      graph.mergeNode(end.address, attributesOf(end));
    }
  }
  for (const address of graph.nodes()) {
    for (const { value: holder } of store.holders("source", address)) {
      for (const { source, target, via } of linksOf(holder, store.edges)) {
        if (!graph.hasNode(target)) continue;
        const ownsIt = isEdge(holder, store.edges);
        const key = ownsIt ? holder.address : JSON.stringify([source, via, target]);
        graph.mergeEdgeWithKey(key, source, target, { ...(ownsIt && attributesOf(holder)), via });
      }
    }
  }
  return graph;
}

function endsOf(edge: AccountNode<unknown>, store: Store): AccountNode<unknown>[] {
  const addresses = linksOf(edge, store.edges).flatMap(({ source, target }) => [source, target]);
  return addresses.flatMap((address) => store.find(address, undefined)).map(({ value }) => value);
}

/** File formats for graphs hold only text, numbers and booleans. A state that is no map is the attribute `state`. */
function attributesOf({ state }: AccountNode<unknown>): Attributes {
  const fields = (entriesOf(state) ?? [["state", state]]).filter(([, value]) => (value ?? null) !== null);
  return Object.fromEntries(fields.map(([key, value]) => [String(scalarOf(key)), scalarOf(value)]));
}

function scalarOf(value: unknown): Attributes[string] {
  if (typeof value === "string" || typeof value === "boolean") return value;
  if (value instanceof Date) return value.toISOString();
  const number = numberOf(value);
  return typeof number === "number" ? number : printLine(writeValue(value as Value));
}
