import { execFileSync } from "node:child_process";
import { hash } from "node:crypto";
import { once } from "node:events";
import type { Worker } from "node:worker_threads";
import fc from "fast-check";
import {
  account,
  adjust,
  all,
  any,
  call,
  create,
  decodeTransaction,
  encode,
  encodeTransaction,
  field,
  genesis,
  height,
  intentId,
  MemoryState,
  not,
  proposal,
  raw,
  remove,
  removeEntry,
  replacePredicates,
  replaceState,
  type State,
  setEntry,
  sign,
  std,
  time,
  transaction,
  Validator,
} from "proviso";
import { describe, expect, onTestFinished, test } from "vitest";
import { evaluateBatch } from "../../dist/host/block/batch.js";
import { Committed } from "../../dist/host/block/overlay.js";
import { Schedule } from "../../dist/host/block/schedule.js";
import { skimGuard, skimTransaction } from "../../dist/host/block/skim.js";
import { Slots } from "../../dist/host/block/slots.js";
import { protocolOf } from "../../dist/host/state.js";
import { SignatureCache } from "../../dist/host/validate/signature-cache.js";
import { toTimestamp } from "../../dist/host/value/types.js";
import { predicateModule } from "../wat.js";
import { block, chainId, expecting, holding, key, secondWorld, validator, verdicts, world, yes } from "./world.js";

const ADDRESSES = ["/a", "/b", "/c", "/a/x", "/a/y", "/a/x/z", "/b/x", "/code"];
const contrary = predicateModule("(i32.eqz (local.get $entry))", { names: ["no", "yes"] });
const PINS = [verdicts, contrary].map((code) => [1, [hash("sha256", code, "buffer")]]);
const keys = [key(1), key(2)];
/** Blocks take turns between the protocols. */
const start = (turn = 0) => {
  if (turn % 2 === 1)
    return secondWorld({
      "/a": holding(0),
      "/a/x": holding(1),
      "/b": holding(2),
      "/hot": holding(9),
      "/map": holding({}),
      "/spent": holding(null),
      "/spent/100": holding(null),
    });
  const accounts = genesis();
  for (const [address, found] of world({ "/a": holding(0), "/a/x": holding(1), "/b": holding(2) }).list()) {
    accounts.set(address, found);
  }
  return new MemoryState(accounts);
};

const address = fc.constantFrom(...ADDRESSES);
const number = fc.nat(2);
const tree = fc.oneof(
  { weight: 4, arbitrary: fc.constantFrom(all(), yes, not(call("/code", "no")), std.after(time(), new Date(5))) },
  { weight: 2, arbitrary: fc.tuple(address, number).map(([a, n]) => std.uintGreaterThanEqual(account(a), n)) },
  fc.tuple(address, address).map(([a, b]) => any(std.isMissing(account(a)), std.lt(account(b), height()))),
  address.map((a) => any(std.isMissing(proposal(a)), std.gainsAtLeast(proposal(a), 0))),
  fc.constant(std.requireEd25519Signature(keys[0].publicKey)),
);
const change = fc.oneof(
  { weight: 5, arbitrary: fc.tuple(address, number).map(([a, n]) => replaceState(a, n)) },
  { weight: 3, arbitrary: fc.tuple(address, number, tree).map(([a, n, guard]) => create(a, n, guard)) },
  { weight: 2, arbitrary: fc.tuple(address, tree).map(([a, guard]) => replacePredicates(a, guard)) },
  address.map(remove),
  fc.constantFrom(verdicts, verdicts, contrary).map((code) => replaceState("/code", raw(code))),
  fc.constantFrom(...PINS.flatMap((pins) => [create("/pinned", pins, all()), replaceState("/pinned", pins)])),
  fc.constant(remove("/pinned")),
);
/** There are few salts and trees, so some intents come twice. */
const someIntent = fc
  .tuple(tree, fc.nat(15), fc.subarray(keys))
  .map(([expects, salt, signers]) =>
    sign(expecting(expects, { salt: Uint8Array.of(salt), authorizes: ADDRESSES }), ...signers),
  );
const someTransaction = fc.oneof(
  {
    weight: 30,
    arbitrary: fc
      .record({
        intents: fc.array(someIntent, { maxLength: 2 }),
        proposals: fc.uniqueArray(change, { selector: (made) => made.address, minLength: 1, maxLength: 2 }),
        gasLimit: fc.oneof({ weight: 9, arbitrary: fc.constant(5_000_000) }, fc.nat(200_000)),
      })
      .map((parts) => encodeTransaction(transaction(parts))),
  },
  fc.uint8Array(),
);
const pieces = fc.sample(someTransaction, { seed: 6, numRuns: 1500 });

