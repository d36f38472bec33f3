/* Every library predicate: its typical use, and that use with params exchanged for awkward ones. */
import assert from "node:assert/strict";
import { seeded } from "../../runtime/generate.js";
import * as w from "../wire.js";

const PROPOSALS = [w.replace("/usd/alice", 90), w.replace("/usd/bob", 30), w.create("/usd/carol", 0)];
const STATES = {
  "/open/wide": w.wide(2n ** 64n),
  "/open/negative": w.wide(-(2n ** 200n)),
  "/open/holds-wide": { age: w.wide(2n ** 100n), name: "Ada" },
  "/open/long-form": w.verbatim("cd0005"),
  "/open/no-value": w.verbatim("c1"),
};

function wireOf({ source }) {
  const { kind, bytes, address, key, base } = source;
  if (kind === "field") return [6, wireOf(base), wireOf(key)];
  const forms = { account: [1, address], proposal: [2, address], calldata: [3, key], height: [4], time: [5] };
  return forms[kind] ?? w.inline(new w.Verbatim(bytes));
}

export async function libraryCases({ proviso, add, from, record, rules }) {
  const { TYPICAL_USES } = await from("scripts/std/uses.ts");
  const { LIBRARY_MODULES } = await from("dist/host/library.js");
  for (const [address, state] of Object.entries(STATES)) record.accounts[address] = w.holding(state);
  const paramsOf = (args) => proviso.call("/a", "p", ...args).params.map(wireOf);
  const values = [0, 1, -1, 2n ** 64n - 1n, -(2n ** 63n), 1.5, Number.NaN, Infinity, 180, -180, null, true, "", "é"];
  const containers = [[], {}, new Set(), [1, [2]], { a: null }, new Uint8Array(32), new Date(0)];
  const awkward = [
    ...paramsOf([...values, ...containers]),
    ...["/none", ...Object.keys(STATES)].map(w.account),
    ...["/none", "/usd/alice", "/usd/carol"].map(w.proposal),
    ...[w.calldata("none"), [4], [5], w.field(w.account("/open/holds-wide"), "name")],
  ];
  const calldata = { secret: new Uint8Array(32).fill(7) };
  const random = seeded(1);

  for (const { address, names } of LIBRARY_MODULES) {
    for (const name of names) {
      assert.ok(TYPICAL_USES[name], `there is no typical use of ${name}`);
      const typical = paramsOf(TYPICAL_USES[name]);
      // A false call and a failed one differ in gas, since only the second pays for a trap.
      const use = (label, params, expected) => {
        const signers = /signature|multisig/.test(name) ? w.KEYS.slice(0, 2) : [];
        const bytes = w.expecting(w.call(address, name, ...params), {
          calldata,
          signers,
          proposals: PROPOSALS,
          gasLimit: 10_000_000,
        });
        add(`${name}: ${label}`, bytes, expected);
      };
      use("typical", typical, "accepted");
      use("reversed", typical.toReversed());
      use("a param short", typical.slice(0, -1));
      use("a param more", [...typical, w.inline(1)]);
      for (let at = 0; at < typical.length; at++) use(`wide at ${at}`, typical.with(at, w.account("/open/wide")));
      for (const n of rules.wideIntegers ? [w.MOST, -w.MOST] : []) {
        use(`${n > 0 ? "the most" : "the least"} somewhere`, typical.with(random(typical.length), w.inline(n)));
      }
      for (let i = 0; i < 8; i++) {
        use(`awkward ${i}`, typical.with(random(typical.length), awkward[random(awkward.length)]));
      }
    }
  }
  if (rules.wideIntegers) {
    for (const [name, tree] of (await from("test/conformance/wide.ts")).WIDE_CALLS) {
      const bytes = w.expecting(w.call(tree.code, tree.name, ...tree.params.map(wireOf)), { proposals: PROPOSALS });
      add(`${tree.name}: ${name}`, bytes);
    }
  }
  for (const box of [
    [0, 180, -1, 1, 170, 180],
    [0, -180, -1, 1, 170, 180],
    [0, 180, -1, 1, -180, -170],
  ]) {
    add(`within_bounds: ${box}`, w.expecting(w.std("matching", "within_bounds", ...paramsOf(box))));
  }
}
