import fc from "fast-check";
import { any, encode, encodeTree, genesis, std } from "proviso";
import {
  Accounts,
  and,
  collect,
  compute,
  count,
  exists,
  max,
  mean,
  not,
  or,
  rule,
  sandboxed,
  select,
  sum,
  variable,
} from "proviso/solver";
import { describe, expect, test } from "vitest";

const predicates = encodeTree(any());
const stored = (state) => ({ state: encode(state), predicates });

const loans = [
  ["ada", "atlas", 10, 1],
  ["bo", "atlas", 15, 2],
  ["bo", "birds", 5, 1],
  ["cy", "birds", 7, 12],
  ["cy", "comets", 20, 1],
  ["di", "comets", 18, 12],
  ["ed", "atlas", 12, 1],
  ["ed", "birds", 6, 2],
];
const library = () =>
  new Accounts(
    Object.entries({
      "/readers/ada": { age: 21, town: "Ayr", friends: ["/readers/bo"] },
      "/readers/bo": { age: 31, town: "Bath", mentor: "/readers/cy" },
      "/readers/cy": { age: 41, town: "Ayr" },
      "/readers/di": { age: 51, town: "Bath" },
      "/readers/ed": { age: 61, town: "Ayr" },
      "/books/atlas": {
        title: "An ATLAS of Islands",
        price: 30,
        from: new Date("2020-01-01"),
        to: new Date("2020-12-31"),
      },
      "/books/birds": { title: "Shore Birds", price: 12.5, from: new Date("2020-06-20"), to: new Date("2021-06-01") },
      "/books/comets": { title: "Comets", price: 20, shelf: null },
      "/books/dunes": { title: "Dunes", price: 8, shelf: "B" },
      ...Object.fromEntries(
        loans.map(([reader, book, fee, weeks], i) => [
          `/loans/${i}`,
          { reader: `/readers/${reader}`, book: `/books/${book}`, fee, weeks },
        ]),
      ),
    }).map(([address, state]) => [address, stored(state)]),
    { edges: { "/loans": ["reader", "book"] } },
  );

const accounts = library();
const [reader, book, loan] = ["reader", "book", "loan"].map((name) => accounts.group(`/${name}s`).variable(name));
const [age, fee, weeks] = [reader.state.get("age"), loan.state.get("fee"), loan.state.get("weeks")];
const nameOf = (account) => account.address.map((address) => address.split("/").pop());
const [readers, books] = [select(nameOf(reader)), select(nameOf(book))];
const sorted = (query) => query.all().sort().join(" ");

