// Code that looks right to a TypeScript programmer does the right thing, or does not compile.
import { all, call, proposal, replaceState, signValue } from "proviso";
import { TestChain } from "proviso/testing";
import { describe, expect, test } from "vitest";
import { buildCases, errorsOfCases } from "./cases.js";

const PRELUDE = `
  import { Address, checkedAdd, checkedMul, checkedSub, deepEqual, i256, log, mulDiv, optional, Param } from "proviso/sdk";
  import { compareBytes, Timestamp, Transaction, Trigger, u256, Value, verifyValue, wrappingAdd, wrappingCast, wrappingMul } from "proviso/sdk";
  const UNIT = 10 ** 18; const BIG = 10 ** 30; const HIGH = 1 << 31;
  const PRIME: u32 = 2654435761; const MIX: u32 = 0x9e3779b1; const GOLDEN: u64 = 0x9e3779b97f4a7c15; const ONE: u64 = UNIT;
  enum Phase { Commit, Reveal, Done = 7 }
  const enum Flag { Low = 1 << 0, Top = 1 << 31 }
  type Phases = Phase[];
  abstract class Entity { constructor(public id: u64) {} }
  class Item extends Entity { constructor(id: u64) { super(id); } }
  class Nft extends Item { owner: string = ""; @optional phase: Phase = Phase.Done; }
  class Box<T> { constructor(public item: T) {} }
  interface Shape { area(): i32; }
  class Square implements Shape { constructor(public side: i32) {} area(): i32 { return this.side ** 2; } }
  class Stack extends Array<i32> {}
  function read<T>(value: Value): T { return value.as<T>(); }
  export function reveals(phase: Param, trigger: Trigger, tx: Transaction, banned: Uint8Array): bool {
    return phase.afterOr(Phase.Commit) == Phase.Reveal && !trigger.signers.includes(banned) && tx.proposals.includes(tx.proposal("/lot")!);
  }
  export function is_signed(nft: Nft, key: Uint8Array, signature: Uint8Array): bool { return verifyValue(key, Value.from(nft), signature); }
  let ticks = 0; function tick(): i32 { return ticks++; }`;

const bytes = (...values) => Uint8Array.from(values);
const MAX = 2n ** 64n - 1n;
const nft = { id: 1, owner: "a" };

