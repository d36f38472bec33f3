import { execFileSync } from "node:child_process";
import * as proviso from "proviso";
import { expect, test } from "vitest";
import { ALIASES, resolveAlias } from "../../client/library/aliases.js";
import { LIBRARY_MODULES } from "../../dist/host/library.js";
import { BLOCK, CHAIN_ID, TYPICAL_USES, typicalState, typicalTransaction } from "../../scripts/std/uses.js";
import { blocksOf, readPage } from "../docs.js";

const { all, call, create, genesis, intent, keyPair, MemoryState, remove, replacePredicates, replaceState } = proviso;
const NAMES = LIBRARY_MODULES.flatMap(({ names }) => names);
const validator = new proviso.Validator({ chainId: CHAIN_ID, workers: 0 });

test("every predicate has a typical use, which a validator accepts", () => {
  expect(Object.keys(TYPICAL_USES).sort()).toEqual(NAMES.toSorted());
  const calls = LIBRARY_MODULES.flatMap(({ address, names }) =>
    names.map((name) => call(address, name, ...TYPICAL_USES[name])),
  );
  const state = typicalState();
  const receipts = calls.map((tree) => validator.validate(typicalTransaction(tree), state, BLOCK));
  expect(receipts.filter(({ accepted }) => !accepted)).toEqual([]);
});

test.each(LIBRARY_MODULES)("$address starts with one page of memory", ({ wasm }) => {
  const module = new WebAssembly.Module(wasm());
  const imports = WebAssembly.Module.imports(module);
  const host = Object.fromEntries(imports.map(({ name }) => [name, () => {}]));
  const { exports } = new WebAssembly.Instance(module, Object.fromEntries(imports.map((one) => [one.module, host])));
  expect(exports.memory.buffer.byteLength).toBe(65_536);
});

test("each alias stands for one predicate, and hides none", () => {
  const names = [...NAMES, ...ALIASES.map(({ alias }) => alias)];
  expect(new Set(names).size).toBe(names.length);
  expect(NAMES).toEqual(expect.arrayContaining(ALIASES.map(({ name }) => name)));
  expect(resolveAlias("Sum", [2, 3, 5])).toEqual({ name: "sum_of", args: [5, 2, 3] });
  expect(resolveAlias("constructor", [1])).toEqual({ name: "constructor", args: [1] });
});

test.each([["sum_of 5 2 3"], ["Sum 2 3 5"]])("proviso call std %s", (line) => {
  const output = execFileSync(process.execPath, ["dist/bin/main.js", "call", "std", ...line.split(" "), "--json"]);
  expect(JSON.parse(output.toString()).verdict).toBe("true");
});

test("the reference page's guard allows what it says, and nothing else", () => {
  const [clerk, owner] = [keyPair(), keyPair()];
  const [{ code: source }] = blocksOf(readPage("docs/std.md"), "js");
  const scope = { ...proviso, address: "/till", clerk: clerk.publicKey, owner: owner.publicKey };
  const predicates = new Function(...Object.keys(scope), `${source}; return guard;`)(...Object.values(scope));
  const admin = keyPair();
  const accounts = { "/till": { state: 11, predicates }, "/till/float": { state: 5, predicates: all() } };
  const state = new MemoryState(genesis({ protocol: 2, admin: admin.publicKey, accounts }));
  const allowed = (...proposals) =>
    [[], [clerk], [owner]].map((keys) => {
      const terms = {
        chainId: CHAIN_ID,
        expiry: BLOCK.height,
        authorizes: ["/till", "/till/sub", "/till/float"],
        expects: all(),
      };
      const intents = [proviso.sign(intent(terms), admin, ...keys)];
      return validator.validate(proviso.transaction({ intents, proposals }), state, BLOCK).accepted;
    });
  expect(allowed(replaceState("/till", 12))).toEqual([true, true, true]);
  expect(allowed(replaceState("/till", 1))).toEqual([false, true, true]);
  for (const proposals of [
    [replaceState("/till", 0)],
    [replaceState("/till", 12.5)],
    [remove("/till"), remove("/till/float")],
    [replaceState("/till", 11), replaceState("/till/float", 0)],
    [replaceState("/till/float", 0)],
    [replacePredicates("/till", all())],
    [replaceState("/till", 12), create("/till/sub", 0, all())],
  ]) {
    expect(allowed(...proposals)).toEqual([false, false, true]);
  }
});