const delta = fc.integer({ min: -4, max: 4 });
const plainIntent = (salt: number) => expecting(yes, { salt: encode(salt) });
const record = (salt: number) => `/spent/100/${Buffer.from(intentId(plainIntent(salt))).toString("hex")}`;
const edit = fc.oneof(
  fc.tuple(address, delta).map(([a, n]) => adjust(a, n)),
  fc.tuple(address, delta, tree).map(([a, n, predicates]) => adjust(a, n, { orCreate: { state: 1, predicates } })),
  fc
    .tuple(number, delta)
    .map(
      ([k, n]) => [adjust("/map", n, { path: [k] }), setEntry("/map", [k], 4), removeEntry("/map", [k])][(n + 4) % 3],
    ),
  change,
  fc.nat(15).map((salt) => create(record(salt), 0, all())),
);
const watching = fc.oneof(
  {
    weight: 6,
    arbitrary: number.map((n) => any(std.receives(proposal("/hot"), n), std.losesAtMost(proposal("/hot"), 3))),
  },
  fc.nat(9).map((n) => std.gtEq(account("/hot"), n)),
  number.map((k) => std.isMissing(field(account("/map"), k))),
  fc.nat(15).map((salt) => std.isMissing(account(record(salt)))),
);
/** Each adds to one busy account, so a rejection makes every later guess wrong. */
const somePayment = fc
  .tuple(watching, fc.nat(9999), delta, fc.array(edit, { maxLength: 1 }), fc.nat(99), fc.subarray(keys))
  .map(([expects, salt, n, others, plain, signers]) => {
    const intents = [sign(expecting(expects, { salt: encode(salt), authorizes: ADDRESSES }), ...signers)];
    if (plain < 16) intents.push(plainIntent(plain));
    return encodeTransaction(transaction({ intents, proposals: [adjust("/hot", n), ...others] }));
  });
const payments = fc.sample(somePayment, { seed: 9, numRuns: 600 });
const blocksOf = (from: Uint8Array[]) =>
  fc.sample(fc.array(fc.constantFrom(...from), { minLength: 50, maxLength: 150 }), { seed: 7, numRuns: 30 });
const [stated, relative] = [blocksOf(pieces), blocksOf([...payments, ...pieces.slice(0, 200)])];
const blocks = stated.flatMap((transactions, i) => [transactions, relative[i]]);

function oneByOne(transactions: Uint8Array[], turn = 0) {
  const state = start(turn);
  const last = new Map();
  const receipts = transactions.map((bytes) => {
    const receipt = validator.validate(bytes, state, block);
    state.apply(receipt.diff);
    for (const write of receipt.diff) last.set(write.address, write);
    return receipt;
  });
  const diff = [...last.keys()].sort().map((written) => last.get(written));
  return { receipts, diff, gasUsed: receipts.reduce((sum, { gasUsed }) => sum + gasUsed, 0) };
}
/** Comparing text is much quicker than comparing objects that hold modules. */
const text = (result: unknown) =>
  JSON.stringify(result, (_, value) => (value instanceof Uint8Array ? Buffer.from(value).toString("hex") : value), 1);
const expected = blocks.map((transactions, i) => text(oneByOne(transactions, i)));

test("the random blocks hold every kind of outcome", () => {
  const codes = ["accepted", "malformed", "out-of-gas", "replayed", "account-exists", "no-account", "no-parent"];
  for (const code of [...codes, "intent-refused", "guard-refused", "out-of-range", "bad-edit"])
    expect(expected.join()).toContain(`"${code}"`);
});

test("validation reads nothing outside the access set but the root, which says the protocol", () => {
  const state = start();
  for (const bytes of pieces) {
    const reads = new Set<string>();
    const watched: State = { get: (at) => state.get(reads.add(at) && at) };
    const { diff } = validator.validate(bytes, watched, block);
    const set = validator.accessSet(bytes, state);
    expect([...reads].filter((at) => !set.reads.includes(at) && at !== "/")).toEqual([]);
    if (diff.length > 0) expect(diff.map((write) => write.address)).toEqual(set.writes);
    state.apply(diff);
  }
});

const addressesOf = (slots: readonly { address: string }[]) => slots.map(({ address }) => address);

test("writes sort as their addresses do", () => {
  const segment = fc.constantFrom("a", "aa", "aaaaaaaa", "a-", "a0", "z", "Z", "_", "0123456789");
  const path = fc.array(segment, { minLength: 1, maxLength: 5 }).map((parts) => `/${parts.join("/")}`);
  for (const paths of fc.sample(fc.uniqueArray(path, { maxLength: 600, size: "max" }), { seed: 3, numRuns: 30 })) {
    const writes = ["/", ...paths].map((address) => ({ address, account: undefined }));
    const committed = new Committed(world());
    committed.apply(writes);
    expect(addressesOf(committed.diff())).toEqual(["/", ...paths.toSorted()]);
  }
});

