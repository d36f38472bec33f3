/* The examples, each time with one check dropped or weakened: in a guard, in an intent, or in a predicate's source. */
import { hash } from "node:crypto";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import {
  all,
  any,
  call,
  decode,
  decodeTransaction,
  decodeTree,
  encodeTransaction,
  encodeTree,
  keyPair,
  MemoryState,
  sign,
  std,
  Validator,
} from "proviso";
import { compile } from "proviso/testing";
import { KEYS } from "./subjects.js";

const EXAMPLES = fileURLToPath(new URL("../../examples", import.meta.url));
const ANY_CHANGE = ["create", "state", "predicates", "delete"];

const inlineOf = ({ source }) => (source.kind === "inline" ? decode(source.bytes) : undefined);
const withParam = ({ code, name, params }, index, value) => call(code, name, ...params.with(index, value));
const noAmount = (check) => (inlineOf(check.params[1]) === 0 ? {} : { "asks for 0": withParam(check, 1, 0) });
const anyChange = (check) => ({ "allows every kind": withParam(check, 1, ANY_CHANGE) });
const anyDifference =
  (name) =>
  ({ params: [a, b] }) => ({ "by any amount": call("/std/1/core", name, a, b) });

const WEAKER = {
  loses_at_most: (check) => ({
    "has no limit": withParam(check, 1, inlineOf(check.params[1]) > 2n ** 60n ? 2n ** 255n : 2n ** 64n - 1n),
  }),
  gains_at_least: noAmount,
  receives: (check) => ({ ...noAmount(check), "is gains_at_least": std.gainsAtLeast(...check.params.slice(0, 2)) }),
  only_changes: anyChange,
  only_changes_under: anyChange,
  multisig: (check) => (inlineOf(check.params[0]) > 1 ? { "needs one key": withParam(check, 0, 1) } : {}),
  uint_greater_than_by: anyDifference("uint_greater_than"),
  uint_less_than_by: anyDifference("uint_less_than"),
};

const childrenOf = (tree) => (tree.kind === "not" ? [tree.tree] : (tree.trees ?? []));
const shapeOf = (tree) => `${tree.name ?? tree.kind}(${childrenOf(tree).map(shapeOf)})`;

/** Each variant of a tree, by a name that is the same for all trees of its shape. */
function variantsOf(root) {
  const counts = {};
  const visit = (tree, negated) => {
    if (tree.kind === "call") {
      counts[tree.name] = (counts[tree.name] ?? 0) + 1;
      const name = counts[tree.name] > 1 ? `${tree.name} ${counts[tree.name]}` : tree.name;
      const changes = negated ? { "is dropped": any() } : { "is dropped": all(), ...WEAKER[tree.name]?.(tree) };
      return Object.entries(changes).map(([change, variant]) => [`${name} ${change}`, variant]);
    }
    return childrenOf(tree).flatMap((child, i) =>
      visit(child, negated !== (tree.kind === "not")).map(([name, variant]) => [
        name,
        tree.kind === "not" ? { ...tree, tree: variant } : { ...tree, trees: tree.trees.with(i, variant) },
      ]),
    );
  };
  return new Map(visit(root, false));
}

function withAccounts(honest, change) {
  return { ...honest, state: new MemoryState([...honest.state].map(([at, account]) => [at, change(account, at)])) };
}

/** Every guard of the shape changes, as it would if the function that makes them had the fault. */
function withGuard(honest, shape, variant) {
  return withAccounts(honest, (account, address) => {
    const guard = decodeTree(account.predicates);
    const changed = shapeOf(guard) === shape && variantsOf(guard).get(variant);
    if (!changed) return account;
    // The root's guard follows the mark of its protocol.
    const mark = address === "/" ? account.predicates.slice(0, -encodeTree(guard).length) : [];
    return { ...account, predicates: Uint8Array.from([...mark, ...encodeTree(changed)]) };
  });
}

const isDevice = (entry) => /^(ethereum|passkey):/.test(entry);

/** The signer of a wallet's or a passkey's entry. It is also the seed of the Ed25519 key that stands in for it. */
function signerOf(entry) {
  const [scheme, key] = entry.split(":");
  return hash("sha256", Buffer.concat([Buffer.from(`proviso/signer/1/${scheme}:`), Buffer.from(key, "hex")]), "buffer");
}

