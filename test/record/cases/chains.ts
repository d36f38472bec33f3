/* Chains of blocks: seeded traffic, the block's gas limit, pruning, a root that allows everything, fees and upgrades. */
import { seeded } from "../../runtime/generate.js";
import { predicateModule } from "../../wat.js";
import { startChain } from "../replay.js";
import * as w from "../wire.js";
import { SPECIAL } from "./later.js";
import { devicesOf } from "./signers.js";
import { validatorKey, validatorSet } from "./validators.js";

const { all, any, std, inline, intent, list, transaction, holding, KEYS } = w;
const walletOf = (i) => `/coin/w${i}`;

function ledger() {
  const receives = (i) =>
    all(
      std("state", "only_changes", w.proposal(walletOf(i)), inline(["state"])),
      std("state", "gains_at_least", w.proposal(walletOf(i)), inline(0)),
    );
  const wallets = KEYS.map((key, i) => [walletOf(i), holding(1000, any(receives(i), w.signedBy(key)))]);
  return { "/coin": holding(null, std("state", "sum_conserved", inline("/coin"))), ...Object.fromEntries(wallets) };
}

/** Transactions that often depend on the earlier ones of their block, which may have been rejected. */
function traffic(seed, decode) {
  const random = seeded(seed);
  const pick = (options) => options[random(options.length)];
  const sent = [];
  return (height, store) => {
    const balances = KEYS.map((_, i) => decode(store.get(walletOf(i)).state));
    const gas = () => pick([400_000, 400_000, 400_000, 1_000_000, 3_000_000, 100_000]);
    const payment = () => {
      const from = random(8);
      const to = (from + 1 + random(7)) % 8;
      const amount = 1 + random(50);
      const expects = all(
        std("state", "loses_at_most", w.proposal(walletOf(from)), inline(amount)),
        std("state", "gains_at_least", w.proposal(walletOf(to)), inline(amount)),
      );
      const signers = random(12) ? [KEYS[from]] : [];
      const made = intent(expects, { expiry: height + random(12) - 1, authorizes: [walletOf(from)], signers });
      balances[from] -= amount;
      balances[to] += amount + (random(15) ? 0 : 1);
      return transaction(
        [made],
        [from, to].map((i) => w.replace(walletOf(i), balances[i])),
        gas(),
      );
    };
    const change = () => {
      const address = `/open/${random(4)}${random(2) ? "" : `/${random(3)}`}`;
      const guard = pick([all(), all(), std("authority", "after", [4], inline(height + random(4)))]);
      const state = pick([random(300), { n: random(9) }, w.wide(2n ** 70n), w.verbatim("c1")]);
      return pick([
        w.create(address, state, guard),
        w.replace(address, state),
        w.reguard(address, guard),
        w.remove(address),
      ]);
    };
    const kinds = [payment, () => transaction([], [change()], gas()), () => transaction([], [change()], gas())];
    kinds.push(() => (sent.length && random(4) ? pick(sent.slice(-20)) : w.pack([2, [], [], random(9)])));
    const made = list(random(9), () => pick(kinds)());
    sent.push(...made);
    return made;
  };
}

const [SHOP, FEES] = ["/coin/shop", "/coin/fees"];

/** Wallets with 18 decimals and every kind of signer, a busy shop, a collector, a map of bids and the validators. */
function market({ ethereum, passkey }) {
  const wallet = (address, balance, signer) => [
    address,
    holding(
      balance,
      any(std("state", "gains_at_least", w.proposal(address), inline(0)), w.signedBy({ publicKey: signer })),
    ),
  ];
  const signers = [ethereum, passkey, ...KEYS.slice(2).map(({ publicKey }) => publicKey)];
  return {
    "/": holding(null, w.paysFee(FEES, 1, 2)),
    "/coin": holding(null, std("state", "sum_conserved", inline("/coin"))),
    ...Object.fromEntries(signers.map((signer, i) => wallet(walletOf(i), 100n * 10n ** 18n, signer))),
    ...Object.fromEntries([SHOP, FEES].map((address) => wallet(address, 0, KEYS[2].publicKey))),
    "/bids": holding({}),
    "/validators": holding(validatorSet(10, 10)),
  };
}

/** Payments that share a payee and a collector, some of which are overdrawn, short or unsigned, among other edits. */
function relativeTraffic(seed, { signed }) {
  const random = seeded(seed);
  const pick = (options) => options[random(options.length)];
  const other = () => {
    const [address, ...path] = random(2)
      ? ["/bids", `k${random(4)}`]
      : ["/validators", "powers", validatorKey(random(4))];
    return w.edit(address, pick([w.plus(random(9) - 3, ...path), w.put(random(20), ...path), w.drop(...path)]));
  };
  const purchase = (height) => {
    const payers = [...new Set(list(1 + random(3), () => random(8)))];
    const amounts = payers.map(() => BigInt(1 + random(random(10) ? 3 : 150)) * 10n ** 18n);
    const intents = payers.map((i, n) => {
      const expects = all(
        std("state", "loses_at_most", w.proposal(walletOf(i)), inline(amounts[n] + 3n)),
        w.receives(SHOP, amounts[n]),
      );
      const parts = { expiry: height + random(9), salt: w.pack(random(1000)), authorizes: [walletOf(i)] };
      const made = intent(expects, { ...parts, signers: i > 1 && random(20) ? [KEYS[i]] : [] });
      return i > 1 ? made : signed(made, i ? "passkey" : "ethereum");
    });
    const kept = random(10) ? 0n : 1n;
    const proposals = [
      ...payers.map((i, n) => w.edit(walletOf(i), w.plus(-amounts[n] - 3n))),
      w.edit(SHOP, w.plus(amounts.reduce((sum, amount) => sum + amount) - kept)),
      w.edit(FEES, w.plus(3n * BigInt(payers.length) + kept)),
      ...(random(2) ? [other()] : []),
    ];
    return transaction(intents, proposals, pick([1_000_000, 1_000_000, 2_000_000]));
  };
  return (height) => list(random(6), () => purchase(height));
}