// biome-ignore format: a table of parameters, body, arguments and answer
const ANSWERS = {
  "checked arithmetic": [
    ["a: u64, d: i64", "const n: u64 = checkedAdd(a, d); n", [3, -5], "failed"],
    ["a: u64, d: i64", "checkedAdd(a, d) == a", [MAX, 0], true],
    ["a: u64, d: i64", "checkedAdd(a, d)", [3, -5], -2],
    ["a: i64, b: i64", "const n: u64 = checkedAdd(a, b); n", [3, -5], "failed"],
    ["a: u32", "checkedSub(a, 1)", [0], "failed"],
    ["a: u64", "checkedMul(a, 10 ** 18)", [18], 18n * 10n ** 18n],
    ["a: u256, d: i64", "checkedAdd(a, d)", [7, -5], 2],
    ["a: u64, rate: i64", "mulDiv(a, rate, 100)", [7, -5], "failed"],
    ["a: u64, b: i64", "max(a, b)", [5, -1], "failed"],
  ],
  constants: [
    ["", "const cap: u64 = UNIT; cap", [], 10n ** 18n],
    ["a: u64", "a <= 100 * UNIT", [MAX], true],
    ["a: u64", "UNIT * a", [18], 18n * 10n ** 18n],
    ["a: u64", "a * BIG", [2], 2n * 10n ** 30n],
    ["", "30000000000000000000", [], 3n * 10n ** 19n],
    ["", "const most: u256 = 2 ** 256 - 1; most == u256.MAX_VALUE", [], true],
    ["", "const cap: u64 = 5 * 1e18; cap", [], 5n * 10n ** 18n],
    ["", "Value.from(10 ** 18).as<u64>()", [], 10n ** 18n],
    ["", "const half: f64 = 1 / 2; half == 0.5", [], true],
    ["", "const seed: i32 = 0x811c9dc5; seed", [], 0x811c9dc5 | 0],
    ["a: i32", "const bit: i32 = a & HIGH; bit", [-1], -(2 ** 31)],
    ["a: u32", "const low: u32 = (a & (0xffffffff << 8)) | (~0 << 28); low", [0x1ff], 0xf0000100],
    ["a: u64", "a &= u64(-1) >> 60; a", [255], 15],
    ["a: u64", "(a & -8) | <u64>i64.MIN_VALUE", [15], 2n ** 63n + 8n],
  ],
  // Each answer is the first release's.
  "constants that wrap on purpose": [
    ["a: u64", "a == <u64>-1 && (-2 as u32) + 1 == u32(-1)", [MAX], true],
    ["a: u64[]", "const at: u32 = a.indexOf(9); at == -1", [[1]], true],
    ["a: u64", "a != -1", [5], true],
    ["a: i32", "const top: i32 = 1 << 31; a == top && a == HIGH", [-(2 ** 31)], true],
    ["", "<u8>(MIX >> 8) + <i64>GOLDEN", [], 0x79n + BigInt.asIntN(64, 0x9e3779b97f4a7c15n)],
    ["a: u32", "let sum = MIX + MIX + a; sum += MIX * 2; sum", [1], (4 * 0x9e3779b1 + 1) % 2 ** 32],
    ["", "const key: u64 = GOLDEN * 3; key", [], 15755400384260043839n],
    ["a: u32", "a ^ ((PRIME << 13) | (PRIME >> 19))", [1], 4013306823],
  ],
  "what the page on moving says to write": [
    ["", "wrappingAdd(PRIME, PRIME)", [], (2 * 2654435761) % 2 ** 32],
    ["", "wrappingMul<u64>(0x9e3779b97f4a7c15, 3)", [], 15755400384260043839n],
    ["", "<u8>(ONE & 0xff) + wrappingCast<u32, i32>(2166136261)", [], -2128831035],
    ["a: Uint8Array[]", "a.sort(compareBytes)[0][0]", [[bytes(2), bytes(1)]], 1],
    ["a: u32, b: i32", "a == <u32>b && <f64>(7 / b) == -7 && <f64>(b / 2) == 0", [2 ** 32 - 1, -1], true],
  ],
  "constants that have room": [
    ["a: u64", "a < 100 * ONE && a < GOLDEN * 3", [MAX], true],
    ["a: u64", "const sum: u256 = a + GOLDEN * 3; sum", [1], 3n * 0x9e3779b97f4a7c15n + 1n],
  ],
  operators: [
    ["a: u64", "a > -1", [0], true],
    ["a: u8, b: u8", "a + b", [200, 100], 44],
    ["a: u64, b: i32", "b / a", [2, -4], "failed"],
    ["a: i32, b: i32", "Math.ceil(a / b) == 4", [7, 2], true],
    ["b: Uint8Array", "b[0] | (b[1] << 8) | (b[2] << 24) >>> 0", [bytes(1, 2, 127)], 0x7f000201],
    ["b: Uint8Array", "let n: u64 = 0; for (let i = 0; i < 5; i++) n |= b[i] << (8 * i); n", [bytes(1, 0, 0, 0, 1)], 2 ** 32 + 1],
    ["b: u8", "const turned: u8 = (b << 1) | (b >> 7); turned", [129], 3],
    ["d: u8, a: u64", "10 ** d * a + (1 << a)", [12, 40], 40n * 10n ** 12n + 2n ** 40n],
    ["d: i32", "10 ** d", [12], "failed"],
    ["s: string", "assert(s); s", [""], "failed"],
    ["a: i32", "a >>> 0", [-1], 2 ** 32 - 1],
    ["a: bool, b: bool", "const both: bool = (a ? 1 : 0) + (b ? 1 : 0) >= 2; both", [true, true], true],
    ["", "const counts = [0, 0, 0]; counts[tick()] += 5; counts[tick()]++; counts[0] * 10 + counts[1]", [], 51],
    ["s: string", 's || "none"', [""], "none"],
    ["s: string | null", "s ? s.length + 1 : 0", [""], 0],
    ["p: Param", "const v: Value | null = p.hasValue ? p.value : null; if (v == null) return true; v.as<u64>()", [4], 4],
    ["a: u64[]", "a.sort((x, y) => <i32>(x - y))[0]", [[2n ** 32n, 1, 2n ** 63n]], 1],
    ["a: i32[]", "a.sort()[0]", [[2 ** 31 - 1, -5]], -5],
  ],
  "wide integers": [
    ["a: u256", "(2 * a).sqrt() + 1", [8], 5],
    ["a: u256, decimals: u8", "10 ** decimals * a", [2, 30], 2n * 10n ** 30n],
    ["a: u256, d: i64", "a += d; a++; a", [7, -5], 3],
    ["a: u256, d: i64", "a + d", [3, -5], "failed"],
    ["a: u256, d: i256", "a + d", [3, -5], -2],
    ["a: u256, paid: bool", "const n: u256 = paid ? a : 0; n == 0", [3, false], true],
    ["a: u256", "<u64>a", [MAX + 1n], "failed"],
    ["a: u64", "const square: u256 = a * a; square", [MAX], MAX * MAX],
    ["a: Set<u256>, v: Value", "a.has(v.as<u256>()) && Value.from(a).has(v)", [new Set([2n ** 100n]), 2n ** 100n], true],
  ],
  "equality by contents": [
    ["a: Uint8Array[], k: Uint8Array", "a.lastIndexOf(k)", [[bytes(1), bytes(1), bytes(3)], bytes(1)], 1],
    ["a: Map<Uint8Array, u64>, k: Uint8Array", "a.get(k)", [new Map([[bytes(1), 5]]), bytes(1)], 5],
    ["k: Uint8Array", "const s = new Set<Uint8Array>(); for (let i = 0; i < 40; i++) { k[9] = i % 20; s.add(k); }; s.size", [new Uint8Array(11)], 20],
    ["a: Value, b: Value", "new Set<Value>().add(a).add(b).size", [[1], [1]], 1],
    ["a: Nft[], k: Nft", "a.indexOf(k)", [[nft, { ...nft, id: 2 }], { ...nft, id: 2, phase: "Done" }], 1],
    ["a: Nft, b: Item", "const items: Item[] = [a]; items.includes(b)", [nft, { id: 1 }], false],
    ["a: Nft", "const s = new Set<Nft>().add(a); a.id++; s.has(a)", [nft], true],
    ["a: StaticArray<u8[]>, k: u8[]", "a.includes(k)", [[[1, 2]], [1, 2]], true],
    ["s: string", "[new Box<string>(s)].includes(new Box<string>(s))", ["a"], true],
    ["", "const shapes: Shape[] = [new Square(1), new Square(2)]; shapes.indexOf(new Square(2))", [], 1],
    ["", "const a = new Stack(); a.push(1); deepEqual(a, new Stack())", [], false],
    ["a: Uint8Array, b: Uint8Array", "let hit = false; switch (a) { case b: hit = true; }; hit", [bytes(1), bytes(1)], true],
    ["a: Timestamp, b: Timestamp", "new Set<Timestamp>().add(a).has(b)", [new Date(5), new Date(5)], true],
    ["a: Param, b: Param, c: Param", "[a, b].indexOf(c)", [4, 5, 5], 1],
    ["", "new Set<f64>().add(0).add(NaN).add(-0.0).add(NaN).size", [], 2],
  ],
  "enums and records": [
    ["a: Phase, b: Phase, c: Flag", "a + b + (c >> 31)", ["Done", 1, "Top"], 7],
    ["a: Phase", "a", [2], "failed"],
    ["a: Nft", "a.phase", [{ ...nft, phase: "done" }], "failed"],
    ["v: Value", "v.as<Phase>()", [99], "failed"],
    ["v: Value", "v.as<i32>()", [99], 99],
    ["v: Value", "read<Phases>(v)[0]", [["Reveal"]], 1],
    ["v: Value", "v.as<Map<Phase, Address[]>>().size", [{ Commit: ["x"] }], "failed"],
    ["v: Map<Phase, u8>", "v.size", [new Map<string | number, number>([["Commit", 1], [0, 2]])], "failed"],
    ["a: Nft, v: Value", "const item: Item = a; Value.from(item) == v", [nft, { ...nft, phase: 7 }], true],
  ],
};

