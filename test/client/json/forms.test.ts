import fc from "fast-check";
import * as p from "proviso";
import * as json from "proviso/json";
import { describe, expect, it } from "vitest";
import { anyValue, hex, mutated } from "../../values.js";
import { predicateModule, withSection } from "../../wat.js";

const address = fc.constantFrom("/", "/a", "/a/b", "/__proto__", "/a.b-c/0");
const key = fc.oneof(fc.constantFrom("__proto__", "$bytes", "", "1", "ed25519:00"), fc.string({ unit: "binary" }));
const value = fc.oneof(
  anyValue,
  fc.tuple(key, anyValue).map((entry) => new Map([entry])),
);
const { param, tree } = fc.letrec((tie) => ({
  param: fc.oneof(
    { maxDepth: 3 },
    value,
    address.map(p.account),
    address.map(p.proposal),
    key.map(p.calldata),
    fc.constantFrom(p.height(), p.time()),
    fc.tuple(tie("param"), tie("param")).map(([base, name]) => p.field(base, name)),
  ),
  tree: fc.oneof(
    { maxDepth: 3 },
    fc
      .tuple(fc.oneof(address, fc.uint8Array({ maxLength: 1, max: 1 })), fc.array(tie("param"), { maxLength: 3 }))
      .map(([code, params]) => p.call(code, "name", ...params)),
    fc.array(tie("tree"), { maxLength: 3 }).map((trees) => p.all(...trees)),
    fc.array(tie("tree"), { maxLength: 3 }).map((trees) => p.any(...trees)),
    tie("tree").map(p.not),
  ),
}));
const state = fc.oneof(value, fc.uint8Array().map(p.raw));
const intent = fc
  .record({
    chainId: fc.string({ unit: "binary" }),
    expiry: fc.maxSafeNat(),
    salt: fc.uint8Array(),
    authorizes: fc.array(address),
    expects: tree,
    calldata: fc.array(fc.tuple(key, value), { maxLength: 3 }).map((entries) => new Map(entries)),
  })
  .map(p.intent);
const proposal = fc
  .tuple(address, state, tree, fc.nat(3))
  .map(([a, s, t, i]) => [p.create(a, s, t), p.replaceState(a, s), p.replacePredicates(a, t), p.remove(a)][i]);
const transaction = fc
  .record({
    intents: fc.array(intent, { maxLength: 2 }),
    proposals: fc.uniqueArray(proposal, { selector: (each) => each.address, minLength: 1, maxLength: 3 }),
    gasLimit: fc.nat(200_000_000),
  })
  .map(p.transaction);

describe("JSON gives the same bytes back", () => {
  it.each([
    ["a value", value, json.formatValue, json.parseValue, p.encode],
    ["a param", param.map((each) => p.call("/a", "p", each)), json.formatTree, json.parseTree, p.encodeTree],
    ["a tree", tree, json.formatTree, json.parseTree, p.encodeTree],
    ["an intent", intent, json.formatIntent, json.parseIntent, p.encodeIntent],
    ["a transaction", transaction, json.formatTransaction, json.parseTransaction, p.encodeTransaction],
  ])("for %s", (_, arbitrary, format, parse, encode) => {
    const property = fc.property(arbitrary, (original) => {
      const text = format(original);
      JSON.parse(text);
      expect(hex(encode(parse(text)))).toBe(hex(encode(original)));
    });
    fc.assert(property, { seed: 4, numRuns: 200 });
  });

  it("for a state, whatever bytes its accounts hold", () => {
    const account = fc.record({
      state: fc.oneof(value.map(p.encode), fc.uint8Array()),
      predicates: fc.oneof(tree.map(p.encodeTree), fc.uint8Array()),
    });
    const property = fc.property(fc.array(fc.tuple(address, account), { maxLength: 4 }), (accounts) => {
      const file = { state: new p.MemoryState(accounts), chainId: "c", height: 0, time: new p.Timestamp(-1, 1) };
      const again = json.parseState(json.formatState(file));
      expect({ ...again, state: again.state.list() }).toEqual({ ...file, state: file.state.list() });
    });
    fc.assert(property, { seed: 4, numRuns: 100 });
  });

  it("for the deepest value in the deepest param of the deepest tree, and a large value", () => {
    const nest = (count, start, wrap) => Array.from({ length: count }).reduce(wrap, start);
    const deep = nest(
      16,
      nest(64, 1, (inner) => new Map([[1, inner]])),
      (base) => p.field(base, 0),
    );
    const expects = nest(63, p.call("/a", "p", deep, new Array(1_500_000).fill(null)), (inner) => p.all(inner));
    const original = p.transaction({ intents: [p.intent({ chainId: "c", expiry: 1, expects })] });
    const again = json.parseTransaction(json.formatTransaction(original));
    expect(Buffer.compare(p.encodeTransaction(again), p.encodeTransaction(original))).toBe(0);
  });
});

