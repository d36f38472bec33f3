import { all, create, genesis, intent, load, MemoryState, sign, transaction, Validator } from "proviso";
import { LIBRARY_MODULES } from "../../dist/host/library.js";

const MODULE_OF = new Map(
  LIBRARY_MODULES.flatMap(({ names, wasm }) => {
    const module = load(wasm());
    return names.map((name) => [name, module]);
  }),
);

export const callStd = (name, args, options) => MODULE_OF.get(name).call(name, args, options);

export const OPEN = all();
export const BLOCK = { height: 10, time: new Date("2030-01-01T00:00:00Z") };

const LIBRARY = genesis();
const validator = new Validator({ chainId: "test", workers: 0 });

/** Explains a transaction with one intent for each tree. Accounts are open unless `guards` says otherwise. */
export function run(trees, { accounts = {}, guards = {}, proposals = [], signers = [] } = {}) {
  const given = Object.entries(accounts).map(([at, state]) => [at, create(at, state, guards[at] ?? OPEN)]);
  const state = new MemoryState([...LIBRARY, ["/", create("/", null, OPEN)], ...given]);
  const intents = trees.map((expects, i) =>
    sign(intent({ chainId: "test", expiry: BLOCK.height, salt: Uint8Array.of(i), expects }), ...signers),
  );
  return validator.explain(transaction({ intents, proposals, gasLimit: 200_000_000 }), state, BLOCK);
}

/** A tree's verdict as an intent's. */
export const judge = (tree, scene) => run([tree], scene).trees[0].trace.verdict;
