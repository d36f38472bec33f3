import { readFileSync } from "node:fs";
import fc from "fast-check";
import {
  adjust,
  all,
  any,
  call,
  create,
  decode,
  decodeTransaction,
  encode,
  encodeTransaction,
  encodeTree,
  gasLimitFor,
  type Proposal,
  proposal,
  raw,
  removeEntry,
  replaceState,
  setEntry,
  sign,
  std,
  transaction,
} from "proviso";
import { formatTransaction, parseTransaction } from "proviso/json";
import { assemble } from "proviso/solver";
import { TestChain } from "proviso/testing";
import { describe, expect, test } from "vitest";
import { Token } from "../../examples/token/token.js";
import { block, expecting, holding, key, secondWorld, validator, world } from "./world.js";

const MOST = 2n ** 256n - 1n;

function edited(state, ...proposals: Proposal[]) {
  const receipt = validator.validate(
    transaction({ proposals, gasLimit: 2e8 }),
    secondWorld({ "/a": holding(state) }),
    block,
  );
  return receipt.accepted ? decode(receipt.diff[0].account.state) : `${receipt.code}: ${receipt.message}`;
}

const nested = (depth: number) => (depth === 0 ? 0 : [nested(depth - 1)]);

describe("an edit", () => {
  test.each([
    [5, adjust("/a", -5), 0],
    [2n ** 64n - 1n, adjust("/a", 1), 2n ** 64n],
    [0, adjust("/a", MOST), MOST],
    [-3, adjust("/a", 4), 1],
    [{ a: [1, 2] }, adjust("/a", 5, { path: ["a", 1] }), { a: [1, 7] }],
    [{ b: 1 }, adjust("/a", 5, { path: ["a"] }), { a: 5, b: 1 }],
    [{ a: 1 }, setEntry("/a", ["a"], [null]), { a: [null] }],
    [[1, 2, 3], removeEntry("/a", [1]), [1, 3]],
    [[0], setEntry("/a", [0], nested(63)), nested(64)],
    [7, adjust("/a", 1, { orCreate: { state: 100, predicates: any() } }), 8],
  ])("of %o gives the state that it says", (state, edit, result) => expect(edited(state, edit)).toEqual(result));

  test.each([
    [5, adjust("/a", -6), "out-of-range: /a is 5, and adding -6 would take it below 0"],
    [MOST, adjust("/a", 1), `out-of-range: /a is ${MOST}, and adding 1 would take it above 2^256-1`],
    [{}, adjust("/a", -1, { path: ["x"] }), 'out-of-range: /a["x"] is 0, and adding -1 would take it below 0'],
    [1.5, adjust("/a", 1), "bad-edit: /a is no integer"],
    [{ a: 1 }, adjust("/a", 1), "bad-edit: /a is no integer"],
    [{}, adjust("/a", 1, { path: ["x", "y"] }), 'bad-edit: /a["x"] is absent'],
    [[1], adjust("/a", 1, { path: [1] }), "bad-edit: /a[1] is absent"],
    [[1], setEntry("/a", [-1], 0), "bad-edit: /a[-1] is absent"],
    [new Set([1]), setEntry("/a", [1], 0), "bad-edit: /a is neither a map nor an array"],
    [{}, removeEntry("/a", ["\u001b"]), 'bad-edit: /a["\\u001b"] is absent'],
    [[0], setEntry("/a", [0], nested(64)), "bad-edit: /a[0] would nest containers more than 64 deep"],
    [{}, setEntry("/a", [nested(64)], 0), "bad-edit: /a[…] would nest containers more than 64 deep"],
    [0, adjust("/b", 1), "no-account: /b cannot be edited, since it does not exist: see orCreate"],
    [
      0,
      adjust("/b/c", 1, { orCreate: { state: 0, predicates: all() } }),
      "no-parent: /b/c cannot be created until its parent exists",
    ],
  ])("that does not fit %o is rejected, and says where", (state, edit, message) =>
    expect(edited(state, edit)).toBe(message),
  );

  test("reads any encoding of a value, and writes the canonical one", () => {
    const stored = (...bytes: number[]) => secondWorld({ "/a": { ...holding(0), state: Uint8Array.from(bytes) } });
    const run = (state) =>
      validator.validate(transaction({ proposals: [adjust("/a", 1, { path: [1] })] }), state, block);
    expect(run(stored(0x82, 2, 0, 0xcc, 1, 0xcc, 5)).diff[0].account.state).toEqual(Uint8Array.of(0x82, 1, 6, 2, 0));
    for (const invalid of [stored(0x82, 1, 0, 1, 0), stored(0x81, 1, 0, 0), stored()])
      expect(run(invalid).code).toBe("bad-edit");
  });

  test("cannot grow a state past the limit, and pays for the state's size", () => {
    const big = (size: number) => secondWorld({ "/a": holding({ big: new Uint8Array(size) }) });
    const run = (size: number) =>
      validator.validate(transaction({ proposals: [setEntry("/a", [0], 0)], gasLimit: 2e8 }), big(size), block);
    expect([run(2 ** 20 - 12).code, run(2 ** 20 - 11).code]).toEqual(["accepted", "too-large"]);
    expect(run(2000).gasUsed - run(1000).gasUsed).toBe(1000 * (1 + 80 + 15 + 40));
  });

  test("does what a plain model does, on random states", () => {
    const name = fc.oneof(fc.nat(17), fc.constantFrom("a", "bb", ""));
    const { part } = fc.letrec((tie) => ({
      part: fc.oneof(
        { maxDepth: 2 },
        fc.nat(300),
        fc.array(tie("part"), { maxLength: 17 }),
        fc.array(fc.tuple(name, tie("part")), { maxLength: 30, size: "max" }).map((pairs) => new Map(pairs)),
      ),
    }));
    const change = fc.record({
      kind: fc.nat(2),
      path: fc.array(name, { minLength: 1, maxLength: 2 }),
      n: fc.integer({ min: -99, max: 300 }),
    });
    let applied = 0;
    const property = fc.property(part, change, (state, { kind, path, n }) => {
      const edit = [adjust("/a", n, { path }), setEntry("/a", path, n), removeEntry("/a", path)][kind];
      const result = structuredClone(state);
      const at = (from, k) =>
        from instanceof Map ? from.get(k) : Array.isArray(from) && typeof k === "number" ? from[k] : undefined;
      const [parent, last] = [path.slice(0, -1).reduce(at, result), path.at(-1)];
      const old = at(parent, last) ?? (parent instanceof Map && kind < 2 ? 0 : undefined);
      const found = edited(state, edit);
      if (old === undefined || (kind === 0 && typeof old !== "number")) return void expect(found).toMatch(/^bad-edit/);
      if (kind === 0 && old + n < 0) return void expect(found).toMatch(/^out-of-range/);
      if (parent instanceof Map) kind === 2 ? parent.delete(last) : parent.set(last, kind === 0 ? old + n : n);
      else parent.splice(last, 1, ...(kind === 2 ? [] : [kind === 0 ? old + n : n]));
      expect(encode(found)).toEqual(encode(result));
      applied++;
    });
    fc.assert(property, { seed: 16, numRuns: 500 });
    expect(applied).toBeGreaterThan(50);
  });
});

