// Runs protocol 2's library. Each call is also put to protocol 1's, whose true or false protocol 2 must keep.
import { all, create, genesis, intent, load, MemoryState, sign, transaction, Validator } from "proviso";
import { expect } from "vitest";
import { libraryOf } from "../../dist/host/library.js";
import { withMark } from "../../dist/host/wire/mark.js";
import { PROTOCOLS } from "../../dist/runtime/protocol.js";

export const OPEN = all();
export const BLOCK = { height: 10, time: new Date("2030-01-01T00:00:00Z") };

const [FIRST, SECOND] = PROTOCOLS.map((protocol) => {
  const modules = libraryOf(protocol).flatMap(({ names, wasm }) => {
    const module = load(wasm(), { protocol: protocol.version });
    return names.map((name) => [name, module]);
  });
  const root = create("/", null, OPEN);
  const openRoot = ["/", { state: root.state, predicates: withMark(root.predicates, protocol) }];
  return { modules: new Map(modules), accounts: [...genesis({ protocol: protocol.version }), openRoot] };
});

/** Protocol 1's `within_bounds` takes longitudes 180 and −180 for two meridians. */
const isDocumentedFault = (name, before, now) => name === "within_bounds" && before === "false" && now === "true";

function expectKept(name, before, now) {
  if ((before === "true" || before === "false") && !isDocumentedFault(name, before, now)) {
    expect(now, `${name} was ${before} under protocol 1`).toBe(before);
  }
}

export const callFirstBuild = (name, args) => FIRST.modules.get(name)?.call(name, args);

export function callStd(name, args, options) {
  const outcome = SECOND.modules.get(name).call(name, args, options);
  if (!options) expectKept(name, callFirstBuild(name, args)?.verdict, outcome.verdict);
  return outcome;
}

const validator = new Validator({ chainId: "test", workers: 0 });

/** Explains a transaction with one intent for each tree. Accounts are open unless `guards` says otherwise. */
export function run(trees, { accounts = {}, guards = {}, proposals = [], signers = [], protocol = 2 } = {}) {
  const given = Object.entries(accounts).map(([at, state]) => [at, create(at, state, guards[at] ?? OPEN)]);
  const state = new MemoryState([...[FIRST, SECOND][protocol - 1].accounts, ...given]);
  const intents = trees.map((expects, i) =>
    sign(intent({ chainId: "test", expiry: BLOCK.height, salt: Uint8Array.of(i), expects }), ...signers),
  );
  return validator.explain(transaction({ intents, proposals, gasLimit: 200_000_000 }), state, BLOCK);
}

/** A tree's verdict as an intent's. */
export function judge(tree, scene) {
  const [before, now] = [1, 2].map((protocol) => run([tree], { ...scene, protocol }).trees[0]?.trace.verdict);
  if (tree.kind === "call") expectKept(tree.name, before, now);
  return now;
}
