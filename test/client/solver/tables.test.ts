import fc from "fast-check";
import { all, decode, encode, encodeTree, float, genesis, transaction, Validator } from "proviso";
import { walletGuard } from "proviso/client";
import {
  Accounts,
  accountsFromCsv,
  collect,
  compareMeans,
  distances,
  intersects,
  matchNearest,
  not,
  select,
  stdDev,
  sum,
  updates,
  variable,
} from "proviso/solver";
import { describe, expect, test } from "vitest";

const load = (input, options = {}) => {
  const accounts = accountsFromCsv(input, { group: "/p", ...options });
  return Object.fromEntries(Array.from(accounts, ([address, { state }]) => [address, decode(state)]));
};
const column = (cells, options) =>
  Object.values(load(`n;x\n${cells.map((cell) => `a;${cell}`).join("\n")}`, options)).map(({ x }) => x);

describe("CSV", () => {
  const expected = {
    "/p/User_01": { id: "User 01", name: 'Zoë "Z", Jr', pay: 1234.5, since: new Date("2020-01-31"), on: true },
    "/p/bo": { id: "bo", pay: -7, since: new Date("2019-06-05"), on: false },
  };
  const plain = 'id,name,pay,since,on\nUser 01,"Zoë ""Z"", Jr",1234.5,2020-01-31,true\nbo,,-7,2019-06-05,false\n';
  const german =
    'id;name;pay;since;on\r\nUser 01;"Zoë ""Z"", Jr";1.234,50 €;31.01.2020;TRUE\r\nbo;;-7,00 €;05.06.2019;FALSE';
  const american =
    'id,name,pay,since,on,\nUser 01,"Zoë ""Z"", Jr","$1,234.50",1/31/2020,Yes,\nbo,,($7.00),6/5/2019,No,\n,,,,,';

  test.each([
    ["plain", plain],
    ["with a byte-order mark", Buffer.from(`\ufeff${plain}`)],
    ["in UTF-16 with tabs", Buffer.from(`\ufeff${german.replaceAll(";", "\t")}`, "utf16le")],
    ["with semicolons, decimal commas and the day first", german],
    ["with a stated separator", `sep=;\r\n${german}`],
    ["with dollars, the month first and empty cells around", american],
    [
      "below a title, and with its header again",
      `Staff\nSaved,today\n\n${plain.replace("\nbo", "\nid,name,pay,since,on\nbo")}`,
    ],
    ["with its id's header in another case", plain.replace("id", " ID ")],
  ])("reads a sheet %s", (_, input) => {
    expect(load(input, { id: "id" })).toEqual(expected);
  });

  test("a legacy encoding must be named", () => {
    const bytes = Buffer.from(german.replaceAll("€", "\x80"), "latin1");
    expect(() => load(bytes, { id: "id" })).toThrow('encoding: "windows-1252"');
    expect(load(bytes, { id: "id", encoding: "windows-1252" })).toEqual(expected);
  });

  test("with no column named, a title is still no header", () => {
    expect(load("Staff,,\n\na,b,c\nx,y,z\n")).toEqual({ "/p/1": { a: "x", b: "y", c: "z" } });
  });

  test("cells keep their digits and their kind", () => {
    expect(column([2n ** 200n, "1 000", "5.00", "2.5E+06", "n/a", "12.5%"])).toEqual([
      2n ** 200n,
      1000,
      5,
      2.5e6,
      undefined,
      0.125,
    ]);
    expect(column(["007", "12", '"=""010"""'])).toEqual(["007", "12", "010"]);
    expect(column(["NA", "DE"])).toEqual(["NA", "DE"]);
    expect(column(["5"], { columns: { x: "float" } })).toEqual([float(5)]);
    expect(column(["5"], { columns: { x: "skip" } })).toEqual([undefined]);
    expect(column(["Zoë 1"], { columns: { x: "/q" } })).toEqual(["/q/Zo-eb-_1"]);
    const times = ["5 Jan 2020 13:00", "Jan 5, 2020 1:00 PM", "2020/01/05 13:00:00", "2020-01-05T14:00:00+01:00"];
    expect(column(times)).toEqual(times.map(() => new Date("2020-01-05T13:00Z")));
  });

  test("what can be read in two ways needs an option", () => {
    expect(() => column(["1.234"])).toThrow(/two ways[\s\S]*2:1[\s\S]*decimal: "." or decimal: ","/);
    expect([".", ","].flatMap((decimal) => column(["1.234"], { decimal }))).toEqual([1.234, 1234]);
    expect(() => column(["01/02/2024"])).toThrow('dates: "day-first" or dates: "month-first"');
    expect(column(["01/02/2024"], { dates: "day-first" })).toEqual([new Date("2024-02-01")]);
  });

  test.each([
    ["id,x\na,1\nb,2\nc,#DIV/0!", /"#DIV\/0!" in the column "x" is no number[\s\S]*p.csv:4:1/],
    ["id,x\na,$1\nb,€2", "is not in $"],
    ["id,x\na,2021-02-30", "is no day-first or month-first date"],
    ["id,x\na,1/31/20", "write it as 2030-01-31"],
    ["id,x\na,1\na,2", "an earlier row is /p/a too"],
    ["id,x\n,1", 'has no "id"'],
    ["id,x\n..,1", "cannot be part of an address"],
    ["id,x\n1.23457E+15,1", "has lost digits"],
    ["id,x\na,1,2", "has 3 cells, and the header has 2"],
    ['id,x\na,"open\nb,2', "quoted cell"],
    ["id,x,x\na,1,2", 'two columns are named "x"'],
    ["id,x\na,1\nTotal,1", "looks like a total"],
    ["id,x\na,1\n\nSource: us,", "looks like a note"],
    ["ix,y\na,1", /no column "id"[\s\S]*did you mean "ix"/],
    ["", "has no rows"],
    [`id${",".repeat(4000)}${"\na,1".repeat(4000)}`, "the limit is 16,000,000 cells"],
    [Uint8Array.of(0x50, 0x4b, 3, 4), "workbook"],
    [new Uint8Array(2 ** 25 + 1), "larger than the limit"],
  ])("refuses bad sheet %#", (input, message) => {
    expect(() => load(input, { id: "id", file: "p.csv" })).toThrow(message);
  });

  test("checks its options, and gives each account its guard", () => {
    expect(() => column(["1"], { columns: { x: "int" } })).toThrow('not "int"');
    expect(() => column(["1.5"], { columns: { x: "integer" } })).toThrow("no exact integer");
    const guard = (address) => walletGuard(address, new Uint8Array(32));
    const accounts = accountsFromCsv("__proto__\na", { group: "/p", guard });
    expect(accounts.get("/p/1")).toEqual({
      state: encode(new Map([["__proto__", "a"]])),
      predicates: encodeTree(guard("/p/1")),
    });
  });
});