describe("the builders", () => {
  test("merge the edits of one account, and net its additions unless a state could shift between them", () => {
    expect(edited(0, adjust("/a", -5), adjust("/a", 7))).toBe(2);
    expect(
      edited([5, 9], adjust("/a", 1, { path: [0] }), removeEntry("/a", [0]), adjust("/a", 1, { path: [0] })),
    ).toEqual([10]);
    expect(transaction({ proposals: Array(2000).fill(adjust("/a", 1)) }).proposals).toEqual([adjust("/a", 2000)]);
  });

  test("refuse what they cannot mean", () => {
    const creating = (state) => adjust("/a", 1, { orCreate: { state, predicates: all() } });
    expect(() => transaction({ proposals: [creating(0), creating(1)] })).toThrow("would create /a differently");
    expect(() => transaction({ proposals: [adjust("/a", 1), replaceState("/a", 1)] })).toThrow("two proposals for /a");
    for (const delta of [0.5, 2e19, Number.NaN, "5"]) expect(() => adjust("/a", delta)).toThrow("whole number");
    expect(() => adjust("/a", MOST + 1n)).toThrow("no balance can change");
    expect(() => adjust("/a", 1, { path: "x" })).toThrow("a path must be an array");
    expect(() => adjust("/a", 1, { orCreate: all() })).toThrow("orCreate needs");
    expect(() => setEntry("/a", [], 1)).toThrow("one or more keys");
    expect(() => encodeTransaction(transaction({ proposals: [setEntry("/pinned", [1], [])] }))).toThrow(
      "cannot be edited",
    );
  });

  test("choose a gas limit from a dry run", () => {
    const [state, proposals] = [secondWorld({ "/a": holding(0) }), [adjust("/a", 1)]];
    const dryRun = validator.validate(transaction({ proposals }), state, block);
    const gasLimit = gasLimitFor(dryRun);
    expect(gasLimit).toBe(Math.ceil(dryRun.gasUsed * 1.1));
    expect(validator.validate(transaction({ proposals, gasLimit }), state, block).accepted).toBe(true);
    expect(
      assemble({ proposals: [...proposals, ...proposals] }, { validator, state, block }).transaction.proposals,
    ).toEqual([adjust("/a", 2)]);
    const refused = validator.validate(transaction({ proposals: [adjust("/a", -1)] }), state, block);
    expect(() => gasLimitFor(refused)).toThrow("below 0");
  });
});