test("a sweep keeps the slots that are written or in use, and no others", () => {
  const slots = new Slots();
  const made = Array.from({ length: 70_000 }, (_, i) => Object.assign(slots.of(`/n/${i}`), { reader: i }));
  made[5].write = { address: "/n/5", account: undefined };
  slots.sweep(69_998);
  expect(addressesOf(made.filter((slot) => slots.find(slot.address) === slot))).toEqual([
    "/n/5",
    "/n/69998",
    "/n/69999",
  ]);
  expect(slots.at(Buffer.from("x/n/5x"), 1, 4)).toBe(made[5]);
});

test("skimming finds the proposals, and every address that validation reads", () => {
  const state = start(1);
  const [protocol, slots] = [protocolOf(state), new Slots()];
  for (const bytes of [...pieces, ...payments]) {
    const skimmed = skimTransaction(bytes, protocol, slots);
    const { reads, writes } = validator.accessSet(bytes, state);
    if (writes.length === 0) continue;
    const { proposals, gasLimit } = decodeTransaction(bytes);
    expect([skimmed.proposals, skimmed.gasLimit]).toEqual([proposals, gasLimit]);
    const above = reads.filter(
      (at) => at === "/" || proposals.some(({ address }) => `${address}/`.startsWith(`${at}/`)),
    );
    const named = above.flatMap((at) => (state.get(at) ? skimGuard(state.get(at).predicates, protocol, slots) : []));
    const found = [...writes, ...above, ...addressesOf([...named, ...skimmed.named])];
    expect(reads.filter((at) => !found.includes(at))).toEqual([]);
  }
});

test("skimming passes every kind of value, and ends on any bytes", () => {
  const values = [
    null,
    1.5,
    -200,
    2 ** 40,
    2n ** 200n,
    new Date(1),
    new Set([1]),
    "é".repeat(200),
    new Uint8Array(70_000),
    Array(20).fill({ a: [] }),
  ];
  const longest = [31, 32, 255, 256].map((length) => "/".padEnd(length, "x"));
  const expects = call("/code", "yes", ...values, ...longest.map(account));
  const bytes = encodeTransaction(transaction({ intents: [expecting(expects, { calldata: { values } })] }));
  const protocol = protocolOf(start(1));
  const { named, calldata } = skimTransaction(bytes, protocol, new Slots());
  expect(addressesOf(named)).toEqual(["/code", "/pinned", ...longest]);
  expect(Buffer.from(bytes.subarray(...calldata)).equals(encode(values))).toBe(true);
  const damaged = fc.tuple(
    fc.constantFrom(...payments),
    fc.nat(),
    fc.constantFrom(0xdd, 0xdf, 0xc6, 0x9f, 0x90, 0xc1, 0xff),
  );
  for (const [whole, at, byte] of fc.sample(damaged, { seed: 10, numRuns: 2000 })) {
    const input = whole.with(at % whole.length, byte);
    if (!skimTransaction(input, protocol, new Slots()))
      expect(validator.validate(input, start(1), block).gasUsed).toBe(0);
  }
});

function scheduled(transactions: Uint8Array[], state: State, pool, gasLimit = 1e11) {
  const context = { protocol: protocolOf(state), chainId, height: block.height, time: toTimestamp(block.time) };
  const whole = { size: 1, start() {}, async pause() {}, async close() {}, ...pool };
  return new Schedule(transactions, state, { context, gasLimit, signatures: new SignatureCache(0), pool: whole }).run();
}