const shop = () => {
  const open = { guard: all() };
  const state = new Map([
    ...genesis({ protocol: 2 }),
    ...accountsFromCsv("id,age,town\nada,30,Ayr\nbo,45,Ayr\ncy,,Bath", { group: "/users", id: "id", ...open }),
    ...accountsFromCsv("id,price\npen,2.5\nink,4", { group: "/items", id: "id", ...open }),
    ...accountsFromCsv("by,of,on\nada,pen,2020-06-07\nada,ink,2018-02-02\nbo,ink,2019-03-02\nbo,gone,2019-03-02", {
      group: "/sales",
      columns: { by: "/users", of: "/items" },
    }),
  ]);
  const accounts = new Accounts(state, { edges: { "/sales": ["by", "of"] } });
  return {
    state,
    accounts,
    user: accounts.group("/users").variable("user"),
    item: accounts.group("/items").variable("item"),
  };
};

test("the overview has each group's fields, and the references between groups", () => {
  const { accounts } = shop();
  const { groups, references, text } = accounts.overview();
  expect(groups.map(({ group, accounts }) => [group, accounts])).toEqual([
    ["/items", 2],
    ["/sales", 4],
    ["/users", 3],
  ]);
  expect(groups[2].fields[0]).toEqual({
    name: "age",
    kinds: ["integer"],
    missing: 1,
    distinct: 2,
    min: 30,
    mean: 37.5,
    max: 45,
  });
  expect(references).toEqual([{ from: "/users", via: "/sales", to: "/items", count: 4, dangling: 1 }]);
  expect(text).toMatch(/price +float, integer +0 +2 +2.5 +3.25 +4\n/);
  expect(text).toMatch(/on +timestamp +0 +3 +2018-02-02T00:00:00Z +2020-06-07T00:00:00Z\n/);

  const predicates = encodeTree(all());
  const states = {
    "/odd/a": encode({ "\u001b[2J": "/users/bo" }),
    "/odd/b": encode(2n ** 99n),
    "/odd/c": Uint8Array.of(0xc1),
  };
  accounts.apply(Object.entries(states).map(([address, state]) => ({ address, account: { state, predicates } })));
  expect(accounts.overview().text).not.toContain("\u001b");
  expect(accounts.overview().text).toMatch(/state +integer, no value +1 +1 +633825300114114700748351602688/);
});