describe("the formats", () => {
  const proposals = [
    adjust("/a", -(2n ** 200n)),
    adjust("/b", 1, { orCreate: { state: 0, predicates: std.gainsAtLeast(proposal("/b"), 0) } }),
    adjust("/c", 3, { path: ["x", Uint8Array.of(1)] }),
    setEntry("/c", [2], new Set([1.5])),
    removeEntry("/c", ["__proto__"]),
  ];
  const made = transaction({ proposals });

  test("hold every edit", () => {
    expect(decodeTransaction(encodeTransaction(made))).toEqual(made);
    expect(encodeTransaction(parseTransaction(formatTransaction(made)))).toEqual(encodeTransaction(made));
  });

  test("have version 2 with an edit and only then, which protocol 1 does not read", () => {
    const [relative, stated] = [adjust("/a", 1), replaceState("/a", 1)].map((each) =>
      encodeTransaction(transaction({ proposals: [each] })),
    );
    expect([relative[1], stated[1]]).toEqual([2, 1]);
    const state = secondWorld({ "/a": holding(0) });
    for (const bytes of [relative.with(1, 1), stated.with(1, 2)])
      expect(validator.validate(bytes, state, block).code).toBe("malformed");
    expect(validator.validate(relative, world({ "/a": holding(0) }), block)).toMatchObject({
      code: "malformed",
      gasUsed: 0,
      message: expect.stringContaining("needs protocol 2"),
    });
  });

  test("hold 1,024 edits in a proposal, and no more", () => {
    const entries = (count: number) => Array.from({ length: count }, (_, i) => setEntry("/a", [i % 3], i));
    expect(edited(new Map(), ...entries(1024))).toEqual(
      new Map([
        [0, 1023],
        [1, 1021],
        [2, 1022],
      ]),
    );
    expect(edited(new Map(), ...entries(1025))).toMatch(/^too-large: the limit on edits is 1024/);
  });

  test.each([
    ['{ "adjust": 1.5 }', "expected an integer to add"],
    ['{ "edits": [] }', "the list of edits is empty"],
    ['{ "edits": [{ "set": 1 }] }', "needs a key to set"],
    ['{ "edits": [{ "path": ["a"], "remove": "a" }] }', "expected true"],
    ['{ "state": 1, "orCreate": { "predicates": true } }', "orCreate goes with adjust or edits"],
  ])("refuse %s in a file", (text, message) =>
    expect(() => parseTransaction(`{ "proposals": { "/a": ${text} } }`)).toThrow(message),
  );
});

test("two bidders each add their entry to one map in one block", async () => {
  const bids = ["ann", "ben"].map((name, i) => transaction({ proposals: [setEntry("/a", ["bids", name], 10 + i)] }));
  const { diff } = await validator.validateBlock(bids, secondWorld({ "/a": holding({ bids: {} }) }), block);
  expect(decode(diff[0].account.state)).toEqual({ bids: { ann: 10, ben: 11 } });
});

