/* Each limit on a transaction, at its edge and past it. */
import assert from "node:assert/strict";
import { predicateModule } from "../../wat.js";
import * as w from "../wire.js";

const { all, any, inline, list, intent, expecting, proposing, transaction, holding } = w;
const zeros = (n) => new Uint8Array(n);
const name = (i) => String(i).padStart(4, "0");
const nested = (n, inner, wrap) => (n === 0 ? inner : wrap(nested(n - 1, inner, wrap)));
/** True, and holds a call that never runs. */
const holds = (...params) => any(all(), w.call("/none", "p", ...params));
/** Pads with zeros until what `make` gives has `n` bytes. */
const ofSize = (n, make) => make(zeros(n - (make(zeros(n - 200)).length - (n - 200))));

const OF_SIZE = {
  transactionBytes: (n) => ofSize(n, (padding) => expecting(holds(inline(padding)))),
  transactionGas: (n) => expecting(all(), { gasLimit: n }),
  intents: (n) => transaction(list(n, (i) => intent(all(), { expiry: w.HEIGHT + i }))),
  proposals: (n) => proposing(...list(n, (i) => w.create(`/open/${name(i)}`, 0))),
  saltBytes: (n) => expecting(all(), { salt: zeros(n) }),
  authorizes: (n) => expecting(all(), { authorizes: list(n, (i) => `/${name(i)}`) }),
  calldataEntries: (n) => expecting(all(), { calldata: Object.fromEntries(list(n, (i) => [`k${name(i)}`, 0])) }),
  calldataKeyBytes: (n) => expecting(all(), { calldata: { ["k".repeat(n)]: 0 } }),
  signatures: (n) => expecting(all(), { calldata: Object.fromEntries(list(n, (i) => [`ed25519:${i}`, 0])) }),
  treeDepth: (n) => expecting(nested(n - 1, all(), all)),
  treeNodes: (n) => expecting(all(...list(n - 1, () => all()))),
  params: (n) => expecting(holds(...list(n, () => [4]))),
  fieldDepth: (n) => expecting(holds(nested(n, [4], (base) => w.field(base, 0)))),
  stateBytes: (n) => proposing(w.replace("/ada", zeros(n))),
  guardBytes: (n) => proposing(["/ada", 2, ofSize(n, (padding) => w.stored(holds(inline(padding))))]),
  pinnedModules: (n) => ({
    bytes: proposing(w.replace("/pinned", [1, list(n, (i) => zeros(32).fill(i))])),
    accounts: { "/pinned": holding([1, []]) },
  }),
};

export function transactionLimits({ add, pair, edge, rules }) {
  const limits = rules.transactionLimits;
  const megabytes = (n) => list(n >> 20, (i) => `/open/mb${i}`);
  const large = (addresses, last) => {
    const whole = holding(zeros((1 << 20) - 4096));
    return { ...Object.fromEntries(addresses.map((address) => [address, whole])), "/open/last": last };
  };
  const others = {
    chainIdBytes(most) {
      add("chainIdBytes: at the limit", expecting(all(), { chainId: "c".repeat(most) }), "wrong-chain");
      add("chainIdBytes: past the limit", expecting(all(), { chainId: "c".repeat(most + 1) }), "too-large");
    },
    expiryHorizon: (most) =>
      pair("expiryHorizon", most, (n) => expecting(all(), { expiry: w.HEIGHT + n }), "expiry-too-far"),
    readBytes(most) {
      const read = [...megabytes(most), "/open/last"].map((address) => w.call("/none", "p", w.account(address)));
      const make = (n) => ({
        bytes: expecting(any(...read, all())),
        accounts: large(megabytes(most), holding(zeros(n))),
      });
      edge("readBytes", 0, 1 << 20, make, "too-large");
    },
    callBytes(most) {
      const code = predicateModule("(i32.const 1)", { memory: String((most >> 16) + 2) });
      const bytes = expecting(w.call(code, "p", ...[...megabytes(most), "/open/last"].map(w.account)));
      edge(
        "callBytes",
        0,
        1 << 20,
        (n) => ({ bytes, accounts: large(megabytes(most), holding(zeros(n))) }),
        "intent-refused",
      );
    },
    triggeredBytes(most) {
      const addresses = list(Math.floor(most / 60_000), (i) => `/open/g${name(i)}`);
      const guarded = (n) => holding(0, holds(inline(zeros(n))));
      const bytes = proposing(...[...addresses, "/open/last"].map((address) => w.replace(address, 1)));
      const accounts = Object.fromEntries(addresses.map((address) => [address, guarded(60_000)]));
      edge(
        "triggeredBytes",
        0,
        65_000,
        (n) => ({ bytes, accounts: { ...accounts, "/open/last": guarded(n) } }),
        "too-large",
      );
    },
  };
  for (const [limit, most] of Object.entries(limits)) {
    assert.ok(OF_SIZE[limit] ?? others[limit], `there is no case for the limit ${limit}`);
    if (OF_SIZE[limit]) pair(limit, most, OF_SIZE[limit], "too-large");
    else others[limit](most);
  }

  const deep = (n) => nested(n, 0, (inner) => [inner]);
  edge("nesting inline", 1, 200, (n) => expecting(holds(inline(deep(n)))));
  edge("nesting in calldata", 1, 200, (n) => expecting(all(), { calldata: { deep: deep(n) } }));
  for (const [label, param] of Object.entries({ guest: w.account("/ada"), field: w.field(w.account("/ada"), 0) })) {
    const bytes = expecting(w.std("compare", "equal", param, param));
    edge(`nesting for a ${label}`, 1, 200, (n) => ({ bytes, accounts: { "/ada": holding(deep(n)) } }));
  }
  pair("an address's bytes", 256, (n) => expecting(holds(w.account(`/${"a".repeat(n - 1)}`))), "malformed");
  pair("an address's segments", 16, (n) => expecting(holds(w.account("/a".repeat(n)))), "malformed");
  pair("a name's bytes", 64, (n) => expecting(any(all(), w.call("/a", "p".repeat(n)))), "malformed");
  for (const expiry of [2n ** 53n - 1n, 2n ** 53n]) add(`an expiry of ${expiry}`, expecting(all(), { expiry }));
}