describe("updates", () => {
  test("write fields and computed values, in proposals that a validator accepts", () => {
    const { state, accounts, user, item } = shop();
    const price = item.state.get("price");
    const proposals = [
      ...updates(select(user).where(user.state.get("town").eq("Ayr")), { town: "Ayr", local: true }),
      ...updates(
        select([user, { spent: sum(price), prices: collect(price) }])
          .where(user.linksTo(item))
          .groupBy(user),
      ),
    ];
    const receipt = new Validator({ chainId: "t" }).validate(transaction({ proposals }), state, {
      height: 1,
      time: new Date(0),
    });
    accounts.apply(receipt.diff);
    expect(accounts.get("/users/ada").state).toEqual({
      id: "ada",
      age: 30,
      town: "Ayr",
      local: true,
      spent: 6.5,
      prices: [4, 2.5],
    });
    expect(updates(select(user), { local: true }).map(({ address }) => address)).toEqual(["/users/cy"]);
  });

  test("refuse a value that is missing, or that is not the only one", () => {
    const { accounts, user, item } = shop();
    expect(() => updates(select([user, { years: user.state.get("age") }]))).toThrow('"years" of /users/cy is missing');
    expect(() => updates(select([user, { paid: item.state.get("price") }]))).toThrow("would be both 4 and 2.5");
    expect(() => updates(select(user), { years: user.state.get("age") })).toThrow("select([account, { field: term }])");
    expect(() => updates([accounts.get("/")], { a: 1 })).toThrow("its state is no map");
  });
});

test("symmetric difference and standard deviation", () => {
  const of = (values) => variable("x", values);
  expect(
    select(of([1, 2, 2, 3]))
      .symmetricDifference([3n, 4, 4].values())
      .all(),
  ).toEqual([1, 2, 4]);
  const values = [2, 4, 4, 4, 5, 5, 7, 9];
  for (const offset of [0n, 2n ** 200n]) {
    const x = of([null, ...values.map((value) => BigInt(value) + offset)]);
    expect(select([stdDev(x, "population"), stdDev(x)]).one()).toEqual([2, Math.sqrt(32 / 7)]);
  }
  expect(select(stdDev(of([1, 2.5, float(4)]))).one()).toBe(1.5);
  expect(select([stdDev(of([3])), stdDev(of([3]), "population")]).one()).toEqual([undefined, 0]);
  expect(() => select(stdDev(of([1, "2"]))).one()).toThrow("which is no number");
});