const STATE = `{
  "format": "proviso/state/1", "chainId": "c", "height": 1, "time": "2030-01-01T00:00:00Z", // note
  "genesis": { "admin": "${"ab".repeat(32)}", "guard": { "not": false } },
  "accounts": { "/a": {
    "state": { "n": [18446744073709551615, 1.5, { "$set": [{ "$bytes": "00" }] }, { "$map": [[1, null]] }] },
    "predicates": { "call": "equal", "params": [{ "$field": [{ "$account": "/a" }, "n"] }, { "$tree": true }] },
  } },
}`;
const TRANSACTION = json.formatTransaction(fc.sample(transaction, { seed: 9, numRuns: 5 })[4]);

describe("damaged files are read or refused with a place, and nothing else", () => {
  const pieces = ["null", "true", "-1", "1e999", '""', '"/"', '"\\ud800"', "[]", "{}", '{"$raw":"c1"}', '"__proto__"'];
  it.each([
    ["a state", STATE, json.parseState],
    ["a transaction", TRANSACTION, json.parseTransaction],
  ])("%s", (_, text, parse) => {
    const tokens = [...text.matchAll(/"[^"]*"|[\w.-]+|\[[^[\]]*\]|\{[^{}]*\}/g), ...text.matchAll(/"[^"]*"|\w+/g)];
    const swapped = fc
      .tuple(fc.constantFrom(...tokens), fc.constantFrom(...pieces, ...tokens.map(([token]) => token)))
      .map(([old, piece]) => text.slice(0, old.index) + piece + text.slice(old.index + old[0].length));
    const property = fc.property(fc.oneof(swapped, swapped, mutated(Buffer.from(text))), (damaged) => {
      try {
        parse(damaged);
      } catch (error) {
        if (!(error instanceof json.InputError && error.diagnostics[0].line >= 1)) throw error;
      }
    });
    fc.assert(property, { seed: 4, numRuns: 1000 });
  });
});

