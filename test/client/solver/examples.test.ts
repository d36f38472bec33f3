import { resolve } from "node:path";
import { MultiDirectedGraph } from "graphology";
import gexf from "graphology-gexf";
import graphml from "graphology-graphml";
import { describe, expect, test } from "vitest";
import { writeGraphml } from "../../../examples/graph/graphml.js";
import { folder } from "../../cli/folder.js";
import { blocksOf, readPage } from "../../docs.js";

const { read, write, node } = folder();

const MISTAKES = `
import { std } from "proviso";
import { pattern, sandboxed, select, sum, variable } from "proviso/solver";
const item = variable("item", [{ name: "a", price: 1, tags: ["b"] }]);
export const row: { price: number; both: [string, string[]] } =
  select({ price: item.get("price"), both: [item.get("name"), item.get("tags")] }).one();
// @ts-expect-error
item.get("prize");
// @ts-expect-error
item.get("price").gt("1");
// @ts-expect-error
item.get("price").eq(item.get("name"));
// @ts-expect-error
item.matches({ tags: (tags) => tags.some(1) });
// @ts-expect-error
sum(item.get("name"));
// @ts-expect-error
sandboxed(std.uintEqual)(item.get("name"), 1);
// @ts-expect-error
pattern({ n: "integer" }, ($) => std.lt($.n, 1)).match(std.lt(0, 1))?.n satisfies string | undefined;
`;

test("the documents' examples compile strictly and run, and the types catch mistakes", () => {
  const pages = { reference: "docs/solver.md", guide: "docs/guides/solvers.md", accounts: "docs/accounts.md" };
  for (const [name, page] of Object.entries(pages)) {
    const blocks = blocksOf(readPage(page), "ts").map(({ code }) => code);
    expect(blocks.length).toBeGreaterThan(5);
    write(`${name}.mts`, blocks.join("\n"));
  }
  write("mistakes.mts", MISTAKES);
  const typeRoots = [resolve("node_modules/@types")];
  const compilerOptions = { strict: true, module: "nodenext", skipLibCheck: true, types: ["node"], typeRoots };
  write("tsconfig.json", JSON.stringify({ compilerOptions }));
  node(resolve("node_modules/typescript/bin/tsc"));
  for (const name of Object.keys(pages)) node(`${name}.mjs`);
});

describe("the graph example", () => {
  test("finds paths and components, and writes files that read back", () => {
    const output = node(resolve("node_modules/tsx/dist/cli.mjs"), resolve("examples/graph/main.ts"), ".");
    expect(output).toContain("Fewest days: Esbjerg > Aberdeen > Bergen > Tromsø");
    expect(output).toContain("Component: Cádiz, Tangier");
    for (const [extension, format] of Object.entries({ gexf, graphml })) {
      const graph = format.parse(MultiDirectedGraph, read(`ports.${extension}`));
      expect([graph.order, graph.size]).toEqual([7, 7]);
      expect(graph.getNodeAttribute("/operators/tern", "name")).toBe("Tern & Petrel");
      expect(graph.getEdgeAttribute(graph.edges("/ports/bergen", "/ports/tromso")[0], "days")).toBe(3);
    }
  });

  test("keeps text as text in GraphML", () => {
    const text = '"><a>]]> &amp; &#60;';
    const graph = new MultiDirectedGraph();
    graph.addNode("/a", { [text]: text });
    expect(graphml.parse(MultiDirectedGraph, writeGraphml(graph)).getNodeAttributes("/a")).toEqual({ [text]: text });
  });
});
