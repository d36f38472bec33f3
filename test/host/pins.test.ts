import { createHash } from "node:crypto";
import {
  all,
  any,
  Chain,
  call,
  create,
  encode,
  encodeTransaction,
  genesis,
  load,
  MemoryState,
  raw,
  remove,
  replaceState,
  std,
  type Tree,
  transaction,
} from "proviso";
import { parseState } from "proviso/json";
import { PROFILE } from "proviso/runtime";
import { TestChain } from "proviso/testing";
import { afterEach, describe, expect, test, vi } from "vitest";
import { PROTOCOL_1 } from "../../dist/runtime/protocol.js";
import { Sandbox } from "../../dist/runtime/sandbox.js";
import { predicateModule } from "../wat.js";
import { block, chainId, expecting, holding, validator, verdicts, world, yes } from "./world.js";

const hashOf = (bytes: Uint8Array) => createHash("sha256").update(bytes).digest();
const storing = (state: Uint8Array) => ({ ...holding(0), state });
const listing = (...modules: Uint8Array[]) => [1, modules.map(hashOf)];
const pinning = (...modules: Uint8Array[]) => ({ "/pinned": holding(listing(...modules)) });
const running = (tree: Tree) => transaction({ intents: [expecting(tree)], gasLimit: 2e8 });
const judge = (tree: Tree, accounts = {}) => validator.validate(running(tree), world(accounts), block);
const distinct = (count: number, from: number) =>
  Array.from({ length: count }, (_, i) => predicateModule(`(drop (i32.const ${from + i})) (i32.const 1)`));

function loadingGas(wasm: Uint8Array) {
  const { module, byte } = PROFILE.loadPrices;
  return module + wasm.length * byte + new Sandbox(wasm, PROTOCOL_1).structureGas;
}

/** What pinning the module saves, against a list of the same size that pins another. */
function saving(tree: Tree, wasm: Uint8Array, accounts = {}) {
  const [pinned, other] = [wasm, Uint8Array.of()].map((listed) => judge(tree, { ...accounts, ...pinning(listed) }));
  expect(pinned.code).toBe(other.code);
  return other.gasUsed - pinned.gasUsed;
}

function watch(made: "Module" | "Instance") {
  const construct = vi.fn(Reflect.construct);
  vi.stubGlobal(
    "WebAssembly",
    Object.create(WebAssembly, { [made]: { value: new Proxy(WebAssembly[made], { construct }) } }),
  );
  return construct;
}

afterEach(() => vi.unstubAllGlobals());

describe("a pinned module", () => {
  test("costs no gas to load, at any address", () => {
    expect(saving(yes, verdicts)).toBe(loadingGas(verdicts));
    expect(saving(all(yes, call("/copy", "yes")), verdicts, { "/copy": storing(verdicts) })).toBe(
      2 * loadingGas(verdicts),
    );
  });

  test("pays as before when it is embedded, or when other code takes its address", () => {
    expect(saving(call(verdicts, "yes"), verdicts)).toBe(0);
    expect(judge(yes, pinning(verdicts)).code).toBe("accepted");
    const contrary = predicateModule("(i32.const 0)", { names: ["yes"] });
    expect(saving(yes, verdicts, { "/code": storing(contrary) })).toBe(0);
    expect(judge(yes, { ...pinning(verdicts), "/code": storing(contrary) }).code).toBe("intent-refused");
  });

  test("must still be admitted, and start", () => {
    const trapping = predicateModule("(i32.const 1)", { fields: "(func unreachable) (start 0)" });
    for (const [wasm, reason] of [
      [Uint8Array.of(1, 2, 3), /not a WebAssembly/],
      [trapping, /start function/],
    ] as const) {
      expect(judge(call("/m", "p"), { "/m": storing(wasm), ...pinning(wasm) }).message).toMatch(reason);
    }
  });

  test("forgets between calls, and after growing its memory", () => {
    const once = predicateModule(
      "(i32.eqz (i32.load (i32.const 0))) (i32.store (i32.const 0) (memory.grow (local.get $entry)))",
      { names: ["stays", "grows"] },
    );
    const tree = all(...["stays", "grows", "grows", "stays", "stays"].map((name) => call("/m", name)));
    expect(judge(tree, { "/m": storing(once), ...pinning(once) }).code).toBe("accepted");
    expect(saving(tree, once, { "/m": storing(once) })).toBe(loadingGas(once));
  });

  test("keeps its instance when a call cannot pay for a new one, and that changes no receipt", () => {
    const growing = predicateModule("(memory.grow (local.get $entry))", { names: ["stays", "grows"], memory: "1 2" });
    const state = world({ "/m": storing(growing), ...pinning(growing) });
    const run = (name: string, gasLimit: number) =>
      validator.validate({ ...running(call("/m", name)), gasLimit }, state, block);
    const [stays, grows] = ["stays", "grows"].map((name) => run(name, 1e6).gasUsed);
    expect([grows, grows - 1].map((limit) => run("grows", limit).code)).toEqual(["accepted", "out-of-gas"]);
    expect(run("stays", stays).code).toBe("accepted");
    const construct = watch("Instance");
    const limit = stays + PROFILE.instructionPrices.growPage;
    expect(run("grows", limit)).toMatchObject({ code: "out-of-gas", gasUsed: limit });
    expect(run("stays", 1e6).gasUsed).toBe(stays);
    expect(construct).not.toHaveBeenCalled();
  });

  test("is compiled once, whatever else is loaded, and its first receipt is its later ones", () => {
    const modules = distinct(PROFILE.transactionLimits.pinnedModules, 0);
    const stored = Object.fromEntries(modules.map((wasm, i) => [`/m${i}`, storing(wasm)]));
    const receipt = () =>
      judge(all(...Object.keys(stored).map((address) => call(address, "p"))), { ...stored, ...pinning(...modules) });
    const cold = receipt();
    expect(cold.code).toBe("accepted");
    for (const wasm of distinct(1100, 1000)) load(wasm);
    const construct = watch("Module");
    expect(receipt()).toEqual(cold);
    expect(construct).not.toHaveBeenCalled();
    load(distinct(1, 5000)[0]);
    expect(construct).toHaveBeenCalledOnce();
  });

  test("takes no place among the modules that a transaction keeps", () => {
    const paid = distinct(PROFILE.callLimits.keptModules, 6000).map((wasm) => call(wasm, "p"));
    // Unpinned, it would push out the first of the others, which would then be paid for again.
    expect(saving(all(...paid, yes, paid[0]), verdicts)).toBe(loadingGas(verdicts) + loadingGas(paid[0].code));
  });
});