/** Only Ed25519 signatures can be made again, so a key takes the place of each other signer, wherever it is named. */
function withStandIns(honest) {
  const signers = honest.transaction.intents.flatMap(({ calldata }) =>
    [...calldata.keys()].filter(isDevice).map(signerOf),
  );
  const swapped = (bytes) => {
    const copy = Buffer.from(bytes);
    for (const signer of signers) {
      for (let at = copy.indexOf(signer); at >= 0; at = copy.indexOf(signer)) copy.set(keyPair(signer).publicKey, at);
    }
    return new Uint8Array(copy);
  };
  if (signers.length === 0) return honest;
  const transaction = decodeTransaction(swapped(encodeTransaction(honest.transaction)));
  return withAccounts({ ...honest, transaction }, ({ state, predicates }) => ({
    state: swapped(state),
    predicates: swapped(predicates),
  }));
}

function withIntent(original, shape, variant) {
  const honest = withStandIns(original);
  const intents = honest.transaction.intents.map((intent) => {
    const expects = (shapeOf(intent.expects) === shape && variantsOf(intent.expects).get(variant)) || intent.expects;
    const entries = [...intent.calldata];
    const keys = entries.flatMap(([entry]) =>
      isDevice(entry) ? keyPair(signerOf(entry)) : (KEYS.get(entry.replace("ed25519:", "")) ?? []),
    );
    return sign({ ...intent, expects, calldata: new Map(entries.filter(([entry]) => !isDevice(entry))) }, ...keys);
  });
  return { ...honest, transaction: { ...honest.transaction, intents } };
}

function* treeMutants(cases) {
  const uses = new Map();
  for (const honest of cases) {
    const { transaction, state, block, chainId, subject } = honest;
    for (const { trigger } of new Validator({ chainId }).explain(transaction, state, block).trees) {
      const isGuard = trigger.kind === "guard";
      const intent = transaction.intents[trigger.index];
      if (!isGuard && ![...intent.calldata.keys()].some((key) => key.includes(":") && !key.startsWith("/"))) continue;
      const tree = isGuard ? decodeTree(state.get(trigger.address).predicates) : intent.expects;
      const address = (trigger.address ?? intent.authorizes[0] ?? "nothing").replace(/\w{64}/, "KEY");
      const key = `${trigger.kind} ${shapeOf(tree)}`;
      const label = isGuard ? `the guard of ${address}` : `the intent for ${address} that ends in ${lastCall(tree)}`;
      if (!uses.has(key)) uses.set(key, { label: `${subject}, ${label}`, tree, isGuard, cases: new Set() });
      uses.get(key).cases.add(honest);
    }
  }
  for (const { label, tree, isGuard, cases } of uses.values()) {
    for (const variant of variantsOf(tree).keys()) {
      const apply = (honest) => (isGuard ? withGuard : withIntent)(honest, shapeOf(tree), variant);
      yield { name: `${label}: ${variant}`, cases: [...cases], prepare: async () => apply };
    }
  }
}

const lastCall = (tree) => tree.name ?? lastCall(childrenOf(tree).at(-1) ?? { name: "nothing" });

/** A refusal that is taken out, and a last condition that is made true. */
const SOURCE_CHECKS = [
  [/return reason\((["`])(.*)\1\);/g, "{}"],
  [/return [^;]*? \|\|\s+reason\((["`])(.*)\1\);/g, "return true;"],
];

async function* sourceMutants(cases) {
  for (const example of readdirSync(EXAMPLES).filter((name) => existsSync(join(EXAMPLES, name, "assembly")))) {
    const file = join(EXAMPLES, example, "assembly", `${example}.ts`);
    if (!existsSync(file) || !cases.some(({ subject }) => subject === example)) continue;
    const source = readFileSync(file, "utf8");
    const { wasm } = await compile(file);
    const isCode = ({ state }) => Buffer.compare(state, wasm) === 0;
    const using = cases.filter(({ state }) => [...state].some(([, each]) => isCode(each)));
    for (const [pattern, replacement] of SOURCE_CHECKS) {
      for (const { index, 0: text, 2: reason } of source.matchAll(pattern)) {
        const prepare = async () => {
          const code = await compiled(source.slice(0, index) + replacement + source.slice(index + text.length));
          return (honest) =>
            withAccounts(honest, (account) => (isCode(account) ? { ...account, state: code } : account));
        };
        const [, within] = [...source.slice(0, index).matchAll(/function (\w+)/g)].at(-1);
        yield { name: `${example}.ts, ${within}: "${reason}" is dropped`, cases: using, prepare };
      }
    }
  }
}

async function compiled(source) {
  const folder = mkdtempSync(join(tmpdir(), "proviso-mutant-"));
  try {
    writeFileSync(join(folder, "mutant.ts"), source);
    return (await compile(join(folder, "mutant.ts"))).wasm;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Each has a name, the honest transactions that use its check, and a way to put the fault into one of those. */
export async function* mutantsOf(cases) {
  yield* treeMutants(cases);
  yield* sourceMutants(cases);
}