const { module, answerOf } = await buildCases(PRELUDE, Object.values(ANSWERS).flat(), false);

describe.each(Object.entries(ANSWERS))("%s", (_, cases) => {
  test.each(cases.map((each) => [each[1], each]))("%s", (_, each) => {
    expect(answerOf(each, each[2])).toBe(`${each[3]}`);
  });
});

test("a guard finds a banned signer, and checks an enum in a state", () => {
  const chain = new TestChain({ protocol: 2 });
  chain.set(
    "/lot",
    0,
    all(call(chain.deploy("/code", module), "reveals", proposal("/lot"), chain.key("mallory").publicKey)),
  );
  const codeOf = (signer, phase) =>
    chain.trySubmit({ signers: [signer], proposals: [replaceState("/lot", phase)] }).code;
  expect([codeOf("ann", "Reveal"), codeOf("ann", 1)]).toEqual(["accepted", "accepted"]);
  expect([codeOf("mallory", 1), codeOf("ann", 99)]).toEqual(["guard-refused", "guard-refused"]);
});

test("a record's signature can be checked", () => {
  const key = new TestChain().key("ann");
  const signature = signValue({ ...nft, phase: 7 }, key);
  const verdicts = [nft, { ...nft, id: 2 }].map(
    (record) => module.call("is_signed", [record, key.publicKey, signature]).verdict,
  );
  expect(verdicts).toEqual(["true", "false"]);
});

