// Selects accounts, and hands them to graphology for paths, components and export.
// Run: npx tsx examples/graph/main.ts [FOLDER]
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { connectedComponents } from "graphology-components";
import gexf from "graphology-gexf";
import paths from "graphology-shortest-path";
import { allSimplePaths } from "graphology-simple-path";
import { count, mean, select } from "proviso/solver";
import { writeGraphml } from "./graphml.js";
import { network, type Port, type Route } from "./network.js";

const accounts = network();
const ports = accounts.group<Port>("/ports").index("region");
const [port, destination] = [ports.variable("port"), ports.variable("destination")];
const route = accounts.group<Route>("/routes").variable("route");

const departures = select({ port: port.state.get("name"), routes: count(route), days: mean(route.state.get("days")) })
  .where(port.state.get("region").eq("north"), port.linksTo(destination, route))
  .groupBy(port);
console.table(departures.all());
console.table(departures.explain());

const graph = accounts.toGraph(select(port));
const [start, end] = ["/ports/esbjerg", "/ports/tromso"];
const named = (path: string[]): string[] => path.map((address) => graph.getNodeAttribute(address, "name"));
console.log("Fewest legs:", named(paths.bidirectional(graph, start, end) ?? []).join(" > "));
console.log("Fewest days:", named(paths.dijkstra.bidirectional(graph, start, end, "days")).join(" > "));
console.log("Ways:", allSimplePaths(graph, start, end).length);
for (const component of connectedComponents(graph)) console.log("Component:", named(component).sort().join(", "));

const operator = accounts.group("/operators").variable("operator");
const withOperators = accounts.toGraph(select(port).union(select(operator).where(port.linksTo(operator))));
const folder = process.argv[2];
if (folder === undefined) console.log("Name a folder to get ports.gexf and ports.graphml.");
else {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "ports.gexf"), gexf.write(withOperators));
  writeFileSync(join(folder, "ports.graphml"), writeGraphml(withOperators));
  console.log(`Wrote ports.gexf and ports.graphml in ${folder}`);
}
