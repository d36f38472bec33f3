import fc from "fast-check";
import {
  adjust,
  all,
  any,
  call,
  calldata,
  decodeTree,
  encodeIntent,
  encodeTree,
  field,
  genesis,
  intent,
  intentId,
  keyPair,
  MemoryState,
  not,
  proposal,
  replaceState,
  sign,
  signValue,
  std,
  transaction,
  Validator,
  withCalldata,
} from "proviso";
import { ethereumSigner, keySigner, orderGuard, walletGuard } from "proviso/client";
import { compile } from "proviso/podlog";
import { assemble, screen, solve } from "proviso/solver";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { authenticator, wallet } from "../../signers/wallets.js";

const validator = new Validator({ chainId: "test", workers: 0 });
const block = { height: 5, time: new Date(0) };
const key = keyPair(new Uint8Array(32).fill(1));
const asking = (expects, more = {}) => intent({ chainId: "test", expiry: 9, expects, ...more });
const empty = genesis({ protocol: 2 });

describe("screen", () => {
  const chain = { chainId: "test", state: empty, height: 5 };

  test("gives the signers of every scheme, and leaves out the signatures that do not hold", async () => {
    const [{ provider, address }, phone] = [wallet(), authenticator()];
    vi.stubGlobal("navigator", phone.navigator);
    onTestFinished(() => vi.unstubAllGlobals());
    const signers = [keySigner(key), ethereumSigner(provider, address), phone.signer];
    let [signed, other] = [asking(all(), { calldata: { note: 1 } }), asking(all())];
    for (const signer of signers) signed = await signer.sign(signed);
    const found = await screen(encodeIntent(signed), chain);
    expect(found.id).toBe(Buffer.from(intentId(signed)).toString("hex"));
    expect(new Set(found.signers)).toEqual(new Set(signers.map(({ id }) => id)));
    expect(found.intent.calldata.size).toBe(4);

    const forged = await screen({ ...other, calldata: signed.calldata }, chain);
    expect([forged.usable, forged.signers, [...forged.intent.calldata.keys()]]).toEqual([true, [], ["note"]]);
    expect((await screen(signed, { ...chain, state: genesis() })).signers).toEqual([key.publicKey]);

    const fromWallet = await signers[1].sign(asking(std.requireEd25519Signature(signers[1].id)));
    expect([empty, genesis()].map((state) => [...solve(fromWallet, { state }).answers].length)).toEqual([1, 0]);
  });

  test("refuses what a validator refuses, with its code", async () => {
    const state = new MemoryState(empty);
    const spent = asking(all());
    state.apply(validator.validate(transaction({ intents: [spent] }), state, block).diff);
    const cases = {
      replayed: spent,
      expired: asking(all(), { expiry: 4 }),
      "expiry-too-far": asking(all(), { expiry: 2 ** 40 }),
      "wrong-chain": asking(all(), { chainId: "other" }),
      "too-large": asking(all(), { salt: new Uint8Array(5000) }),
    };
    for (const [code, each] of Object.entries(cases)) {
      expect(validator.validate(transaction({ intents: [each] }), state, block).code).toBe(code);
      expect(await screen(each, { ...chain, state })).toMatchObject({ usable: false, code });
    }
    expect((await screen(asking(all(), { expiry: 5 }), chain)).usable).toBe(true);
    expect((await screen(encodeIntent(spent).slice(0, -1), chain)).code).toBe("malformed");
    expect((await screen(asking(std.lt(0, 2n ** 99n)), { ...chain, state: genesis() })).code).toBe("malformed");
    await expect(screen("text", chain)).rejects.toThrow("takes an intent");
    await expect(screen(spent, { chainId: "test", state })).rejects.toThrow("a height");
  });
});