describe("nodes, groups and edges", () => {
  const older = readers.where(reader.address.contains("readers"), age.gt(35));

  test("a group, and a reused query", () => {
    expect(sorted(readers)).toBe("ada bo cy di ed");
    expect(sorted(older)).toBe("cy di ed");
    expect(accounts.get("/books/dunes").state.price).toBe(8);
    expect(accounts.group("/readers").get("/books/dunes")).toBeUndefined();
  });

  test("neighbours with an attribute", () => {
    const title = book.state.get("title").map((text) => text.toLowerCase());
    expect(sorted(older.where(reader.neighbours(book), title.contains("atlas")))).toBe("ed");
  });

  test("edges by their attributes and their ends", () => {
    const oldest = select(max(age)).one();
    const cheap = select(loan.address).where(reader.linksTo(book, loan), fee.lt(20), age.eq(oldest));
    expect(cheap.where(book.state.get("title").contains("Comets")).all()).toEqual([]);
    expect(sorted(cheap)).toBe("/loans/6 /loans/7");
  });

  test("nodes and edges combined, with or and with exclusion", () => {
    const isInteger = sandboxed(std.isInteger);
    const borrows = (...terms) => exists([loan, book], reader.linksTo(book, loan), fee.lt(20), ...terms);
    expect(sorted(older.where(isInteger(age), reader.state.get("town").eq("Ayr"), borrows(weeks.eq(1))))).toBe("ed");
    const either = older.where(borrows(or(weeks.eq(1), weeks.eq(12))));
    expect(sorted(either)).toBe("cy di ed");
    expect(sorted(readers.difference(either))).toBe("ada bo");
  });

  test("a band below the mean", () => {
    const average = select(mean(age)).one();
    expect(sorted(readers.where(age.lt(average), age.gt(average - 5)))).toBe("");
    expect(sorted(readers.where(age.lt(average), age.gt(average - 15)))).toBe("bo");
  });

  test("a field that holds an address is an edge, followed in either direction", () => {
    const bo = accounts.variable("bo");
    const around = (condition) => sorted(readers.where(bo.address.eq("/readers/bo"), condition));
    expect([bo.linksTo(reader), reader.linksTo(bo), bo.neighbours(reader)].map(around)).toEqual([
      "cy",
      "ada",
      "ada cy",
    ]);
    expect(around(bo.neighbours(reader, "mentor"))).toBe("cy");
    expect(around(not(bo.neighbours(reader)))).toBe("bo di ed");
    expect(() => bo.linksTo(reader, book)).toThrow("book is no edge");
  });

  test("orphans, nil fields and periods", () => {
    const other = accounts.variable("other");
    expect(sorted(books.where(not(exists(other, book.neighbours(other)))))).toBe("dunes");
    expect(sorted(books.where(book.state.get("shelf").isNil()))).toBe("atlas birds comets");
    const period = [book.state.get("from"), book.state.get("to")];
    const [start, end] = [new Date("2020-06-15"), new Date("2020-06-30")];
    expect(sorted(books.where(sandboxed(std.validAt)(start, ...period)))).toBe("atlas");
    expect(sorted(books.where(sandboxed(std.validDuring)(start, end, ...period)))).toBe("atlas birds");
  });

  test("calculations for each parent, over nodes and over edges", () => {
    const worth = sum(compute([book.state.get("price"), weeks], (price, times) => price * times));
    const summary = select([nameOf(reader), count(book), sum(fee), worth, collect(nameOf(book))]);
    const [top] = summary.where(reader.linksTo(book, loan)).groupBy(reader).orderBy(sum(fee), "descending");
    expect(top).toEqual(["cy", 2, 27, 170, ["birds", "comets"]]);
  });

  test("a pattern of several hops, and everything within some hops", () => {
    const friend = accounts.group("/readers").variable("friend");
    const hops = select([nameOf(reader), nameOf(book)]).where(reader.linksTo(friend, "friends"), friend.linksTo(book));
    expect(hops.all().map(String)).toEqual(["ada,atlas", "ada,birds"]);
    const near = rule("near", (from, to) => {
      const [a, b] = [accounts.variable("a"), accounts.variable("b")];
      return and(a.neighbours(b), b.address.eq(to), or(a.address.eq(from), near(from, a.address)));
    });
    const found = variable("found");
    const within = (depth) => sorted(select(found).where(near("/readers/di", found)).with({ depth }));
    expect(within(1)).toBe("/books/comets");
    expect(within(2)).toBe("/books/comets /readers/cy /readers/di");
  });

  test("schemas and places, by the library's predicates", () => {
    const schema = { required: { title: "string", price: "integer" }, open: true };
    expect(sorted(books.where(not(sandboxed(std.matchesSchema)(book.state, schema))))).toBe("birds");
    const places = { Ayr: [55.46, -4.63], Bath: [51.38, -2.36] };
    const place = reader.state.get("town").map((town) => places[town]);
    const inside = (builder, ...area) => sorted(readers.where(sandboxed(builder)(place.get(0), place.get(1), ...area)));
    expect(inside(std.withinBounds, 50, 52, -3, 0)).toBe("bo di");
    expect(inside(std.withinKm, 55.86, -4.25, 60)).toBe("ada cy ed");
    expect(
      inside(std.inPolygon, [
        [50, -3],
        [50, 0],
        [53, -3],
      ]),
    ).toBe("bo di");
  });

  test("a state that is no value is missing", () => {
    const account = new Accounts(genesis()).variable("account");
    const modules = select(account).where(account.get("parent").eq("/std/1")).all();
    expect(modules.length).toBeGreaterThan(0);
    for (const module of modules) expect([module.state, module.predicates]).toEqual([undefined, any()]);
  });

  test("a selection becomes a graph", () => {
    const graph = accounts.toGraph(select(reader).where(age.lt(35)).union(select(book)));
    expect([graph.order, graph.size]).toEqual([6, 4]);
    expect(graph.getEdgeAttributes("/loans/1")).toMatchObject({ via: "/loans", fee: 15 });
    expect(graph.getNodeAttributes("/readers/ada")).toEqual({ age: 21, town: "Ayr", friends: '["/readers/bo"]' });
    expect(accounts.toGraph([accounts.get("/loans/5")]).nodes()).toEqual(["/readers/di", "/books/comets"]);
    expect(() => accounts.toGraph(readers)).toThrow('toGraph takes accounts, not "ada"');
  });
});

