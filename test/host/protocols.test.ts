import {
  adjust,
  all,
  call,
  decodeTree,
  encode,
  genesis,
  load,
  type MemoryState,
  remove,
  replacePredicates,
  StoreError,
  transaction,
  Validator,
} from "proviso";
import { formatState, parseState } from "proviso/json";
import { describe, expect, onTestFinished, test } from "vitest";
import { predicateModule } from "../wat.js";
import { block, chainId, expecting, holding, secondWorld, validator, world, yes } from "./world.js";

/** True only if its `_initialize` has run exactly once. */
const constructed = predicateModule("(i32.eq (global.get $runs) (i32.const 1))", {
  fields: `(global $runs (mut i32) (i32.const 0))
    (func (export "_initialize") (global.set $runs (i32.add (global.get $runs) (i32.const 1))))`,
});

describe("_initialize", () => {
  test("runs once under protocol 2, and never under protocol 1", () => {
    const verdicts = [1, 2, 2, 1].map((protocol) => load(constructed, { protocol }).call("p", []).verdict);
    expect(verdicts).toEqual(["false", "true", "true", "false"]);
  });

  test.each([
    ["never ends", '(func (export "_initialize") (loop (br 0)))', "needs over 1000000 gas"],
    ["traps", '(func (export "_initialize") unreachable)', "failed"],
    ["takes a parameter", '(func (export "_initialize") (param i32))', "must take 0"],
    ["is no function", '(global (export "_initialize") i32 (i32.const 0))', "must be a function"],
  ])("that %s keeps the module out of protocol 2 only", (_, fields, message) => {
    const wasm = predicateModule("i32.const 1", { fields });
    expect(() => load(wasm, { protocol: 2 })).toThrow(message);
    expect(load(wasm).call("p", []).verdict).toBe("true");
  });
});

test("one validator and its worker judge both protocols in turn, with the same code and guards", async () => {
  const wide = call("/code", "yes", 2n ** 64n);
  const accounts = {
    "/new": { ...holding(0), state: constructed },
    "/wide": holding(0, wide),
    "/wide/a": holding(0),
    "/n": holding(0),
  };
  const kinds = [
    (salt) => ({ intents: [expecting(call("/new", "p"), { salt })] }),
    (salt) => ({ intents: [expecting(call(constructed, "p"), { salt })] }),
    (salt) => ({ intents: [expecting(yes, { salt })], proposals: [replacePredicates("/wide/a", all())] }),
    (salt) => ({ intents: [expecting(wide, { salt })] }),
    () => ({ proposals: [adjust("/n", 0)] }),
  ];
  const transactions = Array.from({ length: 500 }, (_, i) => transaction(kinds[i % 5](encode(i))));
  const codes = [
    ["intent-refused", "intent-refused", "guard-refused", "malformed", "malformed"],
    Array(5).fill("accepted"),
  ];
  const threaded = new Validator({ chainId, workers: 1 });
  onTestFinished(() => threaded.close());
  const { pool } = threaded as never;
  const [submit, seen] = [pool.submit.bind(pool), [0, 0, 0]];
  pool.submit = (batch, deliver) => submit(batch, (answer) => deliver(answer, seen[batch.context.protocol]++));
  for (let turn = 0; seen[1] < 5 || seen[2] < 5; turn++) {
    const { receipts } = await threaded.validateBlock(transactions, [world, secondWorld][turn % 2](accounts), block);
    expect(receipts.map(({ code }) => code)).toEqual(transactions.map((_, i) => codes[turn % 2][i % 5]));
  }
});

describe("the root's mark", () => {
  const second = transaction({ proposals: [adjust("/n", 1)] });
  const run = (state: MemoryState, ...proposals) => {
    const receipt = validator.validate(transaction({ proposals }), state, block);
    state.apply(receipt.diff);
    return receipt.code;
  };

  test("outlasts a new guard, and the root cannot be deleted", () => {
    const state = secondWorld({ "/n": holding(0) });
    expect([run(state, remove("/")), run(state, replacePredicates("/", yes))]).toEqual(["guard-refused", "accepted"]);
    expect(decodeTree(state.get("/").predicates)).toEqual(yes);
    expect(validator.validate(second, state, block).code).toBe("accepted");
  });

  test("cannot be written by a transaction of either protocol", () => {
    const forged = { address: "/", change: "predicates", predicates: secondWorld().get("/").predicates };
    expect([run(world(), forged), run(secondWorld(), forged)]).toEqual(["malformed", "malformed"]);
  });

  test("of an unknown protocol stops the validator", () => {
    const root = secondWorld().get("/");
    const state = world({ "/": { ...root, predicates: root.predicates.with(2, 3) } });
    expect(() => validator.validate(second, state, block)).toThrow(StoreError);
    expect(() => validator.validate(second, state, block)).toThrow("protocol 3");
    expect(() => genesis({ protocol: 3 })).toThrow("knows the protocols 1 and 2");
  });

  test("is a state file's protocol", () => {
    const text = formatState({ state: secondWorld({ "/n": holding(0) }) });
    expect(JSON.parse(text).protocol).toBe(2);
    expect(validator.validate(second, parseState(text).state, block).code).toBe("accepted");
    expect(JSON.parse(formatState({ state: world() }))).not.toHaveProperty("protocol");
  });
});
