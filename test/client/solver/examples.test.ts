import { resolve } from "node:path";
import { MultiDirectedGraph } from "graphology";
import gexf from "graphology-gexf";
import graphml from "graphology-graphml";
import { all, intent, keyPair, sign, Validator, withCalldata } from "proviso";
import { describe, expect, test } from "vitest";
import { writeGraphml } from "../../../examples/graph/graphml.js";
import { thefts } from "../../../examples/orders/greedy.js";
import { CHAIN, openMarket, SOLVER } from "../../../examples/orders/market.js";
import { solve } from "../../../examples/orders/solver.js";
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
  const pages = { reference: "docs/solver.md", guide: "docs/guides/solvers.md" };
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

describe("the orders example", async () => {
  const { state, pool } = await openMarket(1000);
  const block = { height: 1, time: new Date(0) };
  const validator = new Validator({ chainId: CHAIN, workers: 0 });

  test("fills pairs and rings in a block that is accepted, and passes over bad intents", async () => {
    const [signature] = pool[0].calldata.keys();
    const forged = pool
      .slice(0, 20)
      .map((each) => withCalldata(intent({ ...each, calldata: {}, expiry: 99 }), { [signature]: new Uint8Array(64) }));
    const unknown = sign(intent({ chainId: CHAIN, expiry: 9, expects: all() }), keyPair());
    const transactions = solve([unknown, ...forged, ...pool], SOLVER, { validator, state, block });
    const sizes = transactions.map(({ intents }) => intents.length);
    expect(sizes.filter((size) => size === 2).length).toBeGreaterThan(100);
    expect(sizes.filter((size) => size === 3).length).toBeGreaterThan(10);
    const filled = transactions.flatMap(({ intents }) => intents);
    expect(filled.every((each) => pool.includes(each))).toBe(true);
    const { receipts } = await new Validator({ chainId: CHAIN, workers: 0 }).validateBlock(transactions, state, block);
    expect(receipts.map(({ code }) => code)).toEqual(sizes.map(() => "accepted"));
  });

  test("each theft is refused by the call that is there for it", () => {
    const refusals = Object.values(thefts(pool, SOLVER))
      .map((theft) => validator.validate(theft, state, block))
      .map(({ code, refusal }) => refusal?.calls[0].name ?? code);
    expect(refusals).toEqual(["receives", "loses_at_most", "overclaimed"]);
  });
});