describe("a block gives what validating one by one does", () => {
  test("with no workers", async () => {
    for (const [i, transactions] of blocks.entries()) {
      expect(text(await validator.validateBlock(transactions, start(i), block))).toBe(expected[i]);
    }
  });

  test("whenever batches are answered, in whole, in part or never", async () => {
    const dice = fc.sample(fc.noBias(fc.nat(99)), { seed: 8, numRuns: 5003 });
    let [rolls, answered] = [0, 0];
    const chance = (percent: number) => dice[rolls++ % dice.length] < percent;
    for (const [eagerness, speed] of [
      [90, 50],
      [30, 10],
      [20, 90],
    ]) {
      for (const [i, transactions] of blocks.entries()) {
        const waiting: (() => void)[] = [];
        const pool = {
          poll() {
            if (chance(speed)) waiting.splice(chance(70) ? 0 : -1, 1)[0]?.();
            return chance(eagerness);
          },
          submit(batch, deliver) {
            const answer = evaluateBatch(batch);
            answered += answer.judgements.length;
            if (chance(10)) answer.judgements.length >>= 1;
            if (chance(90)) waiting.push(() => deliver(structuredClone(answer)));
          },
        };
        expect(text(await scheduled(transactions, start(i), pool))).toBe(expected[i]);
      }
    }
    expect(answered).toBeGreaterThan(blocks.flat().length * 1.5);
  });

  /** Workers that are always ready. They note whether each batch asked for signatures only. */
  const eager = (modes: boolean[] = []) => ({
    poll: () => true,
    submit: (batch, deliver) => deliver(evaluateBatch(batch), modes.push(batch.signaturesOnly)),
  });

  test("when a rejection stops the guessing, and a long calm starts it again", async () => {
    const refused = encodeTransaction(transaction({ intents: [expecting(any())], proposals: [adjust("/hot", 1)] }));
    const paid = encodeTransaction(transaction({ proposals: [adjust("/hot", 1)] }));
    const [transactions, modes] = [[refused, ...Array(5000).fill(paid)], []];
    expect(text(await scheduled(transactions, start(1), eager(modes)))).toBe(text(oneByOne(transactions, 1)));
    expect(modes.filter((mode, i) => mode !== modes[i - 1])).toEqual([false, true, false]);
  });

  test("when the block's gas runs out among bytes that only look like transactions", async () => {
    const transactions = payments.slice(0, 200).map((bytes, i) => (i % 3 === 0 ? bytes.with(1, 9) : bytes));
    const alone = new Validator({ chainId, workers: 0, blockGasLimit: 1e9 });
    const whole = text(await alone.validateBlock(transactions, start(1), block));
    expect(text(await scheduled(transactions, start(1), eager(), 1e9))).toBe(whole);
    expect(whole.match(/block-full/g)).toHaveLength(33);
  });

  /** A validator whose workers have all answered a batch, and the number of answers so far. */
  async function warmed(count: number) {
    const workers: Worker[] = [];
    const note = (worker: Worker) => workers.push(worker);
    process.on("worker", note);
    const threaded = new Validator({ chainId, workers: count });
    onTestFinished(() => process.off("worker", note) && threaded.close());
    const { pool } = threaded as never;
    const submit = pool.submit.bind(pool);
    const seen = { answers: 0, onAnswer() {} };
    pool.submit = (batch, deliver) =>
      submit(batch, (answer) => {
        seen.answers += answer.judgements.length;
        seen.onAnswer();
        deliver(answer);
      });
    expect(workers).toEqual([]);
    while (seen.answers < 100) await threaded.validateBlock(pieces, start(), block);
    return { threaded, workers, seen };
  }

  test.each([1, 3])("with %i workers, and with blocks that overlap", async (count) => {
    const { threaded, workers, seen } = await warmed(count);
    for (const bytes of pieces.slice(0, 500)) threaded.validate(bytes, start(), block);
    const before = seen.answers;
    const results = await Promise.all(
      blocks.map((transactions, i) => threaded.validateBlock(transactions, start(i), block)),
    );
    expect(results.map(text)).toEqual(expected);
    expect([workers.length, seen.answers > before]).toEqual([count, true]);
  });

  test("when its worker dies, which a later block replaces", async () => {
    const { threaded, workers, seen } = await warmed(1);
    const whole = text(oneByOne(pieces));
    let dead = false;
    once(workers[0], "exit").then(() => (dead = true));
    seen.onAnswer = () => void workers[0].terminate();
    while (!dead || workers.length < 2) expect(text(await threaded.validateBlock(pieces, start(), block))).toBe(whole);
  });
});

test.each([0, 1])("warming up changes no result (turn %i)", async (turn) => {
  const warm = new Validator({ chainId, workers: 0, blockGasLimit: 1e11 });
  await warm.warmUp(start(turn));
  expect(text(await warm.validateBlock(blocks[turn], start(turn), block))).toBe(expected[turn]);
});

test("a block counts gas limits, and skips what does not fit", async () => {
  const limits = [600_000, 500_000, 400_000, 1];
  const transactions = limits.map((gasLimit, i) => transaction({ proposals: [create(`/n${i}`, 0, all())], gasLimit }));
  const { receipts } = await new Validator({ chainId, blockGasLimit: 1e6 }).validateBlock(transactions, world(), block);
  expect(receipts.map(({ code }) => code)).toEqual(["accepted", "block-full", "accepted", "block-full"]);
});

test("workers do not keep a process alive", () => {
  const program = `
    import { MemoryState, remove, transaction, Validator } from "proviso";
    let workers = 0;
    process.on("worker", () => workers++);
    globalThis.kept = new Validator({ chainId: "a", workers: 2 });
    const transactions = Array(20000).fill(transaction({ proposals: [remove("/a")] }));
    await kept.validateBlock(transactions, new MemoryState(), { height: 1, time: new Date() });
    process.on("exit", () => console.log(workers));`;
  expect(execFileSync(process.execPath, ["--input-type=module", "-e", program]).toString()).toBe("2\n");
});