describe("indexes", () => {
  test("explain gives the rows at each step, and how they were found", () => {
    const local = library();
    const group = local.group("/readers");
    const [reader, book] = [group.variable("reader"), local.group("/books").variable("book")];
    const query = select(book).where(reader.linksTo(book), reader.state.get("town").eq("Bath"));
    group.index("town");
    expect(query.orderBy(book.address).limit(2).explain()).toEqual([
      { step: 'eq(reader.state.town, "Bath")', method: "index", rows: 2 },
      { step: "reader links to book", method: "links", rows: 3 },
      { step: "order by book.address", rows: 2 },
      { step: "select", rows: 2 },
      { step: "limit 2", rows: 2 },
    ]);
    group.dropIndex("town");
    expect(query.explain()[0].method).toBe("scan");
  });

  test("after any diffs, answers and their order are those of a fresh copy with no index", () => {
    const address = fc.tuple(fc.constantFrom("a", "b"), fc.nat(5)).map(([group, n]) => `/${group}/${n}`);
    const state = fc.record({ k: fc.nat(2), to: fc.array(address, { maxLength: 2 }) }, { requiredKeys: ["to"] });
    const write = fc.record({ address, account: fc.option(state.map(stored), { nil: undefined }) });
    const observe = (copy) => {
      const [a, other] = [variable("a", copy.group("/a")), copy.variable("other")];
      const target = copy.group("/b").variable("target");
      return [
        ...[0, 1, 2].map((k) => select(a.get("address")).where(a.get("state").get("k").eq(k)).all()),
        select([other.address, target.address]).where(other.linksTo(target)).all(),
      ];
    };
    const property = fc.property(fc.array(fc.array(write, { maxLength: 8 }), { maxLength: 8 }), (diffs) => {
      const followed = new Accounts([]);
      followed.group("/a").index("k");
      const model = new Map();
      for (const diff of diffs) {
        followed.apply(diff);
        for (const { address, account } of diff) account ? model.set(address, account) : model.delete(address);
        expect(observe(followed)).toEqual(observe(new Accounts(model)));
      }
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test("a query inside a condition sees later diffs", () => {
    const local = library();
    const loan = local.group("/loans").variable("loan");
    const book = local.group("/books").variable("book");
    const unread = select(book.address).where(not(book.address.in(select(loan.state.get("book")))));
    const lent = select(variable("lent", select(loan)));
    expect([unread.all(), lent.count()]).toEqual([["/books/dunes"], 8]);
    local.apply([{ address: "/loans/9", account: stored({ reader: "/readers/ada", book: "/books/dunes" }) }]);
    expect([unread.all(), lent.count()]).toEqual([[], 9]);
  });

  test("a diff in the middle of a query is an error, not a wrong answer", () => {
    const local = library();
    const drain = () => {
      for (const { address } of select(local.variable("account"))) local.apply([{ address, account: undefined }]);
    };
    expect(drain).toThrow("the accounts changed while a query was reading them");
  });
});