describe("files written by hand", () => {
  it("start from the genesis that the library makes", () => {
    const predicates = p.std.equal(p.field(p.account("/a"), "n"), p.encodeTree(p.all()));
    const n = [2n ** 64n - 1n, 1.5, new Set([Uint8Array.of(0)]), new Map([[1, null]])];
    const options = { admin: new Uint8Array(32).fill(0xab), guard: p.not(p.any()) };
    const made = p.genesis({ ...options, accounts: { "/a": { state: { n }, predicates } } });
    const windows = Buffer.from(`\ufeff${STATE.replaceAll("\n", "\r\n")}`, "utf16le");
    expect(json.formatState({ state: json.parseState(windows).state })).toBe(
      json.formatState({ state: new p.MemoryState(made) }),
    );
  });

  const wasm = withSection(predicateModule("i32.const 1"), "padding", new Uint8Array(1_000_000));
  const disk = {
    "app/in/a.json": '{ "chainId": "c", "expiry": 1, "expects": { "call": "p", "code": { "$module": "m.wasm" } } }',
    "app/in/m.wasm": wasm,
    "app/secret.key": json.formatKey(p.keyPair()),
  };
  const options = { file: "app/f.json", readFile: (file) => Buffer.from(disk[file]) };

  it("name files from their own folder, and only when allowed", () => {
    const text = '{ "intents": ["in\\\\a.json"] }';
    expect(Buffer.compare(json.parseTransaction(text, options).intents[0].expects.code, wasm)).toBe(0);
    expect(() => json.parseTransaction(text)).toThrow("may not name other files");
  });

  it("cannot name one file into gigabytes", () => {
    const accounts = Array.from(
      { length: 99 },
      (_, i) => `"/${i}": { "state": { "$module": "in/m.wasm" }, "predicates": true }`,
    );
    expect(() => json.parseState(`{ "accounts": { ${accounts} } }`, options)).toThrow("more than 64 MiB");
  });

  const guard = (text) => `{ "accounts": { "/a": { "predicates": ${text} } } }`;
  it.each([
    [json.parseState, '{ "acounts": {} }', '"acounts"', 'did you mean "accounts"?'],
    [json.parseState, '{ "height": 1, "height": 2 }', '"height"', "repeated key"],
    [json.parseState, '{ "new": 1, "format": "proviso/state/2" }', '"proviso/state/2"', "this release reads"],
    [json.parseState, '{ "accounts": { "a": {} } }', '"a"', "is not an address"],
    [json.parseState, '{ "genesis": true, "accounts": { "/a/b": {} } }', '"/a/b"', "needs its parent /a"],
    [json.parseState, '{ "genesis": true, "accounts": { "/a": {}, "/": {} } }', '"/"', "genesis itself makes"],
    [json.parseState, '{ "genesis": { "admin": "00" } }', '"00"', "expected a public key"],
    [json.parseState, guard('{ "call": "uintEqual" }'), '"uintEqual"', 'did you mean "uint_equal"?'],
    [json.parseState, guard('{ "call": "equal", "params": [1] }'), '"equal"', "too few params"],
    [json.parseState, guard('{ "call": "p", "code": "m.wasm" }'), '"m.wasm"', "to embed a module"],
    [
      json.parseState,
      guard('{ "call": "p", "code": { "$module": "secret.key" } }'),
      '"secret.key"',
      "not a WebAssembly",
    ],
    [json.parseState, guard('{ "all": [], "any": [] }'), '"any"', "unknown key"],
    [json.parseTree, `${'{"not":'.repeat(64)}true${"}".repeat(64)}`, "true", "treeDepth"],
    [json.parseTree, '{ "call": "is_nil", "params": [{ "$acount": "/" }] }', '"$acount"', 'did you mean "$account"?'],
    [json.parseTree, '{ "call": "is_nil", "params": [[{ "$account": "/" }]] }', '"$account"', "cannot stand here"],
    [json.parseValue, `[${2n ** 256n}]`, `${2n ** 256n}`, "an integer must be from"],
    [json.parseIntent, '{ "chainId": "c", "expiry": "5", "expects": true }', '"5"', "expected a whole number"],
    [json.parseTransaction, '{ "proposals": { "/a": { "delete": false } } }', "false", "expected true"],
    [json.parseTransaction, '{ "gasLimit": 200000001 }', "200000001", "transactionGas"],
  ])("get an error that points at the fault: %#", (parse, text, underlined, message) => {
    let lines = [];
    try {
      parse(text, options);
    } catch (error) {
      lines = error.message.split("\n");
    }
    expect(lines.join("\n")).toContain(message);
    expect(lines[1]).toContain("app/f.json:1:");
    expect(lines[3].slice(lines[4].indexOf("^"), lines[4].length)).toBe(underlined);
  });
});
