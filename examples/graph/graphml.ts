import { DOMImplementation, XMLSerializer } from "@xmldom/xmldom";
import type { MultiDirectedGraph } from "graphology";

/** What XML 1.0 cannot hold, even escaped. */
const FORBIDDEN = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

/** GraphML for a graph. `graphology-graphml` only parses, so this maps the graph to the elements of an XML library. */
export function writeGraphml(graph: MultiDirectedGraph): string {
  const document = new DOMImplementation().createDocument("http://graphml.graphdrawing.org/xmlns", "graphml");
  const root = document.documentElement;
  const element = (name: string, attributes: Record<string, string>): Element => {
    const made = document.createElementNS(root.namespaceURI, name);
    for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
    return made;
  };
  const body = root.appendChild(element("graph", { edgedefault: "directed" }));
  const keys = new Map<string, string>();
  const add = (owner: "node" | "edge", identity: Record<string, string>, attributes: object): void => {
    const parent = body.appendChild(element(owner, identity));
    for (const [name, value] of Object.entries(attributes)) {
      const type = typeof value === "number" ? "double" : typeof value;
      const slot = `${owner} ${type} ${name}`;
      const id = keys.get(slot) ?? `k${keys.size}`;
      if (!keys.has(slot))
        root.insertBefore(element("key", { id, for: owner, "attr.name": name, "attr.type": type }), body);
      keys.set(slot, id);
      parent.appendChild(element("data", { key: id })).textContent = String(value);
    }
  };
  for (const { node, attributes } of graph.nodeEntries()) add("node", { id: node }, attributes);
  for (const { source, target, attributes } of graph.edgeEntries()) add("edge", { source, target }, attributes);
  return new XMLSerializer().serializeToString(document).replace(FORBIDDEN, "\ufffd");
}