test("what cannot be right gets one error, at its place, with help", async () => {
  // biome-ignore format: a table
  const cases = [
    ["", "const cap: u64 = 100 * 10 ** 18; cap", /^\[100 \* 10 \*\* 18\] .* not fit u64 -- use u256/],
    ["", "<u8>300", /^\[300\].*wrappingCast<i32, u8>\(300\)/],
    ["", "let highest: u64 = -1; highest", /u64\.MAX_VALUE/],
    ["", "<u64>1e20", /100000000000000000000, which does not fit u64/],
    ["", "const cap: i32 = 2 ** 31; cap", /2147483648, which does not fit i32/],
    ["", "const prime: u32 = 2654435761; let sum = prime + prime; sum", /^\[prime \+ prime\].*wrappingAdd/],
    ["", "2 ** 256", /too large for any integer type/],
    ["", "10 ** -2", /no negative powers/],
    ["a: u32", "a >> 32", /cannot be shifted by 32/],
    ["a: u64", "a * (3 / 100)", /multiply first/],
    ["a: u32", "PRIME + PRIME + a", /^\[PRIME \+ PRIME\].*wrappingAdd/],
    ["", "<u32>(0xff << 40)", /does not fit u32/],
    ["", "<u32>ONE", /does not fit u32/],
    ["", "<u64>(5 - 10)", /-5, which does not fit u64/],
    ["a: u64, d: i64", "d + a < a", /^\[d \+ a\].*may wrap/],
    ["a: u256", "!a", /true even for zero/],
    ["v: Value", 'v.get("frozen") ? 1 : 0', /add \.as<bool>\(\)/],
    ["a: Uint8Array[]", "a.sort().length", /use compareBytes/],
    ["v: Value", "v.as<Int32Array>().length", /Int32Array cannot be read.*plain array/],
  ] as const;
  const errors = await errorsOfCases(PRELUDE, cases);
  expect(errors).toEqual(cases.map(([, , pattern]) => [expect.stringMatching(pattern)]));
});

test("with overflow checks, no constant wraps", async () => {
  const cases = [
    ["", "<u64>-1", /u64\.MAX_VALUE/],
    ["a: u32", "a == -1", /a u32 is never -1/],
    ["", "const mix: u32 = 0x9e3779b1; const sum: u32 = mix + mix; sum", /does not fit u32/],
  ] as const;
  const errors = await errorsOfCases('import { log } from "proviso/sdk";', cases, true);
  expect(errors).toEqual(cases.map(([, , pattern]) => [expect.stringMatching(pattern)]));
});