describe("witnesses with no source", () => {
  const [x, y] = ["x", "y"].map(calldata);
  const accepts = (expects, witnesses, more = {}) =>
    validator.validate(transaction({ intents: [asking(expects, { calldata: witnesses })], ...more }), empty, block)
      .accepted;
  const first = (subject, options) => solve(subject, { block, ...options }).answers.next().value?.calldata;

  test("random trees have the answers that brute force finds", () => {
    const domain = [0, 1, 2];
    const arg = fc.constantFrom(x, y, x, y, ...domain, "text");
    const builders = [std.lt, std.gtEq, std.equal, std.notEqual, std.uintEqual, std.uintLessThan];
    const threes = [std.sumOf, std.maxOf, std.uintLessThanBy, std.uintGreaterThanBy];
    const { tree } = fc.letrec((tie) => ({
      tree: fc.oneof(
        { maxDepth: 3 },
        fc.tuple(fc.constantFrom(...builders), arg, arg).map(([build, ...args]) => build(...args)),
        fc.tuple(fc.constantFrom(...threes), arg, arg, arg).map(([build, ...args]) => build(...args)),
        tie("tree").map(not),
        fc.tuple(fc.constantFrom(all, any), tie("tree"), tie("tree")).map(([join, a, b]) => join(a, b)),
      ),
    }));
    const property = fc.property(tree, (inner) => {
      const whole = all(inner, std.member(x, domain), std.member(y, domain));
      const pairs = domain.flatMap((x) => domain.map((y) => ({ x, y })));
      const found = Array.from(solve(encodeTree(whole), { block }).answers, ({ calldata }) => calldata);
      expect(found.sort((a, b) => a.x - b.x || a.y - b.y)).toEqual(pairs.filter((pair) => accepts(whole, pair)));
    });
    fc.assert(property, { seed: 1, numRuns: 80 });
  });

  test("a Podlog tree needs no text: signed records, and recursion", () => {
    const quotes = [95, 85].map((price) => ({
      value: { price },
      key: key.publicKey,
      signature: signValue({ price }, key),
    }));
    const priced = compile("REQUEST(SignedBy(quote, oracle) Lt(quote.price, 90))", {
      bind: { oracle: key.publicKey },
    }).tree;
    const witnesses = first(encodeTree(priced), { records: quotes });
    expect([witnesses.quote, accepts(priced, witnesses)]).toEqual([{ price: 85 }, true]);

    const text = `down(n, private: m) = AND(Sum(m, 2, n) even(m))
      even(n) = OR(Equal(n, 0) down(n))
      REQUEST(even(6))`;
    const { tree } = compile(text);
    expect(accepts(tree, first(decodeTree(encodeTree(tree))))).toBe(true);
  });

  test("an intent brings its signers and its calldata", () => {
    const expects = all(std.requireSignature(key.publicKey), std.sumOf(10, x, y), std.isMissing(calldata("veto")));
    const offer = asking(expects, { calldata: { x: 3 } });
    expect(first(sign(offer, key))).toEqual({ x: 3, y: 7 });
    expect(first(sign(offer, key), { calldata: { x: 4 } })).toEqual({ x: 4, y: 6 });
    expect(first(offer)).toBeUndefined();
    expect(first(withCalldata(sign(offer, key), { veto: 1 }))).toBeUndefined();
  });

  test("an order's guard gets its amounts from the proposals, and needs no intent", () => {
    const order = { address: "/order", owner: key.publicKey, to: "/ann", price: { give: 10, get: 9 }, least: 20 };
    const unit = 10n ** 18n;
    const accounts = {
      "/order": { state: 100n * unit, predicates: orderGuard(order) },
      "/ann": { state: 7, predicates: walletGuard("/ann", key.publicKey) },
    };
    const state = genesis({ protocol: 2, accounts });
    const buying = (cost) => [adjust("/order", -40n * unit), adjust("/ann", cost)];
    const solving = (proposals) => first(state.get("/order").predicates, { guard: "/order", state, proposals });
    const proposals = buying(36n * unit);
    const witnesses = solving(proposals);
    expect(witnesses).toEqual({ "/order:sold": 40n * unit, "/order:received": 36n * unit });
    expect(assemble({ proposals, witnesses }, { validator, state, block }).receipt.code).toBe("accepted");
    expect(solving(buying(36n * unit - 1n))).toBeUndefined();
  });

  test("a guard knows its account, and the root's bytes are read past their mark", () => {
    const guard = all(std.immutablePredicates(), std.productOf(field(proposal("/box"), "n"), x, 6));
    const state = genesis({
      protocol: 2,
      guard: std.sumOf(3, y, 1),
      accounts: { "/box": { state: 0, predicates: guard } },
    });
    const proposals = [replaceState("/box", { n: 42 })];
    const found = ["/", "/box"].map((at) => first(state.get(at).predicates, { guard: at, state, proposals }));
    expect(found).toEqual([{ y: 2 }, { x: 7 }]);
    const witnesses = Object.assign({}, ...found);
    expect(assemble({ proposals, witnesses }, { validator, state, block }).receipt.code).toBe("accepted");
  });

  test("what cannot be found is named, and a stranger's mistakes are no answer", () => {
    const { answers, notes } = solve(encodeTree(std.hashLock(new Uint8Array(32), calldata("secret\u001b"))));
    expect([...answers]).toEqual([]);
    expect(notes[0].text).toMatch(/hash_lock.*nothing gives secret/);
    expect(notes[0].text).not.toContain("\u001b");
    const { code } = std.sumOf(1, 2, 3);
    for (const tree of [call(code, "sum_of", x), call("/mine", "sum_of", x, 1, 2), call(code, "nothing")]) {
      expect(first(tree)).toBeUndefined();
    }
    expect(() => solve(Uint8Array.of(1, 2))).toThrow(expect.objectContaining({ name: "EncodingError" }));
    expect(() => solve({})).toThrow("an intent, a tree, or a tree's bytes");
  });
});
