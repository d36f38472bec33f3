/* No result depends on where bytes are held, nor on what their holder does with them afterwards. */
import * as proviso from "proviso";
import { meter } from "proviso/runtime";
import { describe, expect, test } from "vitest";
import { predicateModule } from "../wat.js";

const { all, call, create, encodeTransaction, genesis, load, Chain, MemoryState, Validator, std } = proviso;
const BLOCK = { height: 1, time: new Date(0) };
const key = proviso.keyPair(new Uint8Array(32));
const wasm = predicateModule("(i32.load8_u (i32.const 0))", { fields: '(data (i32.const 0) "\\01")' });

const within = (buffer, bytes, offset = 0) => {
  const view = new Uint8Array(buffer, offset, bytes.length);
  view.set(bytes);
  return view;
};

const HOLDERS = {
  "shared memory": (bytes) => within(new SharedArrayBuffer(bytes.length), bytes),
  "a view at an odd offset": (bytes) => within(new Uint8Array(bytes.length + 8).fill(0xff).buffer, bytes, 3),
  "a Buffer from the pool": (bytes) => Buffer.from(bytes),
  "a Buffer in shared memory": (bytes) =>
    Buffer.from(within(new SharedArrayBuffer(bytes.length + 1), bytes, 1).buffer, 1),
  "a resizable buffer": (bytes) => within(new ArrayBuffer(bytes.length, { maxByteLength: 2 * bytes.length }), bytes),
};

function signed(i: number) {
  const expects = all(std.requireEd25519Signature(key.publicKey), call(wasm, "p"), call("/code", "p"));
  const intent = proviso.intent({ chainId: "c", expiry: 9, salt: Uint8Array.of(i), expects });
  const proposals = [create(`/open/${i}`, `state ${i}`, all())];
  return encodeTransaction(proviso.transaction({ intents: [proviso.sign(intent, key)], proposals }));
}

const TRANSACTIONS = [0, 1, 2].map(signed);

describe.each([1, 2])("under protocol %i", (protocol) => {
  const accounts = genesis({ protocol });
  accounts.set("/code", { state: wasm, predicates: proviso.encodeTree(all()) });
  accounts.set("/open", { state: proviso.encode(0), predicates: proviso.encodeTree(call("/code", "p")) });

  /** Goes through every entry. After each, whatever was lent to it is overwritten. */
  async function results(hold, spoil: boolean) {
    const lent = [];
    const lend = (bytes) => lent[lent.push(hold(bytes)) - 1];
    const after = (result) => {
      if (spoil) for (const bytes of lent.splice(0)) bytes.fill(0xc1);
      return result;
    };
    const held = () =>
      [...accounts].map(([at, { state, predicates }]) => [at, { state: lend(state), predicates: lend(predicates) }]);
    const validator = new Validator({ chainId: "c", workers: 0, signatureCache: 0 });
    const state = after(new MemoryState(held()));
    const store = new MemoryState();
    const chain = after(new Chain(store, { chainId: "c", genesis: held(), workers: 0 }));
    const module = after(load(lend(wasm), { protocol }));
    const [first] = TRANSACTIONS;
    const found = {
      validate: after(validator.validate(lend(first), state, BLOCK)),
      ownState: validator.validate(first, new Map(held()), BLOCK),
      explain: after(validator.explain(lend(first), state, BLOCK)).receipt,
      accessSet: after(validator.accessSet(lend(first), state)),
      block: await after(validator.validateBlock(TRANSACTIONS.map(lend), state, BLOCK)),
      admit: after(chain.admit(lend(first))),
      chain: await after(chain.apply(TRANSACTIONS.map(lend), BLOCK)),
      stored: [...store],
      call: module.call("p", [lend(wasm)]),
      meter: after(meter(lend(wasm))),
    };
    return JSON.stringify(found, (_, value) => {
      if (value?.type === "Buffer") return String(value.data);
      return value instanceof Uint8Array ? String([...value]) : value;
    });
  }

  const expected = results((bytes) => new Uint8Array(bytes), false);

  test("the transactions are accepted", async () => {
    expect(JSON.parse(await expected).chain.receipts.map(({ code }) => code)).toEqual(Array(3).fill("accepted"));
  });

  test.each(Object.entries(HOLDERS))("bytes in %s give the same results", async (_, hold) => {
    expect((await results(hold, true)) === (await expected)).toBe(true);
  });
});
