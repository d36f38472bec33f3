import { all, any, call, encodeTree, not, replaceState, transaction } from "proviso";
import { expect, test } from "vitest";
import { block, expecting, holding, no, validator, world, yes } from "../host/world.js";
import { predicateModule } from "../wat.js";

const change = transaction({ proposals: [replaceState("/a/b", 1)] });

test("code and guards that differ in one byte are never taken for those seen before at their address", () => {
  const [refuses, allows] = [0, 1].map((verdict) => predicateModule(`(i32.const ${verdict})`));
  const receiptOf = (module: Uint8Array, join: typeof all) => {
    const accounts = {
      "/module": { state: module, predicates: encodeTree(any()) },
      "/a": holding(0, join(call("/module", "p"), no)),
      "/a/b": holding(0),
    };
    return validator.validate(change, world(accounts), block);
  };
  const round = () => [receiptOf(allows, any), receiptOf(refuses, any), receiptOf(allows, all)];
  const cold = round();
  expect(cold.map(({ code }) => code)).toEqual(["accepted", "guard-refused", "guard-refused"]);
  expect(round()).toEqual(cold);
});

test("gas does not depend on whether equal trees, modules or states are one object", () => {
  const module = predicateModule("(i32.const 1)");
  const gasOf = (copy: <T>(part: T) => T) => {
    const tree = () => all(call(copy(module), "p"), call(copy(module), "p"), yes, not(no));
    const guarded = holding(0, tree());
    const intents = [1, 2].map((expiry) => expecting(tree(), { expiry: 100 + expiry }));
    const state = world({ "/a": copy(guarded), "/a/b": copy(guarded) });
    const receipt = validator.validate({ ...change, intents }, state, block);
    expect(receipt.code).toBe("accepted");
    return receipt.gasUsed;
  };
  expect(gasOf((part) => part)).toBe(gasOf(structuredClone));
});