describe("intersects", () => {
  const frame = "POLYGON((0 0, 9 0, 9 9, 0 9, 0 0), (3 3, 6 3, 6 6, 3 6, 3 3))";

  test.each([
    ["POINT(1 1)", true],
    ["point z (9 5 100)", true],
    ["SRID=4326;POINT(4 4)", false],
    ["POLYGON((4 4, 5 4, 5 5, 4 4))", false],
    ["POLYGON((-1 -1, 20 -1, 20 20, -1 20, -1 -1))", true],
    ["LINESTRING(-1 1, 10 1)", true],
    ["MULTIPOLYGON(((20 0, 21 0, 21 1, 20 0)), ((9 9, 10 9, 10 10, 9 9)))", true],
    ["GEOMETRYCOLLECTION(POINT EMPTY, MULTIPOINT(20 20, 4 4))", false],
    ["POLYGON EMPTY", false],
  ])("%s", (shape, verdict) => {
    expect([intersects(frame, shape), intersects(shape, frame)]).toEqual([verdict, verdict]);
  });

  test("a line's repeated point is only a point", () => {
    expect(["POINT(1 3)", "POINT(1 5)"].map((at) => intersects("LINESTRING(8 4, 1 5, 1 5)", at))).toEqual([
      false,
      true,
    ]);
  });

  test("boxes meet when their sides overlap", () => {
    const side = fc.tuple(fc.nat(5), fc.integer({ min: 1, max: 4 })).map(([from, length]) => [from, from + length]);
    const box = ([w, e], [s, n]) => `POLYGON((${w} ${s}, ${e} ${s}, ${e} ${n}, ${w} ${n}, ${w} ${s}))`;
    const overlap = (a, b) => a[0] <= b[1] && b[0] <= a[1];
    const property = fc.property(
      side,
      side,
      side,
      side,
      (a, b, c, d) => intersects(box(a, b), box(c, d)) === (overlap(a, c) && overlap(b, d)),
    );
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  test("a point has its latitude first, nil fails, and what is no shape is an error", () => {
    const place = variable("place", [{ at: [1, 50] }, { at: [50, 1] }, { at: null }, {}]);
    const inside = intersects(place.get("at"), "POLYGON((0 40, 2 40, 2 60, 0 60, 0 40))");
    expect([inside, not(inside)].map((each) => select(place.get("at")).where(each).all())).toEqual([
      [[50, 1]],
      [[1, 50]],
    ]);
    for (const text of ["POINT(1 2) x", "POINT(1.2.3 4)", "POLYGON((0 0, 1 1, 1 0, 2 2))", "SRID=3857;POINT(1 2)"]) {
      expect(() => intersects(frame, text)).toThrow("is not WKT");
    }
    expect(() => intersects(frame, 5)).toThrow("takes WKT or [latitude, longitude]");
  });
});

describe("matching", () => {
  const gap = (a, b) => distances.manhattan([a], [b]);
  const matched = (options) => {
    const { pairs, unmatched } = matchNearest([30, 31, null, 80], [33, 29, 27], gap, options);
    return [pairs.map(({ subject, control, distance }) => `${subject}-${control}:${distance}`).join(" "), unmatched];
  };

  test("takes each control once, unless it may be used again", () => {
    expect(matched()).toEqual(["30-29:1 31-33:2 80-27:53", [null]]);
    expect(matched({ replacement: true })).toEqual(["30-29:1 31-33:2 80-33:47", [null]]);
    expect(matched({ count: 2 })).toEqual(["30-29:1 30-33:3 31-27:4", [null, 80]]);
    expect(matched({ within: 2 })).toEqual(["30-29:1 31-33:2", [null, 80]]);
    expect(matchNearest(["a", "b"], ["c", "a"], distances.exact).unmatched).toEqual(["b"]);
    expect(() => matched({ count: 0 })).toThrow("count must be 1 or more");
    expect(() => matchNearest([1], [2], (a) => gap(a, variable("x", [1])))).toThrow("its control alone");
  });

  test("compares the means of two sides", () => {
    const subjects = [
      { a: 2, b: 1 },
      { a: 5, b: 3 },
    ];
    const controls = [{ a: 1, b: -1 }, { a: 3, b: 1 }, {}];
    const { features, average } = compareMeans(subjects, controls, (each) => ({ a: each.get("a"), b: each.get("b") }));
    expect(features.a).toEqual({
      subjects: 3.5,
      controls: 2,
      relative: 75,
      standardized: expect.closeTo(1.5 / Math.sqrt(3.25)),
    });
    expect([features.b.relative, average]).toEqual([200, 137.5]);
    expect(() => compareMeans(subjects, [], (each) => ({ a: each.get("a") }))).toThrow("none of the controls");
  });
});