/** Chains that start on protocol 1. Each has the same transactions for protocol 2 before its upgrade and after it. */
async function upgrades(chain, { proviso, record }) {
  const first = Object.fromEntries(proviso.genesis({ admin: KEYS[0].publicKey }));
  const initializing = predicateModule("(global.get 0)", {
    fields: '(global (mut i32) (i32.const 0)) (func (export "_initialize") (global.set 0 (i32.const 1)))',
  });
  const own = { "/open": holding(null), "/wide": holding(w.MOST - 9n), "/validators": holding(validatorSet(10, 20)) };
  const old = traffic(5, proviso.decode);
  const options = { upgrades: { [record.protocol]: 12 } };
  await chain("that upgrades", { accounts: { ...first, ...ledger(), ...own }, options }, 24, (height, store) => [
    ...old(height, store),
    ...[
      [w.receives("/wide", 1), w.edit("/wide", w.plus(1))],
      [std("types", "is_integer", w.account("/wide"))],
      [w.call(initializing, "p")],
      [all(), w.replace("/validators", height % 2 ? validatorSet(height) : { version: 1, powers: {} })],
    ].map(([tree, ...proposals]) => w.expecting(tree, { expiry: height, proposals })),
  ]);

  const early = { upgrades: { [record.protocol]: 2 } };
  const bare = { "/": holding(1), "/std": holding(1), "/std/1": holding(1), "/std/1/core": holding(1) };
  await chain("that upgrades with a library of its own", { accounts: bare, options: early }, 3, (height) =>
    [w.reguard("/", all(all())), w.replace("/std/1/core", height), w.create("/validators", validatorSet(1))].map(
      (change) => w.proposing(change),
    ),
  );
  await chain("that upgrades with no root", { accounts: bare, options: early }, 3, () =>
    [w.remove("/"), w.create("/a", 1), w.edit("/std", w.plus(1))].map((change) => w.proposing(change)),
  );
}

export async function recordChains(recorder) {
  const { proviso, rules, record, marked } = recorder;
  async function chain(name, { accounts = {}, options = {} }, count, transactionsAt) {
    const { store, hash, apply } = startChain(proviso, record, { accounts, options });
    const blocks = [];
    for (let i = 0; i < count; i++) {
      const height = (options.firstHeight ?? 1) + i;
      const block = { height, time: record.time + 1500 * (i >> 1), transactions: transactionsAt(height, store) };
      blocks.push({ ...block, ...(await apply(block)) });
    }
    record.chains.push({ name, accounts, options, hash, blocks });
  }

  await chain("of payments", { accounts: ledger() }, 200, traffic(1, proviso.decode));
  const tight = { accounts: ledger(), options: { blockGasLimit: 2_000_000, firstHeight: 995 } };
  await chain("of full blocks", tight, 60, traffic(2, proviso.decode));
  await chain("at its gas limit", { options: { blockGasLimit: 200_000 } }, 3, (height) =>
    [100_000, 99_998 + height, 1].map((gas, i) => transaction([], [w.replace("/ada", i)], gas)),
  );
  await chain("with more records than a block prunes", {}, 6, (height) =>
    height > 2 ? [] : [transaction(list(600, (i) => intent(all(), { expiry: 2, salt: w.pack([height, i]) })))],
  );

  const validators = [1, [[KEYS[1].publicKey, 10]]];
  const steps = [
    SPECIAL.map((address) => w.create(address, address === "/pinned" ? [1, []] : validators)),
    SPECIAL.map((address) => w.replace(address, 2)),
    [w.replace("/", 2), w.reguard("/", all(all()))],
    [w.create("/spent/5", 1), w.create("/spent/5/a", 1)],
    [],
    [w.replace("/spent/5/a", 2)],
    SPECIAL.map(w.remove),
    [w.remove("/"), w.create("/", 1), w.replace("/ada", 1)],
  ];
  const accounts = Object.fromEntries(["/", "/std", "/std/1", "/spent"].map((address) => [address, holding(null)]));
  await chain("whose root allows everything", { accounts: marked(accounts) }, steps.length, (height) =>
    steps[height - 1].map((change) => w.proposing(change)),
  );

  if (!rules.stateRoot) return;
  const devices = await devicesOf(recorder);
  await chain("with fees and a busy shop", { accounts: marked(market(devices)) }, 80, relativeTraffic(4, devices));
  await upgrades(chain, recorder);
}