test("guards judge an edit exactly as they judge the state that it comes to", () => {
  const keys = [1, 2, 3, 4].map(key);
  const token = new Token("/token/usd", keys[3].publicKey);
  const owners = keys.slice(0, 3).map(({ publicKey }) => publicKey);
  const addresses = [...owners.map((owner) => token.wallet(owner)), token.address, "/plain"];
  const guards = [
    ...owners.map((owner) => token.walletGuard(owner)),
    token.guard,
    any(std.gainsAtLeast(proposal("/plain"), 1), std.uintEqual(proposal("/plain"), 2)),
  ];
  const balances = [3, 1, undefined, 4, 3];
  const state = secondWorld({
    "/token": {
      state: readFileSync("test/fixtures/v1/token.wasm"),
      predicates: encodeTree(call("/token", "registry")),
    },
    ...Object.fromEntries(
      addresses.flatMap((address, i) =>
        balances[i] === undefined ? [] : [[address, holding(balances[i], guards[i])]],
      ),
    ),
  });
  const seen = ({ receipt, trees }) =>
    JSON.stringify([receipt.code, receipt.diff, trees], (name, value) =>
      name === "gasUsed" ? undefined : value instanceof Uint8Array ? value.join() : value,
    );
  const codes = new Set();
  const deltas = fc.uniqueArray(fc.tuple(fc.nat(4), fc.integer({ min: -1, max: 1 })), {
    selector: ([i]) => i,
    minLength: 1,
  });
  const property = fc.property(deltas, fc.subarray(keys), fc.boolean(), (changes, signers, honest) => {
    fc.pre(changes.every(([i, delta]) => (balances[i] ?? 0) + delta >= 0));
    const guardOf = (i: number) => (honest ? guards[i] : all());
    const intents = [sign(expecting(all(), { authorizes: addresses }), ...signers)];
    const relative = changes.map(([i, delta]) =>
      adjust(addresses[i], delta, { orCreate: { state: 0, predicates: guardOf(i) } }),
    );
    const stated = changes.map(([i, delta]) =>
      balances[i] === undefined
        ? create(addresses[i], delta, guardOf(i))
        : replaceState(addresses[i], balances[i] + delta),
    );
    const [a, b] = [relative, stated].map((proposals) =>
      validator.explain(transaction({ intents, proposals }), state, block),
    );
    expect(seen(a)).toBe(seen(b));
    codes.add(a.receipt.code);
  });
  fc.assert(property, { seed: 17, numRuns: 200 });
  expect([...codes].sort()).toEqual(["accepted", "guard-refused"]);
});

describe("the reports", () => {
  const chain = new TestChain({ protocol: 2 });
  chain.set("/shop", 7, all());
  chain.set("/book", { bids: { ann: 1 } }, all());
  chain.set("/blob", raw(Uint8Array.of(0xc1)), all());

  test("show each edit and what it comes to", () => {
    const fresh = adjust("/shop/till", 2, { orCreate: { state: 0, predicates: any() } });
    const { text } = chain.explain({
      expects: std.receives(proposal("/shop"), 3),
      proposals: [adjust("/shop", 5), removeEntry("/book", ["bids", "ann"]), fresh],
    });
    expect(text).toMatch(/\/shop +edit +add 5, giving 7 → 12/);
    expect(text).toMatch(/\/book +edit +remove \["bids"\]\["ann"\], giving .*→/);
    expect(text).toMatch(/\/shop\/till +edit +add 2, creating 2, guarded by false/);
    expect(text).toMatch(/claims +3 of the 5 that \/shop gains/);
    expect(chain.explain({ proposals: [adjust("/shop", -8)] }).text).toMatch(/subtract 8, on 7/);
    expect(chain.explain({ proposals: [adjust("/blob", 1)] }).text).toMatch(/its state is no value/);
  });

  test("point to adjust where a state that is replaced may have moved on", () => {
    const expects = std.receives(proposal("/shop"), 5);
    expect(chain.trySubmit({ expects, proposals: [replaceState("/shop", 5)] }).message).toMatch(
      /may be that \/shop has changed .*adjust/,
    );
    expect(chain.trySubmit({ expects, proposals: [adjust("/shop", 4), replaceState("/book", 1)] }).message).not.toMatch(
      /adjust/,
    );
  });
});