describe("the list of pinned modules", () => {
  test("is read only by a transaction that may call stored code outside the library", () => {
    const reads = (tree: Tree) => validator.accessSet(running(tree), world()).reads.includes("/pinned");
    expect([any(all(), yes), call(verdicts, "yes"), std.constant(true)].map(reads)).toEqual([true, false, false]);
  });

  test("is the admin's to create, and holds from the next transaction until it is changed", () => {
    const chain = new TestChain();
    chain.deploy("/code", verdicts);
    const isFree = () => chain.submit({ expects: yes }).gasUsed < loadingGas(verdicts);
    const pin = create("/pinned", listing(verdicts), all());
    expect(() => chain.submit({ signers: ["thief"], proposals: [pin] })).toThrow("only the admin");
    expect(isFree()).toBe(false);
    const pinned = chain.submit({ signers: ["admin"], expects: yes, proposals: [pin] });
    expect(pinned.gasUsed).toBeGreaterThan(loadingGas(verdicts));
    expect(isFree()).toBe(true);
    chain.submit({ proposals: [replaceState("/pinned", listing())] });
    expect(isFree()).toBe(false);
    chain.submit({ proposals: [replaceState("/pinned", listing(verdicts))] });
    chain.submit({ signers: ["admin"], proposals: [remove("/pinned")] });
    expect(isFree()).toBe(false);
  });

  const hash = hashOf(verdicts);
  const form = "the state of /pinned must be [1, [HASH, ...]]";
  test.each([
    ["a bare list", encode([hash]), form],
    ["a later version", encode([2, [hash]]), /format version 2/],
    ["a set", encode([1, new Set([hash])]), form],
    ["hex", encode([1, [hash.toString("hex")]]), form],
    ["a short hash", encode([1, [hash.subarray(1)]]), form],
    ["nothing", Uint8Array.of(), /end too soon/],
    ["half a count", Uint8Array.of(0x92, 1, 0xdc, 1), /end too soon/],
    ["trailing bytes", Uint8Array.of(...encode([1, [hash]]), 0), /bytes follow the end/],
    ["a long encoding", Uint8Array.of(0x92, 1, 0xdc, 0, 1, ...encode(hash)), /canonical|shortest/],
  ])("cannot be written as %s, which would pin nothing", (_, bytes, message) => {
    const state = raw(bytes);
    for (const proposal of [create("/pinned", state, all()), replaceState("/pinned", state)]) {
      const writing = transaction({ proposals: [proposal] });
      expect(() => encodeTransaction(writing)).toThrow(message);
      expect(validator.validate(writing, world(), block).code).toBe("malformed");
    }
    expect(() => genesis({ accounts: { "/pinned": { state, predicates: all() } } })).toThrow(message);
    const own = world({ "/pinned": storing(bytes) });
    expect(() => new Chain(own, { chainId })).toThrow(message);
    expect(() => new Chain(new MemoryState(), { chainId, genesis: own.list() })).toThrow(message);
    expect(judge(yes, { "/pinned": storing(bytes) }).gasUsed).toBeGreaterThan(loadingGas(verdicts));
  });

  test.each([true, false])("is checked in a state file, with genesis %s", (standard) => {
    const file = (item: string) =>
      `{ "genesis": ${standard}, "accounts": {\n"/pinned": { "state": [1, [${item}]], "predicates": { "any": [] } } } }`;
    const hex = JSON.stringify(hash.toString("hex"));
    expect(parseState(file(`{ "$bytes": ${hex} }`)).state.get("/pinned").state).toEqual(encode([1, [hash]]));
    expect(() => parseState(file(hex))).toThrow(/module's SHA-256.*--> 2:1/s);
  });
});
