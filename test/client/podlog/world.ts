import {
  all,
  encode,
  encodeTree,
  genesis,
  intent,
  keyPair,
  MemoryState,
  signValue,
  transaction,
  Validator,
} from "proviso";
import { check, compile, InputError } from "proviso/podlog";

export const block = { height: 10, time: new Date(1_700_000_000_500) };
export const key = (n) => keyPair(new Uint8Array(32).fill(n));
export const signed = (value, by) => ({ value, key: by.publicKey, signature: signValue(value, by) });
export const hex = (bytes) => `0x${Buffer.from(bytes).toString("hex")}`;

const validator = new Validator({ chainId: "test", workers: 0 });
const library = genesis({ protocol: 2 });
const open = encodeTree(all());

export function world(accounts = {}) {
  const own = Object.entries(accounts).map(([address, state]) => [address, { state: encode(state), predicates: open }]);
  return new MemoryState([...library, ...own]);
}

const empty = world();

/** What a validator makes of an intent with this tree and calldata. */
export function verdict(expects, calldata = {}, { state = empty, proposals = [] } = {}) {
  const intents = [intent({ chainId: "test", expiry: 100, expects, calldata })];
  const { receipt, trees } = validator.explain(transaction({ intents, proposals, gasLimit: 2e8 }), state, block);
  if (!receipt.accepted && receipt.code !== "intent-refused") throw new Error(receipt.message);
  return trees[0].trace.verdict;
}

export const holds = (text, calldata = {}, options = {}) => verdict(compile(text, options).tree, calldata) === "true";

export function errorOf(run) {
  try {
    run();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
  throw new Error("nothing was wrong");
}

/** For each diagnostic of `check`: the text that it underlines, its message and its help. */
export const faults = (text, options = {}) =>
  errorOf(() => check(text, options)).diagnostics.map(({ span, message, help }) => [
    text.slice(span.start, span.end),
    message,
    help,
  ]);

/** A resolver over texts in memory. */
export const resolverOf = (files) => (specifier) =>
  specifier in files ? { file: specifier, content: files[specifier] } : undefined;
