/* Chains of blocks: seeded traffic, the block's gas limit, pruning, and a root that allows everything. */
import { seeded } from "../../runtime/generate.js";
import { startChain } from "../replay.js";
import * as w from "../wire.js";
import { SPECIAL } from "./later.js";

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

export async function recordChains({ proviso, record, marked }) {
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
}
